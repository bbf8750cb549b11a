"""Commas and spaces inside numbers: decimal marks and groups of thousands."""

import re
from typing import Literal, TypeAlias

from grader.errors import UnreadableError

DecimalMark: TypeAlias = Literal["point", "comma"] | None

TIGHT_COMMA = re.compile(r"(?<=\d),(?=\d)")
_SPACED_THOUSANDS = re.compile(r"(?<![\d.,^])[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d|\s*/)")
_PUNCTUATED = re.compile(r"\d+(?:[.,]\d+)+")
_COMMA_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
_POINT_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?")


def plain_digits(text: str, decimal: DecimalMark) -> str:
    """Rewrite every number with a decimal point and no grouping."""
    text = _SPACED_THOUSANDS.sub(lambda match: re.sub("[ ']", "", match[0]), text)
    if "," not in text:
        return text
    return _PUNCTUATED.sub(lambda match: _plain_number(match[0], decimal), text)


def _plain_number(number: str, decimal: DecimalMark) -> str:
    if "," not in number:
        return number
    could_be_decimal = number.count(",") == 1 and "." not in number
    if _COMMA_THOUSANDS.fullmatch(number):
        if could_be_decimal and decimal is None:
            raise UnreadableError(
                f"{number} could mean {number.replace(',', '')} or {number.replace(',', '.')}. "
                "Write it with no comma."
            )
        if not could_be_decimal or decimal == "point":
            return number.replace(",", "")
    if could_be_decimal or _POINT_THOUSANDS.fullmatch(number):
        return number.replace(".", "").replace(",", ".")
    raise UnreadableError(f"{number[:24]} is not a number. Use one decimal point and no commas.")
