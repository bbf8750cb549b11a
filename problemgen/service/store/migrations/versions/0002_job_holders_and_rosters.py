"""Who holds a job, and what came of fetching a link's roster."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("holder", sa.Text(), nullable=False, server_default=""))
    op.add_column("links", sa.Column("roster_note", sa.Text(), nullable=False, server_default=""))
