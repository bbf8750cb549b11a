"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause, and is shown as it is."""


def did_you_mean(name: object, valid: Iterable[str]) -> str:
    """A sentence naming the valid name nearest to a mistyped one."""
    names = list(valid)
    by_case = {candidate.casefold(): candidate for candidate in names}
    if close := get_close_matches(
        str(name).casefold()[:80], by_case, 1, 0 if len(names) > 12 else 0.5
    ):
        return f"Did you mean {by_case[close[0]]!r}?"
    return f"Use one of: {', '.join(names)}."
