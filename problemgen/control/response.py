"""Partial fractions and the inverse Laplace transform."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import factorial

from grader.algebra.modes import Modes
from grader.algebra.poly import Poly
from grader.algebra.ratio import Ratio
from grader.algebra.scalars import J, Scalar, approximate, bits, conjugate, imag, real
from problemgen.control.roots import roots_of
from problemgen.control.stability import S

_LONG_BITS = 120


@dataclass(frozen=True, slots=True)
class Term:
    """residue / (s - pole)^power"""

    pole: Scalar
    power: int
    residue: Scalar


@dataclass(frozen=True)
class Expansion:
    """The partial fractions of a strictly proper ratio."""

    ratio: Ratio

    @cached_property
    def terms(self) -> list[Term]:
        """The origin first, then from right to left; a pair appears once, by its upper pole."""
        reduced = self.ratio.reduced()
        terms = []
        poles = Counter(roots_of(reduced.den)) if reduced else Counter()
        for pole in sorted(poles, key=bool):
            if imag(pole) < 0:
                continue
            count = poles[pole]
            above = _taylor(reduced.num, pole, count)
            below = _taylor(reduced.den, pole, 2 * count)[count:]
            series: list[Scalar] = []
            for order in range(count):
                known = sum((series[i] * below[order - i] for i in range(order)), Fraction(0))
                series.append(_shortened((above[order] - known) / below[0]))
            terms += [Term(pole, count - order, c) for order, c in enumerate(series) if c][::-1]
        return terms

    @cached_property
    def modes(self) -> Modes:
        parts = []
        for term in self.terms:
            size = term.residue / factorial(term.power - 1)
            parts.append(((term.pole, term.power - 1), size))
            if imag(term.pole):
                parts.append(((conjugate(term.pole), term.power - 1), conjugate(size)))
        return Modes(parts)


def step_response(T: Ratio) -> Expansion:
    return Expansion(Ratio(T.num, T.den * S))


def _taylor(poly: Poly, point: Scalar, count: int) -> list[Scalar]:
    """The first coefficients of the polynomial in powers of (s - point), by synthetic division."""
    numbers = poly.numbers()
    series = []
    for _ in range(count):
        total: Scalar = Fraction(0)
        quotient = []
        for number in numbers:
            total = total * point + number
            if bits(point) > _LONG_BITS:
                total = _shortened(total)
            quotient.append(total)
        series.append(total)
        numbers = quotient[:-1]
    return series


def _shortened(value: Scalar) -> Scalar:
    """A value that is only an approximation anyway, cut back to 60 digits."""
    if bits(value) < 5 * _LONG_BITS:
        return value

    def cut(part: Scalar) -> Fraction:
        fraction = approximate(part)
        scale = Fraction(2) ** (
            200 + fraction.denominator.bit_length() - fraction.numerator.bit_length()
        )
        return round(fraction * scale) / scale

    return cut(real(value)) + J * cut(imag(value))
