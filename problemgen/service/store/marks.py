"""Every change to a paper's answers and marks.

A change is worked out with no lock held, then written only if the paper is still as it was read.
Its log entries and its score for the LMS go in the same transaction.
"""

import json
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from pydantic import BaseModel
from sqlalchemy import Executable, bindparam, insert, or_, select, update
from sqlalchemy.exc import IntegrityError

from grader.errors import UnreadableError
from problemgen.errors import InputError
from problemgen.exam.key import Key, Part, Variant
from problemgen.marking.grades import Grades, Mark, Script
from problemgen.marking.marker import exam_id, marked_problem, script_of
from problemgen.marking.movements import why_changed
from problemgen.marking.review import Override, check_of
from problemgen.marking.submissions import Submission
from problemgen.service.store import exams
from problemgen.service.store.database import Database
from problemgen.service.store.tables import Attempt, Draft, Exam, LogEntry, Paper, Passback

T = TypeVar("T")
_RETRIES = 200


class RefusedError(InputError):
    """The request is well formed, but cannot be granted now."""


class Work(BaseModel):
    answers: dict[str, str] = {}
    tried: dict[str, list[str]] = {}
    """How each attempt at a part was read."""
    damaged: dict[str, str] = {}
    shifted: list[str] = []
    decimal_comma: bool = False
    overrides: dict[str, Override] = {}


class Outcome(BaseModel):
    """What became of one submitted answer."""

    part: str
    taken: Literal["marked", "repeated", "unreadable", "no-attempts-left"]
    attempts_left: int | None
    message: str = ""


class Receipt(BaseModel):
    outcomes: list[Outcome]
    score: float
    max_score: float
    marks: list[Mark]


@dataclass
class Sitting:
    exam: Exam
    paper: Paper
    variant: Variant
    work: Work

    @property
    def script(self) -> Script | None:
        return Script.model_validate_json(self.paper.script) if self.paper.script else None

    def attempts_left(self, part: str) -> int | None:
        return (
            max(0, self.exam.attempts - len(self.work.tried.get(part, ())))
            if self.exam.attempts
            else None
        )


_SITTING = select(Exam, Paper).join(Paper).where(Paper.id == bindparam("paper"))
_SAVE = update(Paper).where(Paper.id == bindparam("paper"), Paper.version == bindparam("read"))
_QUEUE = (
    update(Passback)
    .where(Passback.paper_id == bindparam("paper"))
    .values(
        version=Passback.version + 1,
        state="pending",
        is_new_work=or_(Passback.is_new_work, bindparam("is_new")),
    )
)


def sitting(db: Database, paper_id: str) -> Sitting | None:
    with db.reading() as session:
        row = session.execute(_SITTING, {"paper": paper_id}).first()
    return (
        Sitting(
            row[0], row[1], exams.variant_of(db, paper_id), Work.model_validate_json(row[1].work)
        )
        if row
        else None
    )


def _marked(
    db: Database, now: Sitting, old: Script | None, parts: Collection[str] | None
) -> Script:
    """Only the problems that hold `parts` are marked again; None means all."""
    exam, work = now.exam, now.work
    submission = Submission(
        now.variant,
        now.paper.student,
        now.paper.name,
        work.answers,
        work.damaged,
        shifted=work.shifted,
        decimal_comma=work.decimal_comma,
    )
    overrides = {
        part: each for part, each in work.overrides.items() if each.fits(work.answers.get(part, ""))
    }
    kept = {mark.id: mark for mark in old.parts} if old and parts is not None else {}
    marks = []
    for number, problem in enumerate(now.variant.problems, 1):
        if kept and not any(part.id in (parts or ()) for part in problem.parts):
            marks += [kept[part.id] for part in problem.parts]
        else:
            lookalikes = exams.lookalikes_for(db, exam.id, exam.size, problem.entry or str(number))
            marks += marked_problem(
                problem, submission, exams.rules_of(exam), overrides, lookalikes
            )
    return script_of(submission, marks)


