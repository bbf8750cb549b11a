"""Where a polynomial's roots lie, by Sturm sequences: no epsilon, and no root is computed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from grader.algebra.poly import Poly, gcd
from grader.algebra.routh import sign_changes
from grader.algebra.scalars import Scalar
from problemgen.control.roots import square_free_parts

Stability: TypeAlias = Literal["stable", "marginal", "unstable"]
S = Poly.variable("s")
K = Poly.variable("K")


@dataclass(frozen=True, slots=True)
class RootCounts:
    rhp: int
    jw: int
    lhp: int
    repeated_on_axis: bool = False

    @property
    def stability(self) -> Stability:
        if self.rhp or self.repeated_on_axis:
            return "unstable"
        return "marginal" if self.jw else "stable"


def is_hurwitz(numbers: Sequence[Scalar]) -> bool:
    """Whether every root is in the open left half-plane. The leading number is not zero."""
    if len({number > 0 for number in numbers}) > 1:
        return False
    upper, lower = list(numbers[::2]), list(numbers[1::2])
    while lower:
        if not lower[0] or (pivot := upper[0] / lower[0]) < 0:
            return False
        row = [a - pivot * b for a, b in zip(upper[1:], lower[1:], strict=False)]
        upper, lower = lower, row + upper[len(row) + 1 :]
    return True


def symmetric_factor(poly: Poly) -> Poly:
    """gcd(p(s), p(-s)): it holds every root on the imaginary axis, and every mirrored pair."""
    return gcd(poly, poly.substitute("s", -S))


def count_roots(poly: Poly) -> RootCounts:
    if is_hurwitz(poly.numbers()):
        return RootCounts(0, 0, poly.degree())
    symmetric = symmetric_factor(poly)
    on_axis = [
        (_cauchy_index(along.derivative(), along), multiplicity)
        for part, multiplicity in square_free_parts(symmetric)
        for along in [_along_axis(part, 0)]
    ]
    jw = sum(count * multiplicity for count, multiplicity in on_axis)
    rest = poly // symmetric
    # The Routh-Hurwitz theorem: this index is the excess of left over right half-plane roots.
    excess = _cauchy_index(_along_axis(rest, 1), _along_axis(rest, 0))
    rhp = (rest.degree() - excess) // 2 + (symmetric.degree() - jw) // 2
    repeated = any(count and multiplicity > 1 for count, multiplicity in on_axis)
    return RootCounts(rhp, jw, poly.degree() - rhp - jw, repeated)


def _along_axis(poly: Poly, offset: int) -> Poly:
    """The real or the imaginary part of p(jw), up to sign, as a polynomial in w."""
    numbers = poly.numbers()[offset:]
    return Poly.from_coefficients(n * (1, 0, -1, 0)[i % 4] for i, n in enumerate(numbers))


def _cauchy_index(above: Poly, below: Poly) -> int:
    chain = [below, above]
    while chain[-1]:
        rest = -(chain[-2] % chain[-1])
        chain.append(rest / abs(rest.lead) if rest else rest)
    at_right = [1 if link.lead > 0 else -1 for link in chain[:-1]]
    at_left = [sign * (-1) ** link.degree() for sign, link in zip(at_right, chain, strict=False)]
    return sign_changes(at_left) - sign_changes(at_right)
