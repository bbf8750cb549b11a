"""One reader for CSV, TSV and xlsx: it finds the header and keeps every cell as text."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from problemgen.errors import InputError
from problemgen.files.archives import packed_text
from problemgen.files.text import Source

MAX_ROWS = 200_000
MAX_COLUMNS = 2000
MAX_CELLS = 5_000_000
MAX_CELL = 131_072  # characters, as in the csv module
_MAX_LINE = 2**20
_MAX_HEADING = 5000
_HEADER_WITHIN = 60
_SEPARATORS = ",\t;|"
HeaderTest = Callable[[Sequence[str]], bool]


@dataclass(slots=True)
class Row:
    place: str
    cells: list[str]
    dates: frozenset[int] = frozenset()
    """Columns that the workbook holds as a date or a time."""
    overflows: bool = False
    """It has more cells than the header, so an unquoted separator may have shifted them."""

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(slots=True)
class Table:
    name: str
    header: list[str]
    rows: list[Row]
    notices: list[str] = field(default_factory=list)
    separator: str = ""
    """Empty unless it was read from delimited text."""

    def column(self, names: Sequence[str]) -> int | None:
        return next(iter(self.columns(names)), None)

    def columns(self, names: Sequence[str]) -> list[int]:
        """The columns with these folded headings, in the order of `names`."""
        headings = [folded(heading) for heading in self.header]
        return [
            index for name in names for index, heading in enumerate(headings) if heading == name
        ]


def folded(heading: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading.casefold())))


def cleaned(cell: str) -> str:
    """Without outer space, or the wrappings that keep a spreadsheet from computing it."""
    cell = cell.strip().strip("\u200b\ufeff")
    if not cell.startswith(("=", "'")):
        return cell
    if wrapped := re.fullmatch(r'="([^"]*)"', cell):
        return wrapped[1]
    return cell[1:] if re.match(r"'[-=+@\d]", cell) else cell


def read_table(source: Source, is_header: HeaderTest, needs: str) -> Table:
    """`needs` describes the header, for the message if there is none."""
    notices: list[str] = []
    found = []
    for name, separator, rows in _candidates(source, notices):
        try:
            first = (row for row in islice(rows, _HEADER_WITHIN) if _could_be_header(row))
            header = next((row for row in first if is_header(row.cells)), None)
        except InputError:
            continue  # a wrong separator makes good quoting look broken
        if header:
            found.append((name, header, rows, separator))
    if not found:
        raise InputError(f"{source.name}: no header row was found. It needs {needs}.")
    is_text = found[0][0] == source.name
    best = max(found, key=lambda f: len(f[1].cells)) if is_text else found[0]
    name, header, rows, separator = best
    if not is_text:
        notices += [
            f"{other}: was not read; only the first fitting sheet is." for other, *_ in found[1:]
        ]
    body, cells = [], 0
    for passed, row in enumerate(rows):
        cells += len(row.cells)
        if any(row.cells) and row.cells != header.cells:
            body.append(row)
        # A spreadsheet may save every one of its million empty rows.
        check_size(name, len(body) if passed < 2**20 else passed, len(header.cells), cells)
    if is_text:
        _mark_overflows(header, body)
    return Table(name, header.cells, body, notices, separator)


def check_size(name: str, rows: int, columns: int, cells: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or cells > MAX_CELLS:
        raise InputError(
            f"{name}: has over {MAX_ROWS} rows, {MAX_COLUMNS} columns or {MAX_CELLS} cells."
        )


def _could_be_header(row: Row) -> bool:
    return len(row.cells) <= 10 * MAX_COLUMNS and all(len(c) <= _MAX_HEADING for c in row.cells)


def _mark_overflows(header: Row, body: list[Row]) -> None:
    # Some programs end every row, but not the header, with a separator.
    usual = max(len(header.cells), min((len(row.cells) for row in body), default=0))
    named = max(index for index, heading in enumerate(header.cells) if heading) + 1
    for row in body:
        row.overflows = len(row.cells) > usual or any(row.cells[max(named, len(header.cells)) :])


def _candidates(source: Source, notices: list[str]) -> Iterator[tuple[str, str, Iterator[Row]]]:
    """Each way in which the file might hold a table: by sheet, or by separator."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name}: is an old or locked Excel file. Save it as .xlsx or CSV.")
    if source.data.startswith(b"PK\x03\x04"):
        packed = packed_text(source)
        if packed is None:
            from problemgen.files.workbooks import sheets

            yield from ((name, "", rows) for name, rows in sheets(source))
            return
        source = packed
    text = source.text(notices)
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)
    for separator in declared[1] if declared else _SEPARATORS:
        yield source.name, separator, _text_rows(source.name, text, separator)


def _lines(name: str, text: str) -> Iterator[str]:
    for number, line in enumerate(re.finditer(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n", text), 1):
        if line.end() - line.start() > _MAX_LINE:
            raise InputError(f"{name}, line {number}: is over {_MAX_LINE} characters long.")
        yield line[0]


def _text_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    lines = _lines(name, text)
    # Space between a closing quote and the separator is harmless, but strict reading refuses it.
    trimmed = (re.sub(rf'(?<=[^"]") +(?={re.escape(separator)}|\r?$)', "", line) for line in lines)
    reader = csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    try:
        for cells in reader:
            yield Row(f"line {start}", [cleaned(cell) for cell in cells])
            start = reader.line_num + 1
    except csv.Error as error:
        cause = (
            "a cell is too long" if "field limit" in str(error) else "a quotation mark is unpaired"
        )
        raise InputError(
            f"{name}, line {start}: {cause}, so the rows cannot be told apart."
        ) from None
