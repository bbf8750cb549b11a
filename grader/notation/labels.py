"""What students write around an answer: "Kv = 125/4 = 31.25", "about 3", "0 (type 1)"."""

import re
from collections.abc import Callable
from typing import TypeVar

from grader.errors import UnreadableError

V = TypeVar("V")

_EQUALS = re.compile(r"(?<![<>!=/])(?:=\s?≈|≈=?|:=|==?|:(?!\d))(?![<>])")
_NAME = re.compile(r"%?\s?[A-Za-z][A-Za-z0-9.%' /]{0,40}(?:\((?:s|t|inf|\d%)\))?(?:/\w\(s\))?")
_SEVERAL = re.compile(r"\b(?:or|and|not)\b|;|,(?!\d)", re.IGNORECASE)
_LEAD_IN = re.compile(
    r"(?:(?:the|my|answer|it|it's|is|about|approx\.?|approximately|around|roughly|ca\.)\s+)+",
    re.IGNORECASE,
)
SEVERAL_ANSWERS = "Give one answer here, not several."


def sides(text: str, *, keep_name: bool = False) -> list[str]:
    """The members of a chain of equalities, by default without a leading name."""
    members = [member.strip() for member in _EQUALS.split(text)]
    if len(members) > 6 or any(_SEVERAL.search(member) for member in members[:-1]):
        raise UnreadableError(SEVERAL_ANSWERS)
    while len(members) > 1 and not keep_name and (not members[0] or _NAME.fullmatch(members[0])):
        del members[0]
    if lead_in := _LEAD_IN.match(members[-1]):
        members[-1] = members[-1][lead_in.end() :]
    return members


def last_of_chain(members: list[str], read: Callable[[str], V], agree: Callable[[V, V], bool]) -> V:
    """The last member's value. The others are working, which must not contradict it."""
    value = read(members[-1])
    for member in members[:-1]:
        try:
            earlier = read(member)
        except UnreadableError:
            continue  # a formula in symbols, such as pi/wd
        if not agree(earlier, value):
            raise UnreadableError("The two sides of the = differ. Give the final answer alone.")
    return value
