"""A polynomial, up to a constant factor."""

import re
from collections.abc import Mapping
from fractions import Fraction

from grader import coefficients
from grader.algebra.poly import Poly
from grader.errors import UnreadableError
from grader.kind import RIGHT, WRONG, Comparison, Kind
from grader.notation.labels import SIDES_DIFFER, is_name, sides
from grader.notation.tex import to_tex
from grader.notation.writing import poly_text, readable
from grader.options import Options

_CHARACTERISTIC = re.compile(
    r"1 ?\+ ?[A-Z].*|det\b.*|\|.*I ?- ?A.*\||D(?:\(s\))? ?\+[ K*]*N(?:\(s\))?"
)
_LAMBDA = re.compile("lambda", re.IGNORECASE)


class PolynomialKind(Kind[Poly]):
    example = "s^3 + 4s^2 + (2+K)s + 5"
    distinctive = True

    def read(self, text: str, options: Options) -> Poly:
        *earlier, last = sides(text, keep_name=True)
        polys, skipped = [], False
        for member in filter(None, earlier):
            try:
                polys.append(_read_one(member, options))
            except UnreadableError:
                if not (skipped or is_name(member) or _CHARACTERISTIC.fullmatch(member)):
                    raise
                skipped = True
        polys.append(_read_one(last, options))
        if skipped and all(poly.is_constant for poly in polys):
            raise UnreadableError("Give a polynomial in s: clear any denominators.")
        *others, value = [poly for poly in polys if poly] or polys
        if all(coefficients.proportional([other], [value], options.near) for other in others):
            return value
        if len(polys) == 2 and others[0].degree() > max(1, value.degree()):
            return others[0] - value  # an equation with terms on both sides
        raise UnreadableError(SIDES_DIFFER)

    def student_options(self, right: Poly, options: Options) -> Options:
        return coefficients.with_variables(options, {"s", *right.variables})

    def compare(self, given: Poly, right: Poly, options: Options) -> Comparison:
        if coefficients.proportional([given], [right], options.near):
            if options.scaling or coefficients.all_near(
                [given], [right], Fraction(1), options.near
            ):
                return RIGHT
            return Comparison(0.0, "That is a multiple of the polynomial that was asked for.")
        if given.degree() != right.degree():
            return Comparison(0.0, "The degree is not right.")
        return WRONG

    def write(self, value: Poly, options: Options) -> str:
        return poly_text(value, readable)

    def tex(self, value: Poly, options: Options) -> str:
        return to_tex(self.write(value, options))

    def features(self, value: Poly) -> Mapping[str, str]:
        return {"": poly_text(value.monic()), **coefficients.coefficient_features(value.monic())}

    def is_trivial(self, value: Poly) -> bool:
        return len(value.terms) < 2

    def size(self, value: Poly) -> float:
        return coefficients.coefficient_size([value])


def _read_one(text: str, options: Options) -> Poly:
    if "s" not in text.lower().replace("sqrt", ""):
        text = _LAMBDA.sub("s", text)
    return coefficients.read_poly(text, options)


KIND = PolynomialKind()
