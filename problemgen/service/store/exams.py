"""Exams, their papers as they were drawn, and the rules of when students see what."""

import json
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from hashlib import blake2b

from sqlalchemy import and_, func, insert, or_, select, update
from sqlalchemy.orm import Session

from grader.lookalikes import Lookalikes
from problemgen.exam.drawing import fingerprint
from problemgen.exam.key import Key, Part, Problem, Variant
from problemgen.marking.amendments import Amendments
from problemgen.marking.marker import parts_by_entry
from problemgen.service.store.database import Database
from problemgen.service.store.tables import (
    Access,
    Content,
    Exam,
    Instructor,
    LogEntry,
    Paper,
    Reserved,
    new_id,
)

_RESERVED_WITHOUT_DEADLINE = 180 * 86_400
_PartsByEntry = dict[str, dict[str, tuple[Part, ...]]]
_reading_exam = threading.Lock()


def exam_for(db: Database, instructor: Instructor, exam_id: str) -> Exam | None:
    with db.reading() as session:
        return session.scalar(
            select(Exam)
            .join(Access)
            .where(Access.instructor_id == instructor.id, Exam.id == exam_id)
        )


def exams_of(db: Database, instructor_id: str) -> Sequence[Exam]:
    with db.reading() as session:
        return session.scalars(
            select(Exam)
            .join(Access)
            .where(Access.instructor_id == instructor_id)
            .order_by(Exam.created.desc())
        ).all()


def papers_of(
    db: Database, exam_id: str, after: int = -1, limit: int | None = None
) -> Sequence[Paper]:
    with db.reading() as session:
        return session.scalars(
            select(Paper)
            .where(Paper.exam_id == exam_id, Paper.position > after)
            .order_by(Paper.position)
            .limit(limit)
        ).all()


def notices_of(db: Database, exam_id: str) -> list[str]:
    with db.reading() as session:
        return list(
            json.loads(session.scalar(select(Exam.notices).where(Exam.id == exam_id)) or "[]")
        )


@lru_cache(maxsize=32)
def head_of(db: Database, exam_id: str) -> Key:
    """The key with its first variant only. Like a variant, it never changes once it is made."""
    with db.reading() as session:
        return Key.model_validate_json(
            session.scalars(select(Exam.head).where(Exam.id == exam_id)).one()
        )


@lru_cache(maxsize=1200)
def variant_of(db: Database, paper_id: str) -> Variant:
    with db.reading() as session:
        return Variant.model_validate_json(
            session.scalars(select(Content.variant).where(Content.paper_id == paper_id)).one()
        )


def _variant_texts(db: Database, exam_id: str) -> list[str]:
    """Two students may have answered one variant; it is listed once."""
    with db.reading() as session:
        query = (
            select(Paper.variant_id, Content.variant)
            .join(Content)
            .where(Paper.exam_id == exam_id)
            .order_by(Paper.position)
        )
        return list({row.variant_id: row.variant for row in session.execute(query)}.values())


def key_of(db: Database, exam_id: str) -> Key:
    return head_of(db, exam_id).with_variants(
        tuple(map(Variant.model_validate_json, _variant_texts(db, exam_id)))
    )


@lru_cache(maxsize=64)
def _rules(text: str) -> Amendments:
    return Amendments.model_validate_json(text)


def rules_of(exam: Exam) -> Amendments:
    return _rules(exam.rules)


class _Problems(Mapping[str, Sequence[Part]]):
    """One problem's parts on every paper, read only if an answer looks like another paper's."""

    def __init__(self, db: Database, exam_id: str, size: int, entry: str) -> None:
        self._source, self._entry = (db, exam_id, size), entry

    def __getitem__(self, variant: str) -> Sequence[Part]:
        return _parts_by_entry(*self._source)[self._entry][variant]

    def __iter__(self) -> Iterator[str]:
        return iter(_parts_by_entry(*self._source)[self._entry])

    def __len__(self) -> int:
        return len(_parts_by_entry(*self._source)[self._entry])


def _parts_by_entry(db: Database, exam_id: str, size: int) -> _PartsByEntry:
    # A class submits all at once, and each thread would otherwise read the whole exam.
    with _reading_exam:
        return _read_parts(db, exam_id, size)


