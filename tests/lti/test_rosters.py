from problemgen.service.store import exams
from tests.lti.fake.records import SPEC
from tests.lti.tool import on_moodle


def fetch(assignment):
    assignment.tool.fill(f"{assignment.path}/lms", action="roster")
    assignment.tool.work()
    return assignment.lms_tab()


def test_every_page_of_the_roster_gets_papers_once(lms, assignment):
    lms.page_size, students = 3, {f"s{number}" for number in range(7)}
    for user in sorted(students):
        lms.course.enrol(user)
    lms.course.enrol("left", status="Inactive")
    for role in ["Assistant", "Mentor"] + ["TestStudent"] * (lms.name == "canvas"):
        lms.course.enrol(role, role)
    points = assignment.answer("s3")
    for _ in range(2):
        assert "each with a paper: 7" in fetch(assignment)
    named = {user: (paper.student, paper.name) for user, paper in assignment.papers.items()}
    assert named == {user: (f"{user}@example.edu", f"Name of {user}") for user in students}
    assert len(exams.papers_of(assignment.db, assignment.id)) == 7

    assignment.override("s6", "2")  # who has never launched
    assert assignment.deliver() == {"s3": points, "s6": 2}


@on_moodle
def test_one_courses_fault_is_shown_and_holds_up_no_other(lms, assignment):
    closed = lms.add_activity(lms.add_course("Closed"))
    lms.deep_link(f"exam:{assignment.id}", closed)
    lms.launch("teacher", closed, claims={f"{SPEC}lti-nrps/claim/namesroleservice": None})
    lms.launch("teacher", assignment.activity)
    lms.course.enrol("ada")
    lms.outage = 503
    assert "could not take our request for a token (status 503)" in fetch(assignment)
    lms.outage = None
    assert "Closed. The LMS does not offer its roster" in fetch(assignment)
    assert assignment.papers.keys() == {"ada"}
