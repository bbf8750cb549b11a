"""What an answer may cost. Work is counted, never timed, so a verdict is the same every time."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from grader.errors import UnreadableError

ANSWER_LENGTH = 1000
AUTHOR_LENGTH = 20_000
NESTING = 30
DEGREE = 40
MAGNITUDE = 200  # a power of ten, either way
EXACT_BITS = 4000
LIST_LENGTH = 40
ANSWER_WORK = 5000  # about one multiplication of small fractions each
AUTHOR_WORK = 400_000

_remaining: ContextVar[list[int] | None] = ContextVar("remaining_work", default=None)


@contextmanager
def work_limit(steps: int) -> Iterator[None]:
    """Work done inside also counts against an enclosing limit, at its next `spend`."""
    remaining, outer = [steps], _remaining.get()
    token = _remaining.set(remaining)
    try:
        yield
    finally:
        _remaining.reset(token)
        if outer is not None:
            outer[0] -= steps - remaining[0]


def spend(steps: int) -> None:
    """Charge the enclosing `work_limit`, if there is one."""
    remaining = _remaining.get()
    if remaining is not None:
        remaining[0] -= steps
        if remaining[0] < 0:
            raise UnreadableError("This is too complicated to read. Simplify it first.")
