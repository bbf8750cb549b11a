"""Spaced practice. Times are in seconds since 1970."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import Field

from grader.rules import Record
from problemgen.families.contract import Level

DAY = 86_400
WEAK = 0.6
_PASS = 0.8
_HINT_FACTOR = 0.8
_LONGEST_REST = 60


class Skill(Record):
    """How one student stands with one family."""

    attempts: Annotated[int, Field(ge=0)] = 0
    mastery: Annotated[float, Field(ge=0, le=1)] = 0
    """A mean of recent scores, in which the latest counts half."""
    seen: float = 0
    rest: Annotated[float, Field(ge=0)] = 0
    """Days until it is due again."""

    def after(self, score: float, now: float, *, hinted: bool = False) -> "Skill":
        score = min(1.0, score) * (_HINT_FACTOR if hinted else 1)
        # Passing again within the same rest shows nothing new about remembering.
        longer = (
            min(_LONGEST_REST, max(1.0, self.rest * 2.5)) if self.overdue(now) >= 0 else self.rest
        )
        return Skill(
            attempts=self.attempts + 1,
            mastery=(self.mastery + score) / 2 if self.attempts else score * _PASS,
            seen=now,
            rest=longer if score >= _PASS else 0,
        )

    def overdue(self, now: float) -> float:
        """In days; negative while it rests."""
        return (now - self.seen) / DAY - self.rest

    def standing(self, now: float) -> str:
        if not self.attempts:
            return "new"
        return "weak" if self.mastery < WEAK else "due" if self.overdue(now) >= 0 else "resting"

    @property
    def level(self) -> Level:
        return (
            "easy"
            if self.mastery < WEAK
            else "medium"
            if self.mastery < 0.9 or self.attempts < 3
            else "hard"
        )


def by_urgency(families: Sequence[str], skills: Mapping[str, Skill], now: float) -> list[str]:
    """The weakest first, then the most overdue, then new ones, then those that come due soonest."""

    def urgency(family: str) -> tuple[int, float]:
        skill = skills.get(family, Skill())
        standing = skill.standing(now)
        within = {"weak": skill.mastery, "new": 0.0}.get(standing, -skill.overdue(now))
        return ("weak", "due", "new", "resting").index(standing), within

    return sorted(families, key=urgency)


def next_family(
    families: Sequence[str], skills: Mapping[str, Skill], now: float, last: str = ""
) -> str:
    """Never the same twice running, so one hard family cannot hold a student up."""
    return next(
        (family for family in by_urgency(families, skills, now) if family != last), families[0]
    )
