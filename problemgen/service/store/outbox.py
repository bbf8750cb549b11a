"""Delivering scores to an LMS. Nothing is ever given up on."""

import random
import time
from collections.abc import Sequence

from sqlalchemy import Row, and_, case, func, or_, select, update

from problemgen.lms.lti.platform import LtiError
from problemgen.lms.lti.services import Services
from problemgen.service.store import courses
from problemgen.service.store.database import Database
from problemgen.service.store.tables import Exam, Link, Paper, Passback, Registration

LEASE = 90.0
SPACING = 1.2  # Moodle compares whole seconds
FAILED_AFTER = 4
_LONGEST_WAIT = 900
_UNSENT = ("pending", "failed")


def due(db: Database, limit: int = 50) -> Sequence[Passback]:
    """Marks that students may not see yet stay out of the gradebook too."""
    now = time.time()
    is_past = and_(Exam.due < now, func.coalesce(Paper.due, 0) < now)
    is_shown = or_(Exam.marks == "at-once", Exam.solutions == "now", is_past)
    query = (
        select(Passback)
        .join(Paper)
        .join(Exam)
        .where(
            Passback.state.in_(_UNSENT), Passback.next_try <= now, Passback.lease < now, is_shown
        )
    )
    with db.reading() as session:
        return session.scalars(query.order_by(Passback.next_try).limit(limit)).all()


def deliver(db: Database, row: Passback) -> None:
    this = update(Passback).where(
        Passback.paper_id == row.paper_id, Passback.link_id == row.link_id
    )
    now = time.time()
    lease = now + LEASE
    with db.writing() as session:
        taking = this.where(
            Passback.state.in_(_UNSENT), Passback.lease < now, Passback.next_try <= now
        )
        if not (held := session.scalar(taking.values(lease=lease).returning(Passback))):
            return
    this = this.where(Passback.lease == lease)
    try:
        _send(db, held)
    except LtiError as error:
        wait = min(_LONGEST_WAIT, 2 ** min(held.tries + 1, 20)) * random.uniform(1, 1.25)
        state = "failed" if held.tries + 1 >= FAILED_AFTER else "pending"
        db.change(
            this.values(
                state=state,
                tries=held.tries + 1,
                error=str(error),
                next_try=time.time() + wait,
                lease=0,
            )
        )
        return
    is_latest = Passback.version == held.version
    outcome = {
        "state": case((is_latest, "sent"), else_="pending"),
        "is_new_work": and_(~is_latest, Passback.is_new_work),
    }
    db.change(this.values(tries=0, error="", next_try=time.time() + SPACING, lease=0, **outcome))


def _send(db: Database, row: Passback) -> None:
    with db.reading() as session:
        link = session.get_one(Link, row.link_id)
        registration, exam = (
            session.get_one(Registration, link.registration_id),
            session.get_one(Exam, link.exam_id),
        )
    services = Services(courses.platform_of(registration), courses.signing_key(db))
    maximum = row.max_score or 1
    if not link.line_item:
        if not link.line_items:
            raise LtiError(
                "The LMS gave this link no gradebook column. Turn on its grades, and launch "
                "it again."
            )
        link.line_item = _line_item(db, link, services, exam.title, maximum)
    services.post_score(
        link.line_item, row.user, row.score or 0, maximum, is_new_work=row.is_new_work
    )


def _line_item(db: Database, link: Link, services: Services, title: str, maximum: float) -> str:
    """One sender looks for the column while the others wait, or each would make its own."""
    this, now = update(Link).where(Link.id == link.id), time.time()
    if not db.change(this.where(Link.lease < now, Link.line_item == "").values(lease=now + LEASE)):
        raise LtiError("Waiting for the gradebook column to be made.")
    try:
        found = services.line_item(link.line_items, link.resource, title, maximum)
        db.change(this.values(line_item=found))
    finally:
        db.change(this.values(lease=0))
    return found


def retry(db: Database, exam_id: str, *, everything: bool = False) -> None:
    """With `everything`, scores that were delivered go again too."""
    papers = select(Paper.id).where(Paper.exam_id == exam_id)
    states = (*_UNSENT, "sent") if everything else _UNSENT
    wanted = update(Passback).where(Passback.paper_id.in_(papers), Passback.state.in_(states))
    db.change(wanted.values(state="pending", tries=0, next_try=0, version=Passback.version + 1))


def status(db: Database, exam_id: str) -> Sequence[Row[Passback, Paper]]:
    with db.reading() as session:
        return session.execute(
            select(Passback, Paper)
            .join(Paper)
            .where(Paper.exam_id == exam_id)
            .order_by(Paper.position)
        ).all()
