"""Rows of entries, as in a Routh table or a matrix."""

import re

from grader import limits
from grader.errors import UnreadableError
from grader.notation.digits import TIGHT_COMMA, DecimalMark, plain_digits
from grader.notation.text import split_outside_brackets, unwrapped

_ROW_BREAK = re.compile(r"[;\n]|(?<=[\])}]),?\s*(?=[\[{])")
_ROW_BAR = re.compile(r"\|+| //? ")
_ROW_LABEL = re.compile(r"^(?:s\s?\^?\s?[({]?\d{1,2}[)}]?|s|row ?\d{1,2})\s*(?:[:|=&,]|\s|$)", re.I)
_TUPLE = re.compile(r"\((?:[^()]|\([^()]*\))*(?:,|[\w)] +\w)")
_BETWEEN_TUPLES = re.compile(r",|(?<=\))\s*(?=\()")
_NUMBERED = re.compile(r"(\d{1,2})\s*([|:])\s*(.+)")
_HARD_SEPARATOR = re.compile(r"\s*[\t|&][\s|&]*")
_COMMA = re.compile(",")
_COMMA_OR_SPACE = re.compile(r",|(?<=\d)\s+(?=\d)")
_LOOSE_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
# As in MATLAB: 1 -5 is two entries, and 77 - K/18 is one.
_GAP = re.compile(r"(?<=[^-+*/^\s])\s+(?=[^-+*/^\s]|[-+][^\s])")


def split_rows(text: str) -> list[str]:
    text = re.sub(r"(?m)(?:^|(?<=;)) *(\d{1,2})\) ", r"\1: ", text)
    inside = unwrapped(text)
    if text.startswith("(") and not (_ROW_BREAK.search(inside) or _is_tuples(inside)):
        inside = text
    rows = [row for row in split_outside_brackets(_ROW_BREAK, inside) if row.strip("-_=|, ")]
    if len(rows) == 1 and _is_tuples(rows[0]):
        rows = [row for row in split_outside_brackets(_BETWEEN_TUPLES, rows[0]) if row]
    if len(rows) == 1 and len(barred := split_outside_brackets(_ROW_BAR, rows[0])) > 2:
        rows = [row for row in barred if row]
    if len(rows) > limits.LIST_LENGTH:
        raise UnreadableError("This table has too many rows.")
    return _unlabelled([row.strip("| ") if row.startswith("|") else row for row in rows])


def _is_tuples(text: str) -> bool:
    """Whether this starts as (1, 31), (10, 1030) does."""
    first, *rest = split_outside_brackets(_BETWEEN_TUPLES, text)
    return bool(rest) and unwrapped(first) != first and bool(_TUPLE.match(first))


def _unlabelled(rows: list[str]) -> list[str]:
    """A bare number is a label only among labels: 3 |, 2 |, 1 |, 0 | or s^2, s, 1."""
    bare = [_ROW_LABEL.sub("", row).strip() for row in rows]
    if len(rows) < 2:
        return bare
    if all(map(str.__ne__, rows[:-1], bare)) and bare[-1] == rows[-1]:
        return [
            *bare[:-1],
            re.sub(r"^1(?:\s*[|:&,]\s*|\s+(?![-+*/] ))(?=.*[^0\s,|&])", "", bare[-1]),
        ]
    numbered = [match for row in rows if (match := _NUMBERED.fullmatch(row))]
    if len(numbered) < len(rows):
        return bare
    numbers = list(dict.fromkeys(int(match[1]) for match in numbered))
    counts_down = numbers == list(range(numbers[0], -1, -1))
    # Bars may instead separate the entries, and then no other gap does.
    is_set_apart = numbered[0][2] != "|" or len(_split(numbered[0][3].split("|")[0], _COMMA)) > 1
    return [match[3] for match in numbered] if counts_down or is_set_apart else bare


def split_entries(row: str, decimal: DecimalMark = None, width: int | None = None) -> list[str]:
    """`width` is how many entries the printed grid allows; it tells 9,33 from 1,31."""
    inside = unwrapped(row)
    if row[:1] in "[{" or len(split_outside_brackets(_COMMA_OR_SPACE, inside)) > 1:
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
