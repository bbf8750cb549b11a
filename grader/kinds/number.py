"""A real number, infinity or "undefined", with an optional unit."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from grader.algebra.intervals import End
from grader.errors import UnreadableError
from grader.kind import RIGHT, WRONG, Comparison, Kind
from grader.notation.digits import plain_digits
from grader.notation.labels import last_of_chain, sides
from grader.notation.parser import parse
from grader.notation.tex import to_tex
from grader.notation.text import SMALL_NUMBERS
from grader.notation.units import split_unit
from grader.notation.values import real_of
from grader.notation.writing import end_text, readable
from grader.options import Options
from grader.tolerance import read_tolerance

Value: TypeAlias = End | None  # None is "undefined"

_UNDEFINED = re.compile(
    r"undef(?:ined)?\.?|not defined|dne|(?:it )?(?:does ?not|doesn'?t) exist|n/?a|not applicable"
    r"|non-?existent|no (?:steady[- ]state|final)(?: value)?|no value"
)
_WORDS = {word: str(count) for count, word in enumerate(SMALL_NUMBERS)}
_WORDS |= {"no error": "0", "nil": "0", "unbounded": "inf", "infinitely large": "inf"}
_SIGN_WORD = re.compile(r"^(?:(minus|negative)|plus|positive) ")
# Only after a word or a zero: "2 (pi)" is a product.
_REMARK = re.compile(
    r"(?<=[a-z0])(?: ?\((?!pi|sqrt|inf|or\b)[a-z]{3}[a-z\d' -]*\)|,? (?:because|since|as) .*)$"
)
_CLOSE = read_tolerance("5%")
_ROUNDING = read_tolerance("2%")


class NumberKind(Kind[Value]):
    example = "0.25, 1/4, 2.5e-1, sqrt(2)/2, inf or undefined"

    def read(self, text: str, options: Options) -> Value:
        members = sides(re.sub(r"^(?:[\w()]+ ?)?->|^tends to|^goes to", "=", text))
        return last_of_chain(
            members,
            lambda member: _read_one(member, options),
            lambda a, b: _agree(a, b, options),
        )

    def compare(self, given: Value, right: Value, options: Options) -> Comparison:
        if given is None or right is None:
            return RIGHT if given is right else WRONG
        if options.near.accepts(given, right):
            return RIGHT
        if options.near.accepts(-given, right):
            return Comparison(0.0, "The size is right, but the sign is not.")
        if options.unit == "%" and options.near.accepts(given * 100, right):
            return Comparison(0.0, "That is the fraction; the question asks for a percentage.")
        if _CLOSE.accepts(given, right):
            needed = options.near.describe()
            return Comparison(0.0, f"Close, but not {needed}. Keep more digits as you work.")
        return WRONG

    def write(self, value: Value, options: Options) -> str:
        if value is None:
            return "undefined"
        text = end_text(value, readable)
        return text if isinstance(value, float) else f"{text} {options.unit}".rstrip()

    def tex(self, value: Value, options: Options) -> str:
        tex = to_tex(self.write(value, Options()))
        if value is None or isinstance(value, float):
            return tex
        return tex + unit_tex(options.unit)

    def features(self, value: Value) -> Mapping[str, str]:
        return {} if value is None else {"": end_text(value)}

    def is_trivial(self, value: Value) -> bool:
        return value is None or isinstance(value, float) or not value

    def size(self, value: Value) -> float | None:
        return None if value is None else float(value)


def unit_tex(unit: str) -> str:
    special = {"": "", "%": r"\%", "deg": r"{}^\circ", "1/s": r"\ \mathrm{s}^{-1}"}
    special["1/s^2"] = r"\ \mathrm{s}^{-2}"
    plain = re.sub(r"[{}$&#_~%\\]", "", unit)
    return special.get(unit, rf"\ \text{{{plain}}}")


def _read_one(text: str, options: Options) -> Value:
    words = _REMARK.sub("", " ".join(text.lower().split()))
    if _UNDEFINED.fullmatch(words):
        return None
    if words in _WORDS or words in ("0", "inf", "infinity", "infinite"):
        text = words
    number, factor = split_unit(text, options.unit)
    number = _SIGN_WORD.sub(lambda match: "-" if match[1] else "", number.lower())
    number = _WORDS.get(number, number)
    if number == "none":
        raise UnreadableError("'none' could mean 0 or undefined. Write which.")
    value = real_of(parse(plain_digits(number, options.decimal)))
    return value if factor == 1 or isinstance(value, float) else value * factor


def _agree(earlier: Value, last: Value, options: Options) -> bool:
    if earlier is None or last is None:
        return earlier is last
    as_percent = options.unit == "%" and _ROUNDING.accepts(earlier * Fraction(100), last)
    return as_percent or _ROUNDING.accepts(earlier, last)


KIND = NumberKind()
