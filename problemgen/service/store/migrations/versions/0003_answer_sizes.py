"""An index of each paper's answers."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("contents", sa.Column("sizes", sa.Text(), nullable=False, server_default=""))
