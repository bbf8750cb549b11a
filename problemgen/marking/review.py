"""The review file: answers that need a person, and the instructor's decisions on them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from hashlib import blake2b

from problemgen.errors import InputError
from problemgen.exam import variant_ids
from problemgen.exam.roster import identity
from problemgen.files.sheets import Cell
from problemgen.files.tables import folded, read_table
from problemgen.files.text import Source
from problemgen.marking.grades import Grades
from problemgen.marking.submissions import damage

HEADER = (
    "student variant part why answer points max_points corrected_answer new_points note check"
).split()
Target = tuple[str, str, str]


@dataclass(frozen=True, slots=True)
class Override:
    student: str
    variant: str
    part: str
    corrected_answer: str = ""
    points: float | None = None
    out_of: float | None = None
    """What the part was worth when this was decided, so the share survives a change of points."""
    note: str = ""
    check: str = ""
    """Which answer this was decided for."""
    place: str = ""

    def fits(self, answer: str) -> bool:
        return self.check in ("", check_of(answer))


def target(student: str, variant: str, part: str) -> Target:
    return identity(student), variant_ids.spellings(variant)[0], part.casefold()


def check_of(answer: str) -> str:
    """A spreadsheet may mangle the answer column, but it leaves this alone."""
    return "x" + blake2b(answer.encode("utf-8", "replace"), digest_size=4).hexdigest()


def read_overrides(source: Source, notices: list[str]) -> list[Override]:
    def is_header(cells: Iterable[str]) -> bool:
        names = set(map(folded, cells))
        return "part" in names and bool(names & {"newpoints", "correctedanswer"})

    table = read_table(
        source, is_header, "'student' or 'variant', 'part', and 'new_points' or 'corrected_answer'"
    )
    notices += table.notices
    columns = {name: table.column([folded(name)]) for name in HEADER}
    overrides = []
    for row in table.rows:
        place = f"{table.name}, {row.place}"
        cell = {name: row.cell(column) for name, column in columns.items()}
        if row.overflows:
            raise InputError(
                f"{place}: has more cells than the header. Put text with a comma in quotes."
            )
        if damage(cell["corrected_answer"], columns["corrected_answer"] in row.dates):
            raise InputError(
                f"{place}: a spreadsheet has changed the corrected answer. Type ' before it."
            )
        points, out_of = (_points(place, name, cell[name]) for name in ("new_points", "max_points"))
        if points is not None and out_of is not None and points > out_of:
            raise InputError(
                f"{place}: new_points is {cell['new_points']}, but the part is worth "
                f"{cell['max_points']}."
            )
        if points is not None or cell["corrected_answer"] or cell["note"]:
            who = (cell["student"], cell["variant"], cell["part"])
            overrides.append(
                Override(
                    *who,
                    cell["corrected_answer"],
                    points,
                    out_of,
                    cell["note"],
                    cell["check"],
                    place,
                )
            )
    return overrides


def _points(place: str, name: str, text: str) -> float | None:
    if text and not re.fullmatch(r"\d{0,6}[.,]?\d{1,15}", text):
        raise InputError(f"{place}: {name} must be a number of points, not {text[:40]!r}.")
    return float(text.replace(",", ".")) if text else None


def review_rows(
    grades: Grades, applied: Mapping[Target, Override], unused: Iterable[Override]
) -> list[list[Cell]]:
    """What needs a decision, and every decision so far, whether or not it still applies."""
    rows: list[list[Cell]] = [list(HEADER)]
    for script in grades.students:
        for mark in script.parts:
            override = applied.get(target(script.student, script.variant, mark.id))
            if not mark.review and not override:
                continue
            decision: list[Cell] = ["", None, ""]
            worth = mark.max_points
            if override:
                decision = [override.corrected_answer, override.points, override.note]
                worth = (
                    worth if override.out_of is None or override.points is None else override.out_of
                )
            found: list[Cell] = [
                script.student,
                script.variant,
                mark.id,
                mark.review or "Overridden.",
                mark.answer,
            ]
            rows.append([*found, mark.points, worth, *decision, check_of(mark.answer)])
    why = "Not applied: no such answer now. If the answer has changed, clear 'check' to apply it."
    rows += [
        [
            o.student,
            o.variant,
            o.part,
            why,
            "",
            None,
            o.out_of,
            o.corrected_answer,
            o.points,
            o.note,
            o.check,
        ]
        for o in unused
    ]
    return rows
