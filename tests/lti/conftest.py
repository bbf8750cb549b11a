import contextlib

import pytest

from problemgen.service.app import sqlite_url
from tests.lti.fake.dialects import Canvas, Moodle
from tests.lti.tool import Assignment, Tool, connect


@pytest.fixture(scope="session")
def running_tool(tmp_path_factory):
    with contextlib.closing(Tool(sqlite_url(tmp_path_factory.mktemp("lti")))) as tool:
        yield tool


@pytest.fixture
def tool(running_tool):
    yield running_tool
    running_tool.clear()


@pytest.fixture(params=[Moodle, Canvas])
def unregistered(request):
    with request.param() as lms:
        yield lms


@pytest.fixture
def lms(unregistered, tool):
    """A test that expects a refusal takes it off the list."""
    connect(unregistered, tool.url, tool.db)
    yield unregistered
    assert unregistered.refusals == []


@pytest.fixture
def assignment(tool, lms):
    return Assignment(tool, lms)
