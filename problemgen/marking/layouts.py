"""Response sheets of every layout as one list of forms: wide, long, JSON, Google or Microsoft."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from problemgen.errors import InputError
from problemgen.exam.roster import (
    LOGIN_HEADINGS,
    NAME_HEADINGS,
    NUMBER_HEADINGS,
    full_name,
    identity,
)
from problemgen.files.tables import Row, Table, folded, read_table
from problemgen.files.text import Source

_VARIANT = re.compile(
    r".*variant.*|(?:exam|paper|test)?(?:code|version)|paper(?:id)?|.*(?:paper|exam)code.*"
)
_NUMBER = re.compile(r"student|.*student(?:id|number|no)\w*|yourid|" + "|".join(NUMBER_HEADINGS))
_NAME = re.compile(r"(?:whatis)?your(?:full)?name|(?:full)?name\d|" + "|".join(NAME_HEADINGS))
_TIME = (
    "completiontime",
    "timestamp",
    "submittedat",
    "submitted",
    "zeitstempel",
    "marcatemporal",
    "horodateur",
)
_BOOKKEEPING = re.compile(
    r"(?:points|feedback|punkte)\s*-.*|.*\[(?:score|feedback)\]|(?:total )?(?:score|points)|id"
    r"|quiz feedback|(?:start|last modified|grade posted) time|section|(?:first|last) name|",
    re.DOTALL,
)
_PART = re.compile(
    r"(?:q(?:uestion)?|p(?:roblem|art)?|exercise|answer)?[\s._#]*(\d+)"
    r"(?:[-._]?([a-z])(?![a-z\d])|[\s,.]*(?:\(|part\s*\(?)([a-z])\b| ([a-z])\s*(?:[).:]|$)|"
    r"\s*(?:[.:)].*)?$)"
)
_BRACKETED_PART = re.compile(r"[(\[](\d+[a-z])[)\]]")
_LONG_PART = ("part", "partid", "question", "questionid", "item")
_LONG_ANSWER = ("answer", "response", "value")
_WRAPPERS = ("responses", "submissions", "students", "answers", "results", "data")
_COMMA_DECIMAL = re.compile(r"[-+−]?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,}))\s*[^\d,]*")
_POINT_DECIMAL = re.compile(r"[-+−]?(?:0\.\d+|\d+\.(?:\d{1,2}|\d{4,}))\s*[^\d,]*")


@dataclass
class Form:
    """What one person handed in, before anyone is identified."""

    place: str
    variant: str = ""
    numbers: list[str] = field(default_factory=list)
    logins: list[str] = field(default_factory=list)
    name: str = ""
    time: str = ""
    answers: dict[str, str] = field(default_factory=dict)
    dates: set[str] = field(default_factory=set)
    """Parts whose cell the workbook holds as a date."""
    asked: list[str] = field(default_factory=list)
    """The parts that it had a place for, blank or not, in the sheet's order."""
    decimal_comma: bool = False
    separator: str = ""
    """Given if the row may be typed by hand, so that an unquoted one could split an answer."""


def part_named(heading: str, part_ids: Collection[str]) -> str | None:
    """The part that a heading such as "Q1(a) Damping ratio" stands for."""
    text = " ".join(heading.casefold().split())
    if heading in part_ids:
        return heading
    if _BOOKKEEPING.fullmatch(text):
        return None
    if match := _PART.match(text):
        number, letter = match[1].lstrip("0"), next(filter(None, match.groups()[1:]), "")
        if (letter or f"{number}b" not in part_ids) and (
            found := number + (letter or "a")
        ) in part_ids:
            return found
    return next((found for found in _BRACKETED_PART.findall(text) if found in part_ids), None)


