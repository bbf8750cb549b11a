"""Reading and comparing polynomials, for the kinds that are made of them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from grader.algebra.poly import Poly
from grader.algebra.ratio import Ratio
from grader.algebra.scalars import Scalar
from grader.errors import UnreadableError
from grader.notation.digits import plain_digits
from grader.notation.grids import split_entries
from grader.notation.parser import parse
from grader.notation.values import real_ratio_of
from grader.notation.writing import poly_text
from grader.options import Options
from grader.tolerance import Tolerance

_ZERO = Fraction(0)
LIST = r"\[[^\[\]sS]*\]"
"""Coefficients as MATLAB writes them: [1 26 160 4K]."""


def read_ratio(text: str, options: Options, *, coefficients: bool = False) -> Ratio:
    text = plain_digits(text, options.decimal)
    return real_ratio_of(parse(text, options.variables, coefficients=coefficients))


def read_poly(text: str, options: Options) -> Poly:
    if re.fullmatch(LIST, text) and len(entries := split_entries(text, options.decimal)) > 1:
        return Poly.from_coefficients(read_poly(entry, options) for entry in entries)
    ratio = read_ratio(text, options, coefficients=True)
    if not ratio.den.is_constant:
        raise UnreadableError("Give a polynomial: clear the denominators.")
    return ratio.monic().num


def with_variables(options: Options, names: Iterable[str]) -> Options:
    """K is always allowed, so that being told it is not gives nothing away."""
    names = {*names, *(options.variables or ())}
    return replace(options, variables=tuple(sorted(names if "k" in names else names | {"K"})))


def all_near(given: Sequence[Poly], right: Sequence[Poly], scale: Scalar, near: Tolerance) -> bool:
    """Whether every coefficient of `given`, times `scale`, is within tolerance."""
    return all(
        near.accepts(a.terms.get(monomial, _ZERO) * scale, b.terms.get(monomial, _ZERO))
        for a, b in zip(given, right, strict=True)
        for monomial in a.terms.keys() | b.terms.keys()
    )


def proportional(given: Sequence[Poly], right: Sequence[Poly], near: Tolerance) -> bool:
    """Near as typed, or once the first polynomials lead with the same number.

    Any scale at all would double the tolerance, by letting the leading term absorb half an error.
    """
    if not given[0] or not right[0]:
        return all_near(given, right, Fraction(1), near)
    scales = {right[0].lead / given[0].lead, Fraction(1)}
    return any(all_near(given, right, scale, near) for scale in scales)


def coefficient_features(poly: Poly, prefix: str = "") -> dict[str, str]:
    """s0, s1, ... are the coefficients of the powers of s."""
    features = {f"{prefix}degree": str(poly.degree()), f"{prefix}s0": "0"}
    for power, coefficient in enumerate(reversed(poly.coefficients())):
        features[f"{prefix}s{power}"] = poly_text(coefficient)
    return features


def coefficient_size(polys: Sequence[Poly]) -> float:
    total = sum(abs(float(value)) for poly in polys for value in poly.terms.values())
    return total / abs(float(polys[0].lead) or 1)
