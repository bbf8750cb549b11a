import pytest

from problemgen import InputError
from problemgen.exam.roster import Directory, doubts_about, read_roster
from problemgen.files.text import Source

EXPORTS = {
    "plain": "ID , Full Name\n0042,Ann Lee\n",
    "canvas": "Student,ID,SIS User ID,SIS Login ID,Section,HW (12)\n,,,,,Manual Posting\n"
    '    Points Possible,,,,,10\n"Lee, Ann",901,0042,alee,A,7\n"Student, Test",999,,f00,A,\n',
    "moodle": "First name,Last name,ID number,Institution,Department,Email address\n"
    "Ann,Lee,0042,,,alee@example.edu\n",
    "moodle in German": (
        "Vorname;Nachname;ID-Nummer;E-Mail-Adresse\nAnn;Lee;0042;alee@example.edu\n"
    ),
    "blackboard": (
        '"Last Name"\t"First Name"\t"Username"\t"Student ID"\n"Lee"\t"Ann"\t"alee"\t"0042"\n'
    ),
    "brightspace": (
        "OrgDefinedId,Username,Last Name,First Name,End-of-Line Indicator\n#0042,#alee,Lee,Ann,#\n"
    ),
}


def read(text, notices=None):
    return read_roster(
        Source("class.csv", text.encode("utf-16")), [] if notices is None else notices
    )


@pytest.mark.parametrize("text", EXPORTS.values(), ids=EXPORTS)
def test_each_export_gives_the_one_student(text):
    (student,) = read(text)
    assert student.id == "0042"
    assert student.name in ("Ann Lee", "Lee, Ann")


def test_rows_that_are_left_out_are_reported():
    notices = []
    read(EXPORTS["canvas"], notices)
    assert [notice.split(":")[0][-6:] for notice in notices] == ["line 2", "line 3", "line 5"]


@pytest.mark.parametrize("typed", ["0042", "42", "42.0", "#0042", "ALEE@example.edu", "lee, ann"])
def test_a_student_is_found_again(typed):
    assert Directory(read(EXPORTS["moodle"])).find(typed).id == "0042"


def test_ids_that_differ_only_in_zeros_are_never_confused():
    directory = Directory(read("id,name\n042,A\n0042,B\n"))
    assert directory.find("042").name == "A"
    assert directory.find("42") is None


@pytest.mark.parametrize(
    ("text", "clue"),
    [
        ("id,name\n1,A\n1,B\n", "line 3: the id '1' is also on line 2"),
        ("id,name\n1,A\n,B\n", "line 3: 'B' has no id"),
        ("id,name\n1.23457E+11,A\n", "Format that column as text"),
        ("id,name\n1,Lee, Ann\n", "in quotes"),
        ("id,name\n", "no students"),
        ("1,Ann\n", "no header"),
    ],
)
def test_a_bad_roster_is_explained(text, clue):
    with pytest.raises(InputError, match=clue):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "id,Name,First Name\n0042,Ann Lee,Ann",
        "id,Name,Surname\n0042,Ann Lee,Lee",
        "id,Name,Surname\n0042,Ann,Lee",
        "id,Name\n0042.0,Ann Lee",
        "id,Name,Vorname\n0042,Lee,Ann",
        "id,Name,First Name,Last Name\n0042,Ann Lee,Ann,Lee",
        "S.No,Reg No,Name of Student\n1,0042,Ann Lee",
        "Enrolment No.,Name of the Student\n0042,Ann Lee",
        "Last Name,First Name,Username,Student ID\nLee,Ann,al,0042\nD_PreviewUser,J,d_previewuser,",
    ],
)
def test_the_id_and_the_name_come_out_once(text):
    assert [(student.id, student.name) for student in read(text)] == [("0042", "Ann Lee")]


@pytest.mark.parametrize("number", ["901", "00901"])
def test_canvas_own_id_never_stands_for_another_students_number(number):
    notices = []
    text = f"Student,ID,SIS User ID,SIS Login ID\nAnn,901,,alee\nBob,77,{number},bob\nCy,78,,cy"
    students = read(text, notices)
    assert [student.id for student in students] == ["alee", number, "78"]
    assert Directory(students).find("901").name == "Bob"
    assert "go by alee" in notices[0]


@pytest.mark.parametrize(
    ("row", "clue"),
    [
        ('7,"Lee, Ann",', "same name as 0042"),
        ("7,Ann Roe,al@example.edu", "same login as 0042"),
        ("42,Bob Roe,", "Bob Roe got no paper"),
        ("42,LEE Ann,", None),
        ("42,Ann Roe,al@example.edu", None),
        ("7,Bob Roe,", None),
    ],
)
def test_a_later_roster_that_disagrees_about_a_person_is_reported(row, clue):
    header = "id,name,email\n"
    doubts = doubts_about(read(header + row), read(header + "0042,Ann Lee,al@example.edu"))
    assert [clue in doubt for doubt in doubts] == ([True] if clue else [])