class _Columns:
    def __init__(self, header: Sequence[str], part_ids: Collection[str]) -> None:
        self.parts = {
            i: part for i, text in enumerate(header) if (part := part_named(text, part_ids))
        }
        is_score = re.compile(r"(?:points|feedback)\s*-|.*\[(?:score|feedback)\]$", re.IGNORECASE)
        names = {
            i: folded(text)
            for i, text in enumerate(header)
            if i not in self.parts and not is_score.match(text)
        }
        self.time = [i for wanted in _TIME for i, name in names.items() if name == wanted]
        self.variant = [i for i, name in names.items() if _VARIANT.fullmatch(name)]
        self.numbers = [
            i for i, name in names.items() if _NUMBER.fullmatch(name) and i not in self.variant
        ]
        # Microsoft Forms numbers its own rows in a column named ID.
        if not {"starttime", "completiontime", "startzeit"} & set(names.values()):
            self.numbers += [i for i, name in names.items() if name == "id"]
        self.logins = [
            i for i, name in names.items() if name in LOGIN_HEADINGS or name.startswith("email")
        ]
        self.names = [i for i, name in names.items() if _NAME.fullmatch(name)]
        self.given = [i for i, name in names.items() if name == "firstname"]
        self.family = [i for i, name in names.items() if name in ("lastname", "surname")]
        self.long = [
            next((i for i, n in names.items() if n in wanted), -1)
            for wanted in (_LONG_PART, _LONG_ANSWER)
        ]
        self.is_long = min(self.long) >= 0 and not self.parts
        self.identity = (
            self.variant + self.numbers + self.logins + self.names + self.given + self.family
        )
        known = {*self.identity, *self.time, *(self.long if self.is_long else ())}
        self.unused = [
            header[i]
            for i in names
            if i not in known and not _BOOKKEEPING.fullmatch(header[i].casefold())
        ]

    def form(self, table: Table, row: Row) -> Form:
        def cells(columns: list[int]) -> list[str]:
            return [
                text for c in columns if (text := row.cell(c)) and text.casefold() != "anonymous"
            ]

        name = full_name(*(next(iter(cells(c)), "") for c in (self.names, self.given, self.family)))
        variant, time = (next(iter(cells(columns)), "") for columns in (self.variant, self.time))
        return Form(
            f"{table.name}, {row.place}",
            variant,
            cells(self.numbers),
            cells(self.logins),
            name,
            time,
        )


def read_forms(source: Source, part_ids: Sequence[str], notices: list[str]) -> list[Form]:
    ids = set(part_ids)

    def is_header(cells: Sequence[str]) -> bool:
        columns = _Columns(cells, ids)
        return bool(columns.identity and (columns.parts or columns.is_long))

    if source.name.lower().endswith((".json", ".jsonl")) or source.data.lstrip(
        b"\xef\xbb\xbf \r\n\t"
    )[:2] in (b"[{", b'{"'):
        table = _json_table(source)
        if not is_header(table.header):
            raise InputError(
                f"{source.name}: each record needs a 'variant' or a 'student', and answers by "
                "part id."
            )
    else:
        needs = (
            f"'variant' or 'student', and either part ids such as '{part_ids[0]}' or 'part' and "
            "'answer'"
        )
        table = read_table(source, is_header, needs)
    columns = _Columns(table.header, ids)
    notices += table.notices
    notices += [
        f"{table.name}: the column {text[:60]!r} is no part of this exam, and was not read."
        for text in columns.unused
    ]
    rows = []
    for row in table.rows:
        if row.overflows:
            notices.append(
                f"{table.name}, {row.place}: not graded: it has more cells than the header. "
                "Put an answer that holds the separator in double quotes."
            )
        else:
            rows.append(row)
    if columns.is_long:
        forms = _long_forms(table, rows, columns, ids, notices)
    else:
        forms = _wide_forms(table, rows, columns, part_ids, notices)
    # A spreadsheet separates with semicolons where the comma is the decimal mark.
    everywhere = table.separator == ";" or _prefers_commas(forms)
    for form in forms:
        form.decimal_comma = everywhere or _prefers_commas([form])
    return forms


def _prefers_commas(forms: list[Form]) -> bool:
    answers = [answer for form in forms for answer in form.answers.values()]
    commas, points = (
        sum(bool(style.fullmatch(answer)) for answer in answers)
        for style in (_COMMA_DECIMAL, _POINT_DECIMAL)
    )
    return commas > points


def _wide_forms(
    table: Table, rows: list[Row], columns: _Columns, part_ids: Sequence[str], notices: list[str]
) -> list[Form]:
    found = list(columns.parts.values())
    if repeated := next((part for part in found if found.count(part) > 1), None):
        raise InputError(f"{table.name}: two columns hold part {repeated}. Remove or rename one.")
    if missing := [part for part in part_ids if part not in found]:
        notices.append(
            f"{table.name}: has no column for {', '.join(missing)}; taken as blank, unless on "
            "another sheet."
        )
    # A program fills every row to the header's width, and quotes what holds the separator.
    is_by_hand = table.separator in (",", ";") and (
        any(len(row.cells) != len(table.header) for row in table.rows)
        or not any(table.separator in cell for row in rows for cell in row.cells)
    )
    forms = []
    for row in rows:
        form = columns.form(table, row)
        form.asked, form.separator = found, table.separator if is_by_hand else ""
        form.answers = {
            part: row.cell(column) for column, part in columns.parts.items() if row.cell(column)
        }
        form.dates = {columns.parts[column] for column in row.dates if column in columns.parts}
        forms.append(form)
    return forms


