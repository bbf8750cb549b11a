"""Sets of real numbers, as unions of intervals."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, starmap
from math import ceil, floor, inf
from typing import NamedTuple, TypeAlias

from grader.algebra.scalars import Scalar, approximate
from grader.limits import spend

End: TypeAlias = Scalar | float  # the only floats are the two infinities


class Interval(NamedTuple):
    low: End
    high: End
    low_closed: bool = False
    high_closed: bool = False

    def holds(self, value: Scalar) -> bool:
        above = value > self.low or (self.low_closed and value == self.low)
        return above and (value < self.high or (self.high_closed and value == self.high))


@dataclass(frozen=True, slots=True)
class Range:
    """Disjoint pieces, in ascending order."""

    pieces: tuple[Interval, ...] = ()

    @staticmethod
    def between(low: End, high: End, low_closed: bool = False, high_closed: bool = False) -> Range:
        low_closed &= not isinstance(low, float)
        high_closed &= not isinstance(high, float)
        exists = (low_closed and high_closed) if low == high else _before(low, high)
        return Range((Interval(low, high, low_closed, high_closed),) if exists else ())

    @staticmethod
    def where(
        boundaries: Iterable[Scalar],
        inside: Callable[[Scalar], bool],
        on_boundary: Callable[[Scalar], bool] = lambda _: False,
    ) -> Range:
        """The set on which a test holds, given every point at which its outcome can change."""
        ends: list[End] = [-inf, *sorted(set(boundaries)), inf]
        spend(len(ends) ** 2)
        pieces: list[Interval] = []
        growing = False
        near = [end if isinstance(end, float) else approximate(end) for end in ends]
        for (low, high), point in zip(
            pairwise(ends), starmap(_point_between, pairwise(near)), strict=True
        ):
            cells = [(Interval(low, high), inside(point))]
            if not isinstance(high, float):
                cells.append((Interval(high, high, True, True), on_boundary(high)))
            for cell, holds in cells:
                if holds and growing:
                    pieces[-1] = pieces[-1]._replace(high=cell.high, high_closed=cell.high_closed)
                elif holds:
                    pieces.append(cell)
                growing = holds
        return Range(tuple(pieces))

    def __bool__(self) -> bool:
        return bool(self.pieces)

    def __contains__(self, value: Scalar) -> bool:
        return any(piece.holds(value) for piece in self.pieces)

    @property
    def ends(self) -> list[Scalar]:
        """The finite ends, in ascending order."""
        return [end for piece in self.pieces for end in piece[:2] if not isinstance(end, float)]

    def _merge(self, other: Range, keep: Callable[[bool, bool], bool]) -> Range:
        def holds(value: Scalar) -> bool:
            return keep(value in self, value in other)

        return Range.where([*self.ends, *other.ends], holds, holds)

    def __and__(self, other: Range) -> Range:
        return self if other is EVERYTHING else self._merge(other, lambda a, b: a and b)

    def __or__(self, other: Range) -> Range:
        return self._merge(other, lambda a, b: a or b)

    def __sub__(self, other: Range) -> Range:
        return self._merge(other, lambda a, b: a and not b)


EVERYTHING = Range((Interval(-inf, inf),))


def _before(low: End, high: End) -> bool:
    if isinstance(low, float):
        return low < 0
    return low < high


def _point_between(low: Fraction | float, high: Fraction | float) -> Fraction:
    """A whole number if it can be, since short numbers keep the test quick."""
    if isinstance(low, float):
        return Fraction(0 if isinstance(high, float) else floor(high) - 1 - abs(floor(high)))
    if isinstance(high, float):
        return Fraction(ceil(low) + 1 + abs(ceil(low)))
    whole = Fraction((low + high) // 2)
    return whole if low < whole < high else (low + high) / 2
