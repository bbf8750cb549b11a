"""Inequalities joined by "and", as in a design's requirements."""

import operator
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from grader.algebra.scalars import Scalar
from grader.errors import UnreadableError
from grader.notation.parser import parse
from grader.notation.tree import Node
from grader.notation.values import real_of

RELATION = re.compile(r"(<=|>=|!=|==?|<|>)")
_AND = re.compile(r"\s+and\s+")
RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
}


@dataclass(frozen=True, slots=True)
class Condition:
    text: str
    members: tuple[Node, ...]
    relations: tuple[str, ...]

    def holds(self, known: Mapping[str, Scalar] | None = None) -> bool:
        values = [real_of(member, known) for member in self.members]
        links = zip(self.relations, pairwise(values), strict=True)
        return all(RELATIONS[relation](left, right) for relation, (left, right) in links)


def read_conditions(text: str, variables: Collection[str] | None) -> tuple[Condition, ...]:
    conditions = []
    for chain in _AND.split(text):
        pieces = RELATION.split(chain)
        if len(pieces) < 3:
            raise UnreadableError(f"'{chain[:40]}' is not an inequality.")
        members = tuple(parse(piece, variables) for piece in pieces[::2])
        conditions.append(Condition(chain.strip(), members, tuple(pieces[1::2])))
    return tuple(conditions)