@lru_cache(maxsize=4)
def _read_parts(db: Database, exam_id: str, size: int) -> _PartsByEntry:
    return parts_by_entry(map(Variant.model_validate_json, _variant_texts(db, exam_id)))


@lru_cache(maxsize=128)
def lookalikes_for(db: Database, exam_id: str, size: int, entry: str) -> Lookalikes:
    return Lookalikes(_Problems(db, exam_id, size, entry))


def reserved_name(problem: Problem) -> str:
    return blake2b(
        f"{problem.family} {fingerprint(problem.given)}".encode(), digest_size=12
    ).hexdigest()


def is_reserved(db: Database, problem: Problem) -> bool:
    """Whether it is on a paper whose answers are not yet due."""
    now = time.time()
    is_open = or_(
        Exam.last_due > now,
        and_(Exam.last_due.is_(None), Exam.created > now - _RESERVED_WITHOUT_DEADLINE),
    )
    with db.reading() as session:
        query = (
            select(Exam.id)
            .join(Reserved)
            .where(Reserved.fingerprint == reserved_name(problem), is_open, Exam.solutions != "now")
        )
        return session.scalar(query.limit(1)) is not None


def add_papers(
    db: Database, session: Session, exam_id: str, variants: Sequence[Variant]
) -> list[str]:
    """Returns the new papers' ids."""
    growing = update(Exam).where(Exam.id == exam_id).values(size=Exam.size + len(variants))
    first = session.scalars(growing.returning(Exam.size)).one() - len(variants)
    papers, contents = [], []
    for position, variant in enumerate(variants, first):
        student = variant.student
        emails = (
            (each for each in (student.id, *student.aliases.values()) if "@" in each)
            if student
            else iter(())
        )
        who = {
            "student": student.id if student else "",
            "name": student.name if student else "",
            "email": next(emails, "").lower(),
        }
        papers.append(
            {
                "id": new_id(),
                "exam_id": exam_id,
                "position": position,
                "variant_id": variant.id,
                "max_score": variant.points,
                **who,
            }
        )
        contents.append(
            {
                "paper_id": papers[-1]["id"],
                "variant": variant.model_dump_json(exclude_defaults=True),
            }
        )
    names = {reserved_name(problem) for variant in variants for problem in variant.problems}
    if variants:
        session.execute(insert(Paper), papers)
        session.execute(insert(Content), contents)
        session.connection().execute(
            db.insert(Reserved).on_conflict_do_nothing(),
            [{"fingerprint": name, "exam_id": exam_id} for name in names],
        )
    return [str(paper["id"]) for paper in papers]


def deadline(exam: Exam, paper: Paper) -> float | None:
    return None if exam.due is None else max(exam.due, paper.due or 0)


def refusal(exam: Exam, paper: Paper) -> str:
    """Why no answer can be given now, if none can."""
    due = deadline(exam, paper)
    if exam.opens and time.time() < exam.opens:
        return "This assignment has not opened yet."
    if due is not None and time.time() > due:
        return "This assignment is past its due time."
    return (
        "The solutions have been released, so no more answers are taken."
        if exam.solutions == "now"
        else ""
    )


def shows_solutions(exam: Exam) -> bool:
    """After the last extension, since one student's solution shows another the way."""
    is_over = exam.last_due is not None and time.time() > exam.last_due
    return exam.solutions == "now" or (exam.solutions == "after-due" and is_over)


def shows_marks(exam: Exam, paper: Paper) -> bool:
    due = deadline(exam, paper)
    return (
        exam.marks == "at-once"
        or exam.solutions == "now"
        or (due is not None and time.time() > due)
    )


def refresh_last_due(session: Session, exam_id: str) -> None:
    exam = session.get_one(Exam, exam_id)
    latest = session.scalar(select(func.max(Paper.due)).where(Paper.exam_id == exam_id))
    exam.last_due = None if exam.due is None else max(exam.due, latest or 0)


def log(session: Session, exam_id: str, who: str, why: str, student: str = "") -> None:
    session.add(LogEntry(exam_id=exam_id, who=who, why=why, student=student))
