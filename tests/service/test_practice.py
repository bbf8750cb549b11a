import itertools
import json

import pytest
from sqlalchemy import delete, update

from problemgen.families.registry import family_names
from problemgen.practice.problems import problem_set
from problemgen.service.store import practice
from problemgen.service.store.tables import Exam, Exercise
from tests.service.client import set_online


class Learner:
    def __init__(self, client):
        self.client, self.base = client, client.get("/practice").url.path
        self.id = client.db.unseal("learner", self.base.removeprefix("/p/"))[0]

    def deal(self, **form):
        self.path = self.client.post(f"{self.base}/new", data=form).raise_for_status().url.path
        return practice.exercise_of(self.client.db, self.id, self.path.rpartition("/")[2])[1]

    def check(self, parts=(), **form):
        return self.client.post(self.path, data={p.id: p.model_answer for p in parts} | form).text

    def skill(self):
        return practice.skills_of(self.client.db, self.id)["first-order-specs"]


@pytest.fixture
def learner(alone):
    alone.cookies.clear()
    return Learner(alone)


@pytest.fixture
def assign(alone):
    """Sets the very problem that practice would draw from a seed."""
    made = []

    def assigned(family, seed, **settings):
        key = problem_set([(family, "easy")], seed)
        made.append(set_online(alone.db, key, **settings)[0])
        return key.variants[0].problems[0]

    yield assigned
    alone.db.change(delete(Exam).where(Exam.id.in_(made)))


def draw_from(monkeypatch, seeds):
    monkeypatch.setattr(practice, "new_seed", iter(seeds).__next__)


def test_no_family_deals_an_assignments_own_problem(learner, assign, monkeypatch):
    for family in family_names():
        held = assign(family, "held")
        draw_from(monkeypatch, ["held", *"abcdefghijk"])
        assert learner.deal(choice=family, level="easy").given != held.given


def test_a_problem_is_withdrawn_once_assigned_and_free_once_due(learner, assign, monkeypatch):
    draw_from(monkeypatch, itertools.repeat("late"))
    held = assign("gain-range", "late", due=1)
    assert learner.deal(choice="gain-range", level="easy") == held
    assign("gain-range", "late")
    for reply in (
        learner.client.get(learner.path),
        learner.client.post(learner.path, data={"action": "solution"}),
        learner.client.post(f"{learner.path}/preview"),
        learner.client.post(f"{learner.base}/new", data={"choice": "gain-range", "level": "easy"}),
    ):
        assert reply.status_code == 409
    assert learner.deal(choice="gain-range").level == "medium"


def test_a_learner_cannot_choose_the_numbers(learner, monkeypatch):
    draw_from(monkeypatch, ["drawn"])
    dealt = learner.deal(choice="gain-range", level="easy", seed="mine", numbers="{a: 7}")
    assert dealt == problem_set([("gain-range", "easy")], "drawn").variants[0].problems[0]
    assert "drawn" not in learner.path + learner.check(action="solution")


def test_checking_part_by_part_earns_what_checking_at_once_does(learner):
    parts = learner.deal(choice="first-order-specs").parts
    for count in range(1, len(parts) + 1):
        learner.check(parts[:count])
    assert (learner.skill().attempts, learner.skill().mastery) == (1, pytest.approx(0.8))


def test_a_second_try_and_a_copied_solution_earn_no_mastery(learner):
    first, *others = learner.deal(choice="first-order-specs").parts
    assert "Not correct" not in learner.check(action="hint", **{first.id: "98765"})
    learner.check(**{first.id: "98765"})
    assert 'class="result correct"' in learner.check([first])
    learner.check([first], action="solution")
    learner.check([first, *others])
    assert (learner.skill().attempts, learner.skill().mastery) == (1, 0)
    assert learner.deal().family == "first-order-specs"
    assert learner.deal(last="first-order-specs").family != "first-order-specs"


def test_an_exercise_stored_with_its_answers_alone_still_opens(learner):
    part = learner.deal(choice="first-order-specs").parts[0]
    this = update(Exercise).where(Exercise.learner_id == learner.id)
    learner.client.db.change(this.values(answers=json.dumps({part.id: "4321"}), counted=True))
    assert 'value="4321"' in learner.client.get(learner.path).text
    assert 'class="result correct"' in learner.check([part])
