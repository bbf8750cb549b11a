"""Ratios of polynomials."""

from __future__ import annotations

from dataclasses import dataclass

from grader.algebra.poly import ONE, Poly, gcd
from grader.algebra.scalars import Scalar


@dataclass(frozen=True, slots=True)
class Ratio:
    """A pole is cancelled against a zero only by `reduced`: stability depends on it."""

    num: Poly
    den: Poly = ONE

    @staticmethod
    def of(value: Ratio | Poly | Scalar | int) -> Ratio:
        return value if isinstance(value, Ratio) else Ratio(Poly.of(value))

    def __bool__(self) -> bool:
        return bool(self.num)

    def __add__(self, other: Ratio | Poly | Scalar | int) -> Ratio:
        other = Ratio.of(other)
        if self.den == other.den:
            return Ratio(self.num + other.num, self.den)
        shared = gcd(self.den, other.den)
        mine, theirs = self.den // shared, other.den // shared
        return Ratio(self.num * theirs + other.num * mine, self.den * theirs)

    def __neg__(self) -> Ratio:
        return Ratio(-self.num, self.den)

    def __sub__(self, other: Ratio | Poly | Scalar | int) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio | Poly | Scalar | int) -> Ratio:
        other = Ratio.of(other)
        return Ratio(self.num * other.num, self.den * other.den)

    def __truediv__(self, other: Ratio | Poly | Scalar | int) -> Ratio:
        other = Ratio.of(other)
        if not other:
            raise ZeroDivisionError
        if other.is_constant:
            return Ratio(self.num / other.constant, self.den)
        # In G/(1+G), the denominator of G is neither a pole nor a zero of the result.
        shared = gcd(self.den, other.den)
        return Ratio(self.num * (other.den // shared), (self.den // shared) * other.num)

    def __pow__(self, exponent: int) -> Ratio:
        raised = Ratio(self.num ** abs(exponent), self.den ** abs(exponent))
        return raised if exponent >= 0 else Ratio(ONE) / raised

    @property
    def variables(self) -> set[str]:
        return self.num.variables | self.den.variables

    @property
    def is_constant(self) -> bool:
        return self.num.is_constant and self.den.is_constant

    @property
    def constant(self) -> Scalar:
        """The value with every variable at zero."""
        return self.num.constant if self.den is ONE else self.num.constant / self.den.constant

    def monic(self) -> Ratio:
        """The same ratio with a denominator that leads with 1."""
        if self.den is ONE:
            return self
        lead = self.den.lead
        return Ratio(self.num / lead, ONE if self.den.is_constant else self.den / lead)

    def reduced(self) -> Ratio:
        if self.den is ONE:
            return self
        shared = gcd(self.num, self.den)
        return Ratio(self.num // shared, self.den // shared).monic()

    def substitute(self, name: str, value: Poly | Scalar | int) -> Ratio:
        return Ratio(self.num.substitute(name, value), self.den.substitute(name, value))

    def leading_term(self, name: str) -> tuple[Ratio, int]:
        """(c, n) such that the ratio behaves as c * name^n when `name` tends to zero."""
        if name not in self.variables:
            return self.monic(), 0
        above, below = self.num.lowest_power(name), self.den.lowest_power(name)
        factor = Ratio(self.num.coefficient(above, name), self.den.coefficient(below, name))
        return factor.monic(), above - below if self else 0
