"""What a solver is, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from problemgen.document.blocks import Blocks
from problemgen.solvers.given import Given


class Outcome(NamedTuple):
    results: Mapping[str, object]
    values: Mapping[str, object]
    """What the solver's template needs."""


@dataclass(frozen=True)
class Solver:
    name: str
    summary: str
    usage: str
    takes: tuple[str, ...]
    example: Mapping[str, str]
    run: Callable[[Given], Outcome]


@dataclass(frozen=True)
class Solution:
    solver: str
    given: dict[str, str]
    results: dict[str, str]
    """Names and exact values, in the notation."""
    _work_out: Callable[[], Blocks] = field(repr=False, compare=False)

    @cached_property
    def steps(self) -> Blocks:
        """The worked solution."""
        return self._work_out()