def _save(
    db: Database,
    now: Sitting,
    old: Script | None,
    new: Script,
    who: str,
    why: str,
    attempt: dict[str, Any] | None = None,
    draft: Executable | None = None,
) -> bool:
    """False if the paper has changed since it was read."""
    paper = now.paper
    before = {mark.id: mark for mark in old.parts} if old else {}
    entries = [
        {
            "exam_id": paper.exam_id,
            "student": paper.student or paper.variant_id,
            "part": mark.id,
            "old": was.points if was else None,
            "new": mark.points,
            "who": who,
            "why": why if attempt or not was else f"{why} {why_changed(was, mark)}",
        }
        for mark in new.parts
        for was in [before.get(mark.id)]
        if (was and (was.points, was.max_points) != (mark.points, mark.max_points))
        or (not was and mark.points)
    ]
    score = None if new.absent else new.score
    values = {
        "version": paper.version + 1,
        "work": now.work.model_dump_json(exclude_defaults=True),
        "script": "" if new.absent else new.model_dump_json(exclude_defaults=True),
        "score": score,
        "max_score": new.max_score,
        "submitted": time.time() if attempt else paper.submitted,
    }
    with db.writing() as session:
        connection = session.connection()
        if not connection.execute(
            _SAVE, {"paper": paper.id, "read": paper.version, **values}
        ).rowcount:
            return False
        if attempt:
            connection.execute(insert(Attempt), attempt)
        if draft is not None:
            connection.execute(draft)
        if entries:
            connection.execute(insert(LogEntry), entries)
        if (
            paper.lms_user
            and (score, new.max_score) != (paper.score, paper.max_score)
            and (score, paper.score) != (None, None)
        ):
            connection.execute(
                _QUEUE,
                {
                    "paper": paper.id,
                    "score": score or 0.0,
                    "max_score": new.max_score,
                    "is_new": bool(attempt),
                },
            )
    return True


def _until_saved(
    db: Database, paper_id: str, step: Callable[[Sitting], T | None], first: Sitting | None = None
) -> T:
    for _ in range(_RETRIES):
        if (now := first or sitting(db, paper_id)) is None:
            raise RefusedError("This paper no longer exists.")
        if (result := step(now)) is not None:
            return result
        first = None
    raise RefusedError("This paper is being changed too often. Try again.")


def draft_saving(db: Database, paper_id: str, number: int, text: str) -> Executable:
    row = db.insert(Draft).values(paper_id=paper_id, problem=number, answers=text)
    return row.on_conflict_do_update(index_elements=["paper_id", "problem"], set_={"answers": text})


def _take(now: Sitting, part: Part, answer: str) -> Outcome | None:
    """An unreadable or a repeated answer costs no attempt."""
    work, tried = now.work, now.work.tried.get(part.id, [])
    try:
        reading = part.marker.read(answer)
    except UnreadableError as error:
        if not tried:  # kept for the instructor to review, should nothing better follow
            work.answers[part.id] = answer
        return Outcome(
            part=part.id,
            taken="unreadable",
            attempts_left=now.attempts_left(part.id),
            message=str(error),
        )
    if reading is None:
        return None
    if reading.text not in tried and now.attempts_left(part.id) == 0:
        return Outcome(
            part=part.id,
            taken="no-attempts-left",
            attempts_left=0,
            message="No attempts are left for this part.",
        )
    if reading.text not in tried:
        work.tried[part.id] = [*tried, reading.text]
    work.answers[part.id] = answer
    work.damaged.pop(part.id, None)
    work.shifted = [other for other in work.shifted if other != part.id]
    return Outcome(
        part=part.id,
        taken="repeated" if reading.text in tried else "marked",
        attempts_left=now.attempts_left(part.id),
    )


