"""Roots of polynomials: in closed form where there is one, else good to 40 digits."""

from fractions import Fraction
from typing import Any

from grader.algebra.poly import Poly, gcd
from grader.algebra.scalars import J, Scalar, Surd, approximate, imag, is_real, real, sqrt

_DIGITS = 45
_SMALL_ROOTS = [Fraction(n) for size in range(1, 41) for n in (-size, size)]


def square_free_parts(poly: Poly, name: str = "s") -> list[tuple[Poly, int]]:
    """Factors with no repeated root, each with its multiplicity."""
    repeated = gcd(poly, poly.derivative(name))
    distinct = (poly // repeated).monic()
    parts = []
    multiplicity = 1
    while distinct.degree(name) > 0:
        shared = gcd(distinct, repeated)
        if (part := distinct // shared).degree(name) > 0:
            parts.append((part, multiplicity))
        distinct, repeated, multiplicity = shared, repeated // shared, multiplicity + 1
    return parts


def roots_of(poly: Poly) -> list[Scalar]:
    """Every root, as often as it occurs, from right to left in the plane."""
    found = [
        root
        for part, multiplicity in square_free_parts(poly)
        for factor in _factors(part, "s")
        for root in _simple_roots(factor) * multiplicity
    ]
    return sorted(found, key=lambda root: (-real(root), abs(imag(root)), -imag(root)))


def real_roots(poly: Poly, name: str) -> list[Scalar]:
    """The distinct real roots, in ascending order."""
    found: list[Scalar] = []
    # SymPy's factoring drops repeats itself, and far faster when the coefficients are long.
    if 2 < poly.degree(name) <= 6 or any(isinstance(n, Surd) for n in poly.terms.values()):
        poly = poly // gcd(poly, poly.derivative(name))
    for factor in _factors(poly, name) if poly.degree(name) > 0 else []:
        numbers = factor.numbers(name)
        if len(numbers) <= 3:
            found += filter(is_real, _quadratic_roots(numbers))
        else:
            isolated = _sympy_poly(numbers).intervals(eps=Fraction(1, 10**_DIGITS), fast=True)
            found += [_fraction(low + high) / 2 for (low, high), _ in isolated]
    return sorted(set(found))


def _factors(poly: Poly, name: str) -> list[Poly]:
    """The distinct rational factors, down to degree two."""
    variable = Poly.variable(name)
    found = []
    numbers = poly.numbers(name)
    # Problems are built from small whole roots, so this spares most of them SymPy's start-up.
    for root in (Fraction(0), *_SMALL_ROOTS) if len(numbers) > 3 else ():
        ratio = numbers[-1] / numbers[0] / root if root else numbers[-1]
        if isinstance(ratio, Fraction) and ratio.denominator == 1 and not poly.at(root, name):
            found.append(variable - root)
            poly //= variable - root
            if len(numbers := poly.numbers(name)) <= 3:
                break
    is_biquadratic = name == "s" and len(numbers) == 5 and not numbers[1] and not numbers[3]
    if len(numbers) <= 3 or is_biquadratic or any(isinstance(n, Surd) for n in numbers):
        return [*found, poly]
    return found + [
        Poly.from_coefficients(map(_fraction, factor.all_coeffs()), name)
        for factor, _ in _sympy_poly(numbers).factor_list()[1]
    ]


def _quadratic_roots(numbers: list[Scalar]) -> list[Scalar]:
    if len(numbers) == 2:
        return [-numbers[1] / numbers[0]]
    a, b, c = numbers
    if not c:
        return [c, -b / a]
    spread = sqrt(b * b - 4 * a * c)
    return [(spread - b) / (2 * a), (-spread - b) / (2 * a)]


def _simple_roots(factor: Poly) -> list[Scalar]:
    numbers = factor.numbers()
    if len(numbers) <= 3:
        return _quadratic_roots(numbers)
    if len(numbers) % 2 and not any(numbers[1::2]):
        squares = _simple_roots(Poly.from_coefficients(numbers[::2]))
        return [sign * sqrt(square) for square in squares for sign in (1, -1)]
    return _numeric_roots(numbers)


def _numeric_roots(numbers: list[Scalar]) -> list[Scalar]:
    import mpmath

    context = mpmath.mp.clone()
    context.dps = _DIGITS + 15
    # Roots of like size converge quickly and share one measure of noise.
    spread = abs(approximate(numbers[-1] / numbers[0]))
    shift = (spread.numerator.bit_length() - spread.denominator.bit_length()) // (len(numbers) - 1)
    scale = Fraction(2) ** shift
    scaled = [approximate(number) / scale**index for index, number in enumerate(numbers)]
    coefficients = [context.mpf(number.numerator) / number.denominator for number in scaled]

    def exact(part: Any, size: Any) -> Fraction:
        is_noise = abs(part) < size / 10**_DIGITS
        return Fraction(0) if is_noise else Fraction(context.nstr(part, _DIGITS)) * scale

    found = context.polyroots(coefficients, maxsteps=2000, extraprec=600)
    values = [exact(root.real, abs(root)) + J * exact(root.imag, abs(root)) for root in found]
    upper = [value for value in values if imag(value) > 0]
    return [*filter(is_real, values), *upper, *(real(v) - J * imag(v) for v in upper)]


def _sympy_poly(numbers: list[Scalar]) -> Any:
    import sympy

    rationals = [sympy.QQ(*approximate(number).as_integer_ratio()) for number in numbers]
    return sympy.Poly(rationals, sympy.Symbol("x"), domain="QQ")


def _fraction(rational: Any) -> Fraction:
    return Fraction(int(rational.p), int(rational.q))
