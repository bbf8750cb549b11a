"""One reader for CSV, TSV and xlsx: it finds the header and keeps every cell as text."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from problemgen.errors import InputError
from problemgen.files.text import MAX_BYTES, Source

MAX_ROWS = 200_000
MAX_COLUMNS = 2000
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
    if wrapped := re.fullmatch(r'="([^"]*)"', cell):
        return wrapped[1]
    return cell[1:] if re.match(r"'[-=+@\d]", cell) else cell


def read_table(source: Source, is_header: HeaderTest, needs: str) -> Table:
    """`needs` describes the header, for the message if there is none."""
    notices: list[str] = []
    found = []
    for name, separator, rows in _candidates(source, notices):
        try:
            header = next(
                (row for row in islice(rows, _HEADER_WITHIN) if is_header(row.cells)), None
            )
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
    body = [
        row for row in islice(rows, MAX_ROWS + 1) if any(row.cells) and row.cells != header.cells
    ]
    if next(rows, None) or len(header.cells) > MAX_COLUMNS:
        raise InputError(f"{name}: has over {MAX_ROWS} rows or {MAX_COLUMNS} columns.")
    if is_text:
        _mark_overflows(header, body)
    return Table(name, header.cells, body, notices, separator)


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
        packed = _packed_text(source)
        if packed is None:
            from problemgen.files.workbooks import sheets

            yield from ((name, "", rows) for name, rows in sheets(source))
            return
        source = packed
    text = source.text(notices)
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)
    for separator in declared[1] if declared else _SEPARATORS:
        yield source.name, separator, _text_rows(source.name, text, separator)


def _packed_text(source: Source) -> Source | None:
    """The one CSV in a zip, as Google Forms downloads it; None for a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > 4 * MAX_BYTES:
                raise InputError(f"{source.name}: unpacks to over {4 * MAX_BYTES // 2**20} MB.")
            if "[Content_Types].xml" in archive.namelist():
                return None
            texts = [
                m for m in members if re.fullmatch(r"(?!__MACOSX).*\.(?i:csv|tsv)", m.filename)
            ]
            if len(texts) != 1 or texts[0].file_size > MAX_BYTES:
                raise InputError(
                    f"{source.name}: holds no workbook and no one CSV. Save it as .xlsx or CSV."
                )
            return Source(source.name, archive.read(texts[0]), source.encoding)
    except InputError:
        raise
    except Exception as error:  # zipfile and its codecs each have their own
        raise InputError(f"{source.name}: is a damaged zip or workbook.") from error


def _text_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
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
