import pytest

from problemgen.lms.gradebooks import LMS_NAMES
from problemgen.service.store import jobs
from tests.service.client import PASSWORD, ROSTER, Quiz, rows_of, value_of
from tests.support import write_sheet


def test_signing_in_and_out(owner, visitor):
    page = visitor.get("/exams")
    assert page.url.path == "/login"
    visitor.csrf = value_of("csrf", page)
    assert visitor.fill("/login", email="owner@example.edu", password="wrong").status_code == 401
    page = visitor.fill("/login", email="Owner@example.edu", password=PASSWORD)
    assert page.url.path == "/exams"
    visitor.fill("/logout", csrf=value_of("csrf", page))
    assert visitor.get("/exams").url.path == "/login"


def test_every_page_and_download(quiz, owner, visitor):
    page = visitor.post(f"{quiz.links[0]}/1", data={quiz.part.id: quiz.part.model_answer})
    tabs = ("", "/progress", "/students", "/review", "/report", "/regrade", "/log")
    paths = ["/exams", "/exams/new", "/account", "/lms", "/samples/routh-table", quiz.paper]
    for each in (page, *map(owner.get, paths + [quiz.path + tab for tab in tabs])):
        assert each.status_code == 200, each.url
        assert "<i>L" not in each.text
        assert "<b>1" not in each.text
    made = ("moodle.xml", "canvas-qti.zip", "canvas-qti-numeric.zip", "latex.zip")
    for name in made:
        owner.fill(f"{quiz.path}/files", name=name)
    owner.work()
    assert [job.error for job in jobs.jobs_of(owner.db, quiz.id)] == []
    files = (*made, "exams.pdf", "solutions.pdf", "key.json", "responses.csv", "responses.xlsx")
    results = ("grades.xlsx", "grades.json", "report.pdf", *(f"{lms}.csv" for lms in LMS_NAMES))
    for tail in [f"files/{name}" for name in files] + [f"results/{name}" for name in results]:
        assert owner.get(f"{quiz.path}/{tail}").status_code == 200, tail
    rows = rows_of(owner.get(f"{quiz.path}/results/grades.csv"))
    assert float(rows[0][quiz.part.id]) == pytest.approx(quiz.part.points, abs=0.01)


def test_results_before_anyone_has_answered(quiz, owner):
    for tail in ("report", "results/report.pdf", "results/grades.csv", "results/grades.json"):
        assert owner.get(f"{quiz.path}/{tail}").status_code == 200


def test_an_override_settles_a_review_and_is_logged(quiz, owner, visitor):
    visitor.post(f"{quiz.links[0]}/1", data={quiz.part.id: "(("})
    assert "<code>((</code>" in owner.get(f"{quiz.path}/review").text
    form = {"part": quiz.part.id, "points": "1", "why": "Seen on paper", "back": "review"}
    for fault in ({"why": ""}, {"points": "99"}, {"points": "nan"}, {"part": "9z"}):
        assert owner.fill(f"{quiz.paper}/override", **form | fault).status_code == 422
    assert "Nothing is waiting" in owner.fill(f"{quiz.paper}/override", **form).text
    assert quiz.scores()[0] == 1
    for page in (owner.get(f"{quiz.path}/log"), owner.get(quiz.paper), visitor.get(quiz.links[0])):
        assert "Seen on paper" in page.text


def test_a_sheet_a_regrade_and_a_late_student(quiz, owner, tmp_path):
    sheet = write_sheet(tmp_path / "sheet.csv", quiz.key).read_bytes()
    owner.fill(f"{quiz.path}/sheet", {"sheet": ("sheet.csv", sheet)})
    owner.work()
    full = quiz.key.variants[0].points
    assert quiz.scores() == [full, full]
    form = {f"fate-{quiz.part.id}": "drop", "accept-1b": "2*{correct}", "why": "Unclear"}
    assert owner.fill(f"{quiz.path}/regrade", **form).status_code == 200
    owner.work()
    assert quiz.scores()[0] == pytest.approx(full - quiz.part.points)
    assert "2*{correct}</textarea>" in owner.get(f"{quiz.path}/regrade").text
    owner.fill(f"{quiz.path}/students", {"roster": ("r.csv", f"{ROSTER}003,Cy,cy@example.edu\n")})
    owner.work()
    assert len(quiz.scores()) == 3
    owner.fill(f"{quiz.path}/delete", confirm="delete")
    assert owner.get(quiz.path).status_code == owner.get(quiz.links[0]).status_code == 404


def test_an_exam_from_the_catalogue_and_from_its_key(owner):
    form = {"use-gain-range": "on", "points-gain-range": "7", "form-gain-range": "open"}
    form |= {"level-gain-range": "easy", "paper": "a4", "convention": "nise", "tolerance": "1%"}
    quiz = Quiz(owner, variants="2", **form)
    assert [variant.points for variant in quiz.key.variants] == [7, 7]
    key = owner.get(f"{quiz.path}/files/key.json").content
    copy = owner.fill("/exams", {"key": ("key.json", key)}).url.path
    owner.work()
    assert owner.get(f"{copy}/files/key.json").content == key


def test_a_faulty_upload_is_explained(owner):
    assert owner.fill("/exams", {"bank": ("b.yaml", "problems: [")}).status_code == 422
    path = owner.fill("/exams", {"key": ("mine.json", "{}")}).url.path
    owner.work()
    assert "mine.json:" in owner.get(path).text
