"""Messages and progress bars."""

import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

_MOST_NOTICES = 40


def _harmless(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def say(text: str) -> None:
    print(_harmless(text))


def warn(text: str, label: str = "Note") -> None:
    print(f"{label}: {_harmless(text)}", file=sys.stderr)


def warn_all(notices: Iterable[str], rest: str = "") -> None:
    """`rest` says where the others are, if there can be too many to show."""
    notices = list(notices)
    shown = notices[:_MOST_NOTICES] if rest else notices
    for notice in shown:
        warn(notice)
    if len(notices) > len(shown):
        warn(f"{len(notices) - len(shown)} more notices are in {rest}.")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress, TaskID

    console = Console(stderr=True)
    tasks: dict[str, TaskID] = {}
    drawn_at = 0.0
    # No refresh thread: workers are forked while the bars are up.
    with Progress(
        console=console, auto_refresh=False, transient=True, disable=not console.is_terminal
    ) as bars:

        def update(stage: str, done: int, total: int) -> None:
            nonlocal drawn_at
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=total)
            bars.update(tasks[stage], completed=done)
            if time.monotonic() - drawn_at > 0.1:
                drawn_at = time.monotonic()
                bars.refresh()

        yield update
