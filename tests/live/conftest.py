import contextlib

import pytest

from tests.live.cluster import new_database
from tests.live.server import Server


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def server(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    if request.param == "sqlite":
        started = Server(f"sqlite:///{folder / 'service.db'}", folder)
    else:
        started = Server(new_database(request.getfixturevalue("postgresql")), folder, workers=2)
    with contextlib.closing(started):
        started.start()
        yield started
