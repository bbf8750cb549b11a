"""Exact numbers: fractions, and sums of their square roots, real or imaginary."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from math import gcd, isqrt, lcm
from typing import TypeAlias

from grader.limits import spend

_SMALL_PRIMES = [n for n in range(2, 1000) if all(n % d for d in range(2, isqrt(n) + 1))]
_PRECISION_BITS = 140
_NOUGHT = Fraction(0)


class Surd:
    """A sum of c*sqrt(r) over square-free r. A negative r is imaginary: r = -1 is j.

    Arithmetic returns a Fraction whenever the result is rational, so a Surd is never zero.
    """

    __slots__ = ("terms",)

    def __init__(self, terms: dict[int, Fraction]) -> None:
        self.terms = terms

    def __repr__(self) -> str:
        return f"Surd({self.terms})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Surd) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __add__(self, other: Scalar | int) -> Scalar:
        if not isinstance(other, Surd | Fraction | int):
            return NotImplemented
        spend(len(self.terms) + len(terms_of(other)))
        return _collect([*self.terms.items(), *terms_of(other).items()]) if other else self

    __radd__ = __add__

    def __neg__(self) -> Surd:
        return Surd({radicand: -factor for radicand, factor in self.terms.items()})

    def __sub__(self, other: Scalar | int) -> Scalar:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> Scalar:
        return -self + other

    def __mul__(self, other: Scalar | int) -> Scalar:
        if not isinstance(other, Surd | Fraction | int):
            return NotImplemented
        theirs = terms_of(other)
        spend(2 * len(self.terms) * len(theirs) * weight([*self.terms.values(), *theirs.values()]))
        if not isinstance(other, Surd):
            return Surd({r: c * other for r, c in self.terms.items()}) if other else Fraction(0)
        products = []
        for a, x in self.terms.items():
            for b, y in theirs.items():
                shared = gcd(a, b)
                sign = -1 if a < 0 and b < 0 else 1
                products.append((a * b // shared**2, x * y * (shared * sign)))
        return _collect(products)

    __rmul__ = __mul__

    def __truediv__(self, other: Scalar | int) -> Scalar:
        return self * (Fraction(1) / other)

    def __rtruediv__(self, other: Fraction | int) -> Scalar:
        partner = self._conjugate_in_one_root()
        return partner * (Fraction(other) / (self * partner))

    def __pow__(self, exponent: int) -> Scalar:
        result: Scalar = Fraction(1)
        for _ in range(abs(exponent)):
            result = result * self
        return result if exponent >= 0 else 1 / result

    def _conjugate_in_one_root(self) -> Surd:
        """The partner whose product with this number has one independent root fewer."""
        if any(radicand < 0 for radicand in self.terms):
            return Surd({r: -c if r < 0 else c for r, c in self.terms.items()})
        root = max(self.terms)
        for radicand in self.terms:
            if gcd(root, radicand) > 1:
                root = gcd(root, radicand)
        return Surd({r: -c if r % root == 0 else c for r, c in self.terms.items()})

    def _minus(self, other: Scalar | float) -> Fraction | float:
        """Only its sign is exact. Floats settle that unless the two are close or out of range."""
        if isinstance(other, float):
            return -other
        if is_real(self) and is_real(other):
            with suppress(OverflowError):
                terms = [float(c) * r**0.5 for r, c in self.terms.items()]
                terms += [-float(c) * r**0.5 for r, c in terms_of(other).items()]
                if abs(gap := sum(terms)) > 1e-9 * sum(map(abs, terms)) + 1e-200:
                    return float(gap)
        return approximate(self - other)

    def __lt__(self, other: Scalar | float) -> bool:
        return self._minus(other) < 0

    def __le__(self, other: Scalar | float) -> bool:
        return self._minus(other) <= 0

    def __gt__(self, other: Scalar | float) -> bool:
        return self._minus(other) > 0

    def __ge__(self, other: Scalar | float) -> bool:
        return self._minus(other) >= 0

    def __abs__(self) -> Scalar:
        if is_real(self):
            return -self if self < 0 else self
        return sqrt(self * conjugate(self))

    def __float__(self) -> float:
        return float(approximate(self))

    def __complex__(self) -> complex:
        return complex(float(real(self)), float(imag(self)))


Scalar: TypeAlias = Fraction | Surd
J = Surd({-1: Fraction(1)})


def terms_of(value: Scalar | int) -> dict[int, Fraction]:
    return (
        value.terms
        if isinstance(value, Surd)
        else {1: value if isinstance(value, Fraction) else Fraction(value)}
    )


def _collect(terms: Iterable[tuple[int, Fraction]]) -> Scalar:
    total: dict[int, Fraction] = {}
    for radicand, factor in terms:
        total[radicand] = total[radicand] + factor if radicand in total else factor
    total = {radicand: factor for radicand, factor in total.items() if factor}
    return total.get(1, _NOUGHT) if total.keys() <= {1} else Surd(total)


def bits(value: Scalar) -> int:
    if isinstance(value, Surd):
        return max(bits(factor) + radicand.bit_length() for radicand, factor in value.terms.items())
    above, below = value.as_integer_ratio()
    return above.bit_length() + below.bit_length()


def weight(values: Iterable[Scalar]) -> int:
    """How many small multiplications one multiplication of these values is worth."""
    return weight_of_bits(max(map(bits, values), default=0))


def weight_of_bits(longest: int) -> int:
    return 1 + longest // 400 + (longest // 1200) ** 2


def is_real(value: Scalar) -> bool:
    return not isinstance(value, Surd) or min(value.terms) > 0


def real(value: Scalar) -> Scalar:
    if not isinstance(value, Surd):
        return value
    return _collect((r, c) for r, c in value.terms.items() if r > 0)


def imag(value: Scalar) -> Scalar:
    if not isinstance(value, Surd):
        return Fraction(0)
    return _collect((-r, c) for r, c in value.terms.items() if r < 0)


def conjugate(value: Scalar) -> Scalar:
    return value if is_real(value) else real(value) - J * imag(value)


def approximate(value: Scalar) -> Fraction:
    """A real value as a fraction, good to 40 digits however much its terms cancel."""
    if not isinstance(value, Surd):
        return value
    if not is_real(value):
        raise TypeError("a complex number has no place on the real line")
    common = lcm(*(factor.denominator for factor in value.terms.values()))
    whole = {r: c.numerator * (common // c.denominator) for r, c in value.terms.items()}
    size = sum(map(abs, whole.values()))
    precision = _PRECISION_BITS + 20
    while True:
        spend(len(value.terms) * (2 + precision // 200) * weight([value]))
        scaled = sum(c * isqrt(r << 2 * precision) for r, c in whole.items())
        if abs(scaled) > size << _PRECISION_BITS:
            return Fraction(scaled, common << precision)
        precision *= 2


def sqrt(value: Scalar | int) -> Scalar:
    """The principal root: exact where a short closed form exists, else good to 40 digits."""
    if isinstance(value, Surd):
        return _sqrt_of_surd(value)
    value = Fraction(value)
    if value < 0:
        return J * sqrt(-value)
    spend(8 * weight([value]))
    whole = value.numerator * value.denominator
    split = _split_square(whole)
    if split is None:
        return Fraction(isqrt(whole << 2 * _PRECISION_BITS), value.denominator << _PRECISION_BITS)
    return _collect([(split[1], Fraction(split[0], value.denominator))])


def _split_square(whole: int) -> tuple[int, int] | None:
    """Write a number as outside^2 * inside with a short square-free inside, if it can be."""
    if isqrt(whole) ** 2 == whole:
        return isqrt(whole), 1
    if whole.bit_length() > 200:
        return None
    outside = inside = 1
    for prime in _SMALL_PRIMES:
        if prime * prime > whole:
            break
        while whole % (prime * prime) == 0:
            whole //= prime * prime
            outside *= prime
        if whole % prime == 0:
            whole //= prime
            inside *= prime
    if isqrt(whole) ** 2 == whole:
        outside, whole = outside * isqrt(whole), 1
    # Below 1000^3, what is left is one prime or two different ones.
    return (outside, inside * whole) if inside * whole < 10**9 else None


def _sqrt_of_surd(value: Surd) -> Scalar:
    if not is_real(value):
        modulus = abs(value)
        across = sqrt(abs(modulus + real(value)) / 2)
        up = sqrt(abs(modulus - real(value)) / 2)
        return across + J * (up if imag(value) > 0 else -up)
    if value < 0:
        return J * sqrt(-value)
    rational = value.terms.get(1)
    if rational and len(value.terms) == 2:
        # sqrt(a + sqrt(b)) unnests when a^2 - b is a square.
        root = value - rational
        gap = sqrt(rational**2 - root * root)
        if isinstance(gap, Fraction) and gap**2 == rational**2 - root * root:
            larger, smaller = sqrt((rational + gap) / 2), sqrt((rational - gap) / 2)
            return larger + smaller if root > 0 else larger - smaller
    return sqrt(approximate(value))
