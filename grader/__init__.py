"""Reads and marks typed answers to control problems. It needs only a key."""

from grader.errors import AuthorError
from grader.marker import Mistake, check
from grader.verdict import Verdict

__all__ = ["AuthorError", "Mistake", "Verdict", "check"]
