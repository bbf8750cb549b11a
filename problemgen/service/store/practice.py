"""Practice with no account."""

import json
import time
from collections.abc import Sequence

from pydantic import TypeAdapter
from sqlalchemy import select, update

from problemgen.exam.assembly import new_seed
from problemgen.exam.key import Problem
from problemgen.practice.problems import one_problem
from problemgen.practice.schedule import Skill, next_family
from problemgen.service.store.database import Database, changed
from problemgen.service.store.exams import is_reserved
from problemgen.service.store.marks import RefusedError
from problemgen.service.store.tables import Exercise, Learner

_SKILLS = TypeAdapter(dict[str, Skill])
_DRAWS = 25
IN_USE = "This problem is in use in an open assignment. Try another level or family."


def skills_of(db: Database, learner: str) -> dict[str, Skill]:
    with db.reading() as session:
        return _SKILLS.validate_json(
            session.scalar(select(Learner.skills).where(Learner.id == learner)) or "{}"
        )


def new_exercise(
    db: Database,
    learner: str,
    families: Sequence[str],
    level: str,
    convention: str,
    last: str,
    pool: str,
) -> str:
    skills = skills_of(db, learner)
    family = next_family(families, skills, time.time(), last)
    draws = (
        one_problem(
            family, level or skills.get(family, Skill()).level, new_seed(), convention=convention
        )
        for _ in range(_DRAWS)
    )
    problem = next((problem for problem in draws if not is_reserved(db, problem)), None)
    if problem is None:
        raise RefusedError(IN_USE)
    with db.writing() as session:
        session.execute(db.insert(Learner).values(id=learner, skills="{}").on_conflict_do_nothing())
        session.add(
            exercise := Exercise(
                learner_id=learner,
                pool=pool,
                problem=problem.model_dump_json(exclude_defaults=True),
            )
        )
    return exercise.id


def exercise_of(db: Database, learner: str, exercise_id: str) -> tuple[Exercise, Problem] | None:
    with db.reading() as session:
        exercise = session.scalar(
            select(Exercise).where(Exercise.id == exercise_id, Exercise.learner_id == learner)
        )
    if exercise is None:
        return None
    problem = Problem.model_validate_json(exercise.problem)
    if is_reserved(db, problem):  # an exam made since may have drawn the same numbers
        raise RefusedError(IN_USE)
    return exercise, problem


def record(
    db: Database,
    exercise: Exercise,
    family: str,
    answers: dict[str, str],
    share: float | None,
    **flags: bool,
) -> None:
    """Only the first `share` counts towards mastery; later ones have had the marks to go by."""
    this = update(Exercise).where(Exercise.id == exercise.id)
    with db.writing() as session:
        changed(session, this.values(answers=json.dumps(answers), **flags))
        if share is not None and changed(
            session, this.where(~Exercise.counted).values(counted=True)
        ):
            learner = session.get_one(Learner, exercise.learner_id, with_for_update=True)
            skills = _SKILLS.validate_json(learner.skills)
            skills[family] = skills.get(family, Skill()).after(
                share, time.time(), hinted=exercise.hinted
            )
            learner.skills = _SKILLS.dump_json(skills).decode()
