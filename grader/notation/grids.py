"""Rows of entries, as in a Routh table or a matrix."""

import re

from grader import limits
from grader.errors import UnreadableError
from grader.notation.digits import TIGHT_COMMA, DecimalMark, plain_digits
from grader.notation.text import split_outside_brackets, unwrapped

_ROW_BREAK = re.compile(r"[;\n]|(?<=[\])}]),?\s*(?=[\[{])|(?<=\)),\s*(?=\([^()]*,)")
_ROW_BAR = re.compile(r"\|+| //? ")
_ROW_LABEL = re.compile(r"^(?:s\s?\^?\s?[({]?\d{1,2}[)}]?|s|row ?\d{1,2})\s*(?:[:|=&,]|\s|$)", re.I)
_HARD_SEPARATOR = re.compile(r"\s*[\t|&][\s|&]*")
_COMMA = re.compile(",")
_LOOSE_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
# As in MATLAB: 1 -5 is two entries, and 77 - K/18 is one.
_GAP = re.compile(r"(?<=[^-+*/^\s])\s+(?=[^-+*/^\s]|[-+][^\s])")


def split_rows(text: str) -> list[str]:
    inside = unwrapped(text) if text.startswith(("[", "{")) else text
    rows = [row for row in split_outside_brackets(_ROW_BREAK, inside) if row.strip("-_=|, ")]
    if len(rows) == 1 and len(barred := split_outside_brackets(_ROW_BAR, rows[0])) > 2:
        rows = [row for row in barred if row]
    if len(rows) > limits.LIST_LENGTH:
        raise UnreadableError("This table has too many rows.")
    return [_ROW_LABEL.sub("", row).strip() for row in rows]


def split_entries(row: str, decimal: DecimalMark = None, width: int | None = None) -> list[str]:
    """`width` is how many entries the printed grid allows; it tells 9,33 from 1,31."""
    inside = unwrapped(row)
    if row[:1] in "[{" or len(split_outside_brackets(_COMMA, inside)) > 1:
        row = inside
    row = row.strip("|& ").rstrip(",")
    entries = _split(row, _COMMA)
    if TIGHT_COMMA.search(row):
        unsplit = _split(row, _LOOSE_COMMA)
        overfull = width is not None and any(entry.strip("0") for entry in entries[width:])
        spaced = len(unsplit) > 1 and not _LOOSE_COMMA.search(row)
        if overfull or spaced or (decimal == "comma" and width in (None, 1, len(unsplit))):
            entries = [plain_digits(entry, decimal) for entry in unsplit]
    if len(entries) > limits.LIST_LENGTH:
        raise UnreadableError("A row has too many entries.")
    return entries


def _split(row: str, comma: re.Pattern[str]) -> list[str]:
    for separator in (_HARD_SEPARATOR, comma, _GAP):
        if len(entries := split_outside_brackets(separator, row)) > 1:
            return [entry.rstrip(",") for entry in entries]
    return [row] if row else []