def submit(
    db: Database,
    first: Sitting,
    answers: Mapping[str, str],
    request_key: str,
    who: str,
    draft: tuple[int, str] | None = None,
) -> Receipt:
    """The same `request_key` again returns the first receipt, and changes nothing."""
    sent = json.dumps(answers, sort_keys=True)
    saving = draft_saving(db, first.paper.id, *draft) if draft else None

    def earlier_receipt() -> Receipt | None:
        with db.reading() as session:
            attempt = session.get(Attempt, (first.paper.id, request_key))
        if attempt and attempt.answers != sent:
            raise RefusedError("This idempotency key was used for other answers.")
        return Receipt.model_validate_json(attempt.receipt) if attempt else None

    def step(now: Sitting) -> Receipt | None:
        if reason := exams.refusal(now.exam, now.paper):
            if receipt := earlier_receipt():
                return receipt
            raise RefusedError(reason)
        rules = exams.rules_of(now.exam)
        asked = [q for q in now.variant.problems if any(part.id in answers for part in q.parts)]
        parts = [part for problem in asked for part in rules.applied(problem, now.variant.id)]
        if unknown := answers.keys() - {part.id for part in parts}:
            raise InputError(f"This paper has no part {min(unknown)[:40]!r}.")
        outcomes = [
            outcome for part in parts if (outcome := _take(now, part, answers.get(part.id, "")))
        ]
        old = now.script
        new = _marked(db, now, old, answers)
        marks = [mark for mark in new.parts if mark.id in answers]
        receipt = Receipt(
            outcomes=outcomes, score=new.score or 0, max_score=new.max_score, marks=marks
        )
        attempt = {
            "paper_id": now.paper.id,
            "request_key": request_key,
            "answers": sent,
            "receipt": receipt.model_dump_json(exclude_defaults=True),
        }
        try:
            return (
                receipt
                if _save(db, now, old, new, who, "Answer submitted.", attempt, saving)
                else None
            )
        except IntegrityError:
            return earlier_receipt()

    return _until_saved(db, first.paper.id, step, first)


def amend(
    db: Database,
    paper_id: str,
    who: str,
    why: str,
    edit: Callable[[Sitting], None] = lambda _: None,
) -> None:
    """Edit a paper's work, and mark all of it again under the exam's current rules."""

    def step(now: Sitting) -> bool | None:
        edit(now)
        old = now.script
        return _save(db, now, old, _marked(db, now, old, None), who, why) or None

    _until_saved(db, paper_id, step)


def override(
    db: Database,
    paper_id: str,
    part_id: str,
    points: float | None,
    corrected: str,
    who: str,
    why: str,
) -> None:
    """With neither points nor a corrected answer, the override is removed."""

    def edit(now: Sitting) -> None:
        rules = exams.rules_of(now.exam)
        part = next(
            (
                p
                for q in now.variant.problems
                for p in rules.applied(q, now.variant.id)
                if p.id == part_id
            ),
            None,
        )
        if part is None:
            raise InputError(f"This paper has no part {part_id[:40]!r}.")
        if points is not None and not 0 <= points <= part.points:
            raise InputError(f"Part {part_id} is worth from 0 to {part.points:g} points.")
        if corrected and (verdict := part.marker.mark(corrected)[0]).status == "invalid":
            raise InputError(f"The corrected answer cannot be read. {verdict.message}")
        now.work.overrides.pop(part_id, None)
        if points is not None or corrected:
            check = check_of(now.work.answers.get(part_id, ""))
            now.work.overrides[part_id] = Override(
                "", "", part_id, corrected, points, part.points, why, check
            )

    amend(db, paper_id, who, why, edit)


def grades_of(db: Database, exam: Exam, head: Key) -> Grades:
    scripts = [
        Script.model_validate_json(paper.script).model_copy(
            update={"student": paper.student, "name": paper.name}
        )
        if paper.script
        else Script(
            variant=paper.variant_id,
            student=paper.student,
            name=paper.name,
            absent=True,
            score=None,
            max_score=paper.max_score,
            parts=(),
        )
        for paper in exams.papers_of(db, exam.id)
    ]
    return Grades(
        format=1, title=exam.title, exam=exam_id(head), students=tuple(scripts), notices=()
    )
