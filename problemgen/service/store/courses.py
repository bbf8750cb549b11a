"""What is kept about LMSs: registrations, our keys, links, and whose paper is whose."""

from dataclasses import asdict
from typing import NamedTuple

from sqlalchemy import func, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from problemgen.errors import InputError
from problemgen.exam.roster import identity
from problemgen.lms.lti.platform import Platform
from problemgen.lms.lti.tokens import new_private_key
from problemgen.service.store.database import Database, changed
from problemgen.service.store.tables import (
    Instructor,
    Link,
    LmsInstructor,
    Paper,
    Passback,
    Registration,
    ToolKey,
    new_id,
)


class Member(NamedTuple):
    user: str
    name: str = ""
    email: str = ""
    number: str = ""


def platform_of(registration: Registration) -> Platform:
    urls = (registration.login_url, registration.token_url, registration.keys_url)
    return Platform(
        registration.issuer,
        registration.client_id,
        tuple(registration.deployments.splitlines()),
        *urls,
    )


def add_registration(db: Database, platform: Platform) -> None:
    try:
        with db.writing() as session:
            session.add(
                Registration(
                    **(asdict(platform) | {"deployments": "\n".join(platform.deployments)})
                )
            )
    except IntegrityError:
        raise InputError("That issuer and client id are registered already.") from None


def tool_keys(db: Database) -> list[str]:
    """The next key, the current one and the one before, so that a rotation surprises nobody."""
    with db.reading() as session:
        keys = list(session.scalars(select(ToolKey.pem).order_by(ToolKey.number.desc()).limit(3)))
    if len(keys) < 2:
        _add_key(db, len(keys))
        return tool_keys(db)
    return keys


def signing_key(db: Database) -> str:
    return tool_keys(db)[1]


def _add_key(db: Database, number: int) -> None:
    db.change(
        db.insert(ToolKey).values(number=number, pem=new_private_key()).on_conflict_do_nothing()
    )


def rotate_keys(db: Database) -> None:
    tool_keys(db)
    with db.reading() as session:
        _add_key(db, (session.scalar(select(func.max(ToolKey.number))) or 0) + 1)


def lms_user(registration_id: str, user: str) -> str:
    return f"{registration_id}:{user}"


def lms_instructor(db: Database, identity_: str, name: str) -> str:
    """The id of this person's account, which their first launch makes."""
    with db.writing() as session:
        if not session.get(LmsInstructor, identity_):
            session.add(account := Instructor(name=name[:100] or "Instructor from the LMS"))
            session.flush()
            session.execute(
                db.insert(LmsInstructor)
                .values(lms_user=identity_, instructor_id=account.id)
                .on_conflict_do_nothing()
            )
        return session.get_one(LmsInstructor, identity_).instructor_id


def link_of(
    db: Database, registration_id: str, deployment: str, resource: str, **latest: str
) -> Link:
    """`latest` holds what the launch says of the link; an empty value changes nothing."""
    names = {"registration_id": registration_id, "deployment": deployment, "resource": resource}
    with db.writing() as session:
        session.execute(db.insert(Link).values(id=new_id(), **names).on_conflict_do_nothing())
        link = session.scalars(select(Link).filter_by(**names)).one()
        for name, value in latest.items():
            setattr(link, name, value or getattr(link, name))
        return link


def paper_for(db: Database, link: Link, member: Member) -> Paper | None:
    """Their own paper, else the roster's paper with their number or email, else a spare one."""
    who = lms_user(link.registration_id, member.user)
    in_exam = select(Paper).where(Paper.exam_id == link.exam_id)
    try:
        with db.writing() as session:
            paper = session.scalar(in_exam.where(Paper.lms_user == who)) or _claim(
                session, link, who, member
            )
            if paper:
                # Locked, so that a mark either is in this row's score or finds the outbox row.
                session.refresh(paper, with_for_update=True)
                state = "idle" if paper.score is None else "pending"
                row = db.insert(Passback).values(
                    paper_id=paper.id,
                    link_id=link.id,
                    user=member.user,
                    score=paper.score,
                    max_score=paper.max_score,
                    state=state,
                )
                session.execute(row.on_conflict_do_nothing())
            return paper
    except IntegrityError:
        return None  # the same student's other tab got there first; the page will try again


def _claim(session: Session, link: Link, who: str, member: Member) -> Paper | None:
    free = select(Paper.id, Paper.student, Paper.email, Paper.score).where(
        Paper.exam_id == link.exam_id, Paper.lms_user.is_(None)
    )
    rows = session.execute(free.order_by(Paper.position)).all()
    names = {identity(name) for name in (member.number, member.email) if name}
    own = [row for row in rows if names & {identity(row.student), row.email}]
    for row in own[:1] + [row for row in rows if not row.student and row.score is None]:
        named = (
            {}
            if row.student
            else {
                "student": member.number or member.email or member.user,
                "name": member.name,
                "email": member.email.lower(),
            }
        )
        taking = update(Paper).where(Paper.id == row.id, Paper.lms_user.is_(None))
        if changed(session, taking.values(lms_user=who, version=Paper.version + 1, **named)):
            return session.get_one(Paper, row.id)
    return None
