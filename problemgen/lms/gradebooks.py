"""Gradebook files: the instructor's own export with one column filled in, or a fresh one."""

import codecs
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from problemgen.errors import InputError
from problemgen.exam.key import Student
from problemgen.exam.roster import (
    ID_HEADINGS,
    LOGIN_HEADINGS,
    Directory,
    identity,
    read_roster_table,
)
from problemgen.files.sheets import Cell, csv_bytes, inert, number_text
from problemgen.files.tables import cleaned, folded
from problemgen.files.text import Source
from problemgen.marking.grades import Grades, Script

Lms: TypeAlias = Literal["canvas", "moodle", "blackboard", "brightspace"]
LMS_NAMES: tuple[Lms, ...] = ("canvas", "moodle", "blackboard", "brightspace")
# What each LMS adds around a column's title, with the maximum where the heading holds it.
_HEADINGS: dict[Lms, str] = {
    "canvas": r"{}(?: \(\d+\))?",
    "moodle": r"(?:[^:]+: )?{}(?: \([^()%]+\))?(?<!\(Percentage\))(?<!\(Letter\))",
    "blackboard": r"{}(?: \[Total Pts: (?:up to )?(?P<most>[\d.,]+)[^\]]*\])?(?: \|\d+)?",
    "brightspace": r"{} Points Grade(?: <.*?MaxPoints:(?P<most>[\d.,]+).*>| <.*>)?",
}
_CANVAS_TOTALS = re.compile(
    r"(current|final) (score|grade|points)|override (score|grade)", re.IGNORECASE
)


def _title(lms: Lms, title: str) -> str:
    title = " ".join(title.split()).lstrip("=+-@") or "problemgen"
    # Canvas drops a column whose heading looks like one of its totals.
    return (
        _CANVAS_TOTALS.sub(lambda match: match[0].replace(" ", "-"), title)
        if lms == "canvas"
        else title
    )


def _new_heading(lms: Lms, title: str) -> str:
    return f"{title} Points Grade" if lms == "brightspace" else title


def _most(grades: Grades) -> float:
    return max(script.max_score for script in grades.students)


def _students(grades: Grades, roster: Sequence[Student]) -> dict[Student, Script]:
    known = {student.id: student for student in roster}
    return {
        known.get(s.student) or Student(id=s.student, name=s.name): s
        for s in grades.present
        if s.student
    }


def fresh_gradebook(lms: Lms, grades: Grades, roster: Sequence[Student], title: str) -> bytes:
    heading = _new_heading(lms, _title(lms, title))
    headers: dict[Lms, list[list[Cell]]] = {
        "canvas": [
            ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", heading],
            ["    Points Possible", "", "", "", "", _most(grades)],
        ],
        "moodle": [["ID number", "Email address", "Username", heading]],
        "blackboard": [["Username", "Student ID", heading]],
        "brightspace": [["OrgDefinedId", "Username", heading, "End-of-Line Indicator"]],
    }
    rows = headers[lms]
    for student, script in _students(grades, roster).items():
        ids = student.aliases
        logins = [ids[name] for name in LOGIN_HEADINGS if name in ids]
        email = next((each for each in (*logins, student.id) if "@" in each), "")
        login = next(iter(logins), "" if student.id.isdigit() else student.id)
        canvas_id = ids.get("id", "") if "sisloginid" in ids else ""
        number = "" if student.id in logins or "@" in student.id else student.id
        row: dict[Lms, list[Cell]] = {
            "canvas": [
                student.name,
                canvas_id,
                ids.get("sisuserid", "") if canvas_id else number,
                login,
                "",
                script.score,
            ],
            "moodle": [number, email, "" if login == email else login, script.score],
            "blackboard": [login or student.id, number, script.score],
            "brightspace": [number, "" if number else login, script.score, "#"],
        }
        rows.append(row[lms])
    return csv_bytes(rows, for_excel=lms == "canvas")


@dataclass(frozen=True)
class _Plan:
    """The cells to write, by row, into a column that is new or is already there."""

    column: int
    is_new: bool
    cells: dict[int, str | float]


def _lms_of(header: list[str]) -> Lms:
    names = set(map(folded, header))
    if "endoflineindicator" in names or "orgdefinedid" in names:
        return "brightspace"
    if "sisloginid" in names or {"id", "section"} <= names:
        return "canvas"
    is_blackboard = {"lastaccess", "availability"} & names or any(
        "[Total Pts" in cell for cell in header
    )
    return "blackboard" if is_blackboard else "moodle"