def _long_forms(
    table: Table, rows: list[Row], columns: _Columns, ids: set[str], notices: list[str]
) -> list[Form]:
    forms: dict[tuple[str, ...], Form] = {}
    logins: dict[tuple[str, ...], tuple[str, ...]] = {}
    part_column, answer_column = columns.long
    for row in rows:
        where, named, answer = (
            f"{table.name}, {row.place}",
            row.cell(part_column),
            row.cell(answer_column),
        )
        part = part_named(named, ids)
        if part is None:
            notices.append(f"{where}: not graded: {named[:40]!r} is no part of this exam.")
            continue
        who = tuple(
            identity(row.cell(column))
            for column in columns.variant + (columns.numbers or columns.identity)
        )
        # Another login under the same id is another person; a row with none continues the last.
        fresh = columns.form(table, row)
        logins[who] = tuple(map(identity, fresh.logins)) or logins.get(who, ())
        form = forms.setdefault(who + logins[who], fresh)
        if part not in form.asked:
            form.asked.append(part)
        if answer and part in form.answers:
            notices.append(
                f"{where}: a duplicate answer to {part}; it replaces {form.answers[part][:40]!r}."
            )
        if answer:
            form.answers[part] = answer
            form.dates = form.dates | {part} if answer_column in row.dates else form.dates - {part}
    return list(forms.values())


def _json_table(source: Source) -> Table:
    notices: list[str] = []
    text = source.text(notices)
    # Numbers stay as they were typed.
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique
    )
    try:
        values, position = [], 0
        while start := re.compile(r"\S").search(text, position):
            value, position = decoder.raw_decode(text, start.start())
            values.append(value)
        records = [_flat(record) for value in values for record in _records(value)]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}: is not valid JSON: {error.msg}."
        ) from None
    except (RecursionError, ValueError) as error:
        cause = str(error) if isinstance(error, ValueError) else "it is nested too deeply"
        raise InputError(f"{source.name}: cannot be read: {cause}.") from None
    header = list(dict.fromkeys(name for record in records for name in record))[:2000]
    rows = [
        Row(f"record {n}", [record.get(name, "") for name in header])
        for n, record in enumerate(records, 1)
    ]
    return Table(source.name, header, rows, notices)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    if len(values) < len(pairs):
        repeated, _ = Counter(name for name, _ in pairs).most_common(1)[0]
        raise ValueError(f"{repeated!r} is given twice in one object")
    return values


def _records(value: Any) -> Iterator[Any]:
    """A list of records, the same under one name, one record, or answers by variant or student."""
    if isinstance(value, list):
        yield from value
    elif not isinstance(value, dict):
        yield value
    elif lists := {
        name: v for name, v in value.items() if isinstance(v, list) and v and isinstance(v[0], dict)
    }:
        for name, records in lists.items():
            yield from (r if _is_identified(r) else _filed_under(name, r) for r in records)
    elif not _is_identified({k: v for k, v in value.items() if not isinstance(v, dict)}) and (
        wrapped := [v for k, v in value.items() if folded(k) in _WRAPPERS and isinstance(v, dict)]
    ):
        yield from _records(wrapped[0])
    elif all(isinstance(answers, dict) for answers in value.values()):
        yield from (_filed_under(name, answers) for name, answers in value.items())
    else:
        yield value


def _is_identified(record: Any) -> bool:
    return bool(_Columns(list(_flat(record)), ()).identity)


def _filed_under(name: str, record: Any) -> dict[str, Any]:
    """Only the key can tell a variant id from a student id, and it looks for both in `variant`."""
    has_variant = _Columns(list(_flat(record)), ()).variant
    return {"student" if has_variant else "variant": name, **record}


def _flat(record: Any) -> dict[str, str]:
    if not isinstance(record, dict):
        raise ValueError('each record must be an object, such as {"variant": "K7Q2M", "1a": "0.5"}')
    flat: dict[str, str] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value)
        else:
            flat[name.strip()] = _answer_text(value)
    return flat


def _answer_text(value: Any) -> str:
    if isinstance(value, list):  # roots, or the rows of a table
        return ("; " if value and isinstance(value[0], list) else ", ").join(
            map(_answer_text, value)
        )
    return "" if value is None else str(value).strip().encode("utf-8", "replace").decode()
