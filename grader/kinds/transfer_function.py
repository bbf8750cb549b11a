"""A ratio of polynomials in s."""

import re
from collections.abc import Mapping

from grader import coefficients
from grader.algebra.ratio import Ratio
from grader.errors import UnreadableError
from grader.kind import RIGHT, WRONG, Comparison, Kind
from grader.notation.formulas import is_system_formula
from grader.notation.labels import read_chain, without_bound
from grader.notation.tex import to_tex
from grader.notation.writing import ratio_text, readable
from grader.options import Options

_LISTS = re.compile(
    rf"(tf\( ?)?({coefficients.LIST}|[\w.]+) ?(?(1),|/) ?({coefficients.LIST})(?(1) ?\))"
)


class TransferFunctionKind(Kind[Ratio]):
    example = "5(s+2)/(s^2+3s+10)"
    distinctive = True

    def answer_in(self, text: str, options: Options) -> str:
        return without_bound(super().answer_in(text, options), options.bound)

    def read(self, text: str, options: Options) -> Ratio:
        return read_chain(
            text,
            lambda member: _read_one(member, options),
            lambda a, b: _same(a, b, options),
            is_system_formula,
        )

    def student_options(self, right: Ratio, options: Options) -> Options:
        return coefficients.with_variables(options, {"s", *right.variables})

    def compare(self, given: Ratio, right: Ratio, options: Options) -> Comparison:
        if _same(given, right, options):
            return RIGHT
        if not right.den.is_constant and coefficients.proportional(
            [given.den], [right.den], options.near
        ):
            return Comparison(0.0, "The denominator is right, but the numerator is not.")
        return WRONG

    def write(self, value: Ratio, options: Options) -> str:
        return ratio_text(value, readable)

    def tex(self, value: Ratio, options: Options) -> str:
        return to_tex(self.write(value, options))

    def features(self, value: Ratio) -> Mapping[str, str]:
        """Near s = 0 it is gain/s^type. Coefficients are for a denominator that leads with 1."""
        value = value.monic()
        gain, power = value.leading_term("s")
        return {
            "": ratio_text(value),
            "type": str(-power),
            "gain": ratio_text(gain),
            **coefficients.coefficient_features(value.num, "num_"),
            **coefficients.coefficient_features(value.den, "den_"),
        }

    def is_trivial(self, value: Ratio) -> bool:
        return value.is_constant

    def size(self, value: Ratio) -> float:
        return coefficients.coefficient_size([value.den, value.num])


def _read_one(text: str, options: Options) -> Ratio:
    if "[" in text and (lists := _LISTS.fullmatch(text)):  # tf(10, [1 2 10])
        above, below = (coefficients.read_poly(each, options) for each in lists.groups()[1:])
        if not below:
            raise UnreadableError("This divides by zero.")
        return Ratio(above, below)
    return coefficients.read_ratio(text, options)


def _same(given: Ratio, right: Ratio, options: Options) -> bool:
    def near(a: Ratio, b: Ratio) -> bool:
        return coefficients.proportional([a.den, a.num], [b.den, b.num], options.near)

    if near(given, right):
        return True
    reduced = given.reduced()
    return near(reduced, right) or near(reduced, right.reduced())


KIND = TransferFunctionKind()
