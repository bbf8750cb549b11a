"""Pairing what was given with what is right, when tolerances may overlap."""

from collections.abc import Sequence
from fractions import Fraction

from grader.algebra.scalars import Scalar, approximate, imag, real
from grader.tolerance import Tolerance


def largest_matching(candidates: Sequence[Sequence[int]]) -> int:
    """How many items can each have a partner of their own, given each item's candidates."""
    taken: dict[int, int] = {}

    def place(item: int, tried: set[int]) -> bool:
        for partner in candidates[item]:
            if partner not in tried:
                tried.add(partner)
                if partner not in taken or place(taken[partner], tried):
                    taken[partner] = item
                    return True
        return False

    return sum(place(item, set()) for item in range(len(candidates)))


def _parts(values: Sequence[Scalar]) -> list[tuple[Fraction, Fraction]]:
    return [(approximate(real(value)), approximate(imag(value))) for value in values]


def near_points(
    given: Sequence[Scalar], right: Sequence[Scalar], near: Tolerance
) -> list[list[int]]:
    """For each given value, the right ones whose real and imaginary parts it is near."""
    wanted = _parts(right)
    return [
        [i for i, (a, b) in enumerate(wanted) if near.accepts(x, a) and near.accepts(y, b)]
        for x, y in _parts(given)
    ]


def most_pairs(given: Sequence[Scalar], right: Sequence[Scalar], near: Tolerance) -> int:
    return largest_matching(near_points(given, right, near))