def _plan(
    name: str,
    rows: list[list[str]],
    grades: Grades,
    roster: Sequence[Student],
    title: str,
    notices: list[str],
) -> _Plan:
    top = next(
        (i for i, row in enumerate(rows[:60]) if set(map(folded, row)) & set(ID_HEADINGS)), None
    )
    if top is None:
        raise InputError(
            f"{name}: is not a gradebook: it has no column of ids, usernames or email addresses."
        )
    header, lms = rows[top], _lms_of(rows[top])
    pattern = re.compile(_HEADINGS[lms].format(re.escape(_title(lms, title))), re.IGNORECASE)
    existing = [
        (index, match) for index, cell in enumerate(header) if (match := pattern.fullmatch(cell))
    ]
    if len(existing) > 1:
        raise InputError(
            f"{name}: more than one column is named {title!r}. Name one exactly with --column."
        )
    ends = [i for i, cell in enumerate(header) if folded(cell) == "endoflineindicator"]
    column = existing[0][0] if existing else ends[0] if ends else len(header)
    cells: dict[int, str | float] = {} if existing else {top: _new_heading(lms, _title(lms, title))}
    most = existing[0][1].groupdict().get("most") if existing else None
    for index, row in enumerate(rows):
        if lms == "canvas" and row and folded(row[0]) == "pointspossible":
            most = row[column] if existing and column < len(row) else None
            cells |= {} if existing else {index: _most(grades)}
    scale = float(most.replace(",", ".")) if most and re.fullmatch(r"\d+(?:[.,]\d+)?", most) else 0
    if scale and scale != _most(grades):
        notices.append(f"{name}: the column is out of {most}, so the scores were scaled to it.")

    scripts = _students(grades, roster)
    directory, waiting = Directory(scripts), set(scripts)
    id_columns = [
        i for wanted in ID_HEADINGS for i, cell in enumerate(header) if folded(cell) == wanted
    ]
    people = {
        index: {folded(header[i]): row[i] for i in id_columns if i < len(row) and row[i]}
        for index, row in enumerate(rows[top + 1 :], top + 1)
    }
    # Canvas's own number for one person can be another person's student number.
    distrust_id = lms == "canvas" and any(
        directory.find(value, by_name=False)
        for ids in people.values()
        for heading, value in ids.items()
        if heading != "id"
    )
    for index, ids in people.items():
        if student := _owner(ids, directory, distrust_id):
            script = scripts[student]
            cells[index] = round(
                (script.score or 0)
                * (scale / script.max_score if scale and script.max_score else 1),
                2,
            )
            waiting.discard(student)
    if waiting:
        notices.append(
            f"{name}: has no row for {', '.join(sorted(student.id for student in waiting))}."
        )
    return _Plan(column, not existing, cells)


def _owner(ids: dict[str, str], directory: Directory, distrust_id: bool) -> Student | None:
    for heading, value in ids.items():
        if not (student := directory.find(value, by_name=False)):
            continue
        recorded = student.aliases.get(heading) if "sisloginid" in student.aliases else None
        is_canvas_number = heading == "id" and distrust_id
        if identity(recorded) == identity(value) if recorded else not is_canvas_number:
            return student
    return None


def filled_gradebook(
    source: Source, grades: Grades, roster: Sequence[Student], title: str, notices: list[str]
) -> bytes:
    """Every other cell, and the encoding, separator, quoting and line ends, stay as they were."""
    if source.data.startswith(b"PK\x03\x04"):
        return _filled_workbook(source, grades, roster, title, notices)
    mark, encoding = source.codec(notices)
    source.text([])  # refuses what is not text
    is_utf8 = codecs.lookup(encoding).name == "utf-8"  # whose stray bytes go back as they came
    text = source.data[len(mark) :].decode(encoding, "surrogateescape" if is_utf8 else "strict")
    separator = max(
        ",\t;",
        key=lambda each: max((line.count(each) for line in text.splitlines()[:3]), default=0),
    )
    field = re.compile(rf'(?:"(?:[^"]|"")*")?[^{separator}\r\n]*')
    records: list[tuple[list[str], str]] = []
    position = 0
    while position < len(text):
        fields = []
        while match := field.match(text, position):
            fields.append(match[0])
            position = match.end() + 1
            if text[match.end() : position] != separator:
                break
        position += text[position - 1 : position + 1] == "\r\n"
        records.append(
            (
                fields,
                "\r\n"
                if text[position - 2 : position] == "\r\n"
                else text[position - 1 : position],
            )
        )
    rows = [
        [cleaned(f.strip().removeprefix('"').removesuffix('"').replace('""', '"')) for f in fields]
        for fields, _ in records
    ]
    plan = _plan(source.name, rows, grades, roster, title, notices)
    for index, (fields, _) in enumerate(
        records[min(plan.cells, default=len(records)) :], min(plan.cells, default=0)
    ):
        if not any(rows[index]) or not (plan.is_new or index in plan.cells):
            continue
        value = plan.cells.get(index, "")
        shown = (
            inert(value)
            if isinstance(value, str)
            else number_text(value).replace(".", "," if separator == ";" else ".")
        )
        if all(f.startswith('"') for f in fields) or re.search(f'["{separator}]', shown):
            shown = '"' + shown.replace('"', '""') + '"'
        fields += [""] * (plan.column + (not plan.is_new) - len(fields))
        fields[plan.column : plan.column + (not plan.is_new)] = [shown]
    return mark + "".join(separator.join(fields) + end for fields, end in records).encode(
        encoding, "surrogateescape" if is_utf8 else "replace"
    )


def _filled_workbook(
    source: Source, grades: Grades, roster: Sequence[Student], title: str, notices: list[str]
) -> bytes:
    from openpyxl import load_workbook

    read_roster_table(source)  # refuses a damaged or an oversized one
    try:
        book = load_workbook(io.BytesIO(source.data))
    except Exception as error:
        raise InputError(
            f"{source.name}: is not an xlsx workbook. Export the gradebook as CSV."
        ) from error
    sheet = book.worksheets[0]
    rows = [
        ["" if value is None else str(value).strip() for value in row]
        for row in sheet.iter_rows(values_only=True)
    ]
    plan = _plan(source.name, rows, grades, roster, title, notices)
    if plan.is_new:
        sheet.insert_cols(plan.column + 1)
    for index, value in plan.cells.items():
        sheet.cell(index + 1, plan.column + 1, value)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
