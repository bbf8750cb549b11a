import pytest
from openpyxl import Workbook, load_workbook

import problemgen
from tests.support import run, write_sheet

# Each @ marks where the new column belongs; ~ stands for the at sign.
CANVAS = (
    "\ufeffStudent,ID,SIS User ID,SIS Login ID,Section,HW 1 (12),Current Score@\r\n"
    ",,,,,Manual Posting,@\r\n"
    "    Points Possible,,,,,10.00,(read only)@\r\n"
    '"Müller, Zoë",42,0041,s41,A,7.50,75.00@\r\n'
    '"Lee, Ann",902,0042,s42,A,EX,@\r\n'
    '"Away, Al",903,0043,s43,A,N/A,@\r\n'
    '"Student, Test",41,,f00,A,,@\r\n'
)
MOODLE = (
    '"First name","Last name","ID number",Institution,Department,"Email address",'
    '"Quiz: HW (Real)","Course total (Real)","Last downloaded from this course"@\n'
    "Zoë,Müller,0041,,,s41~example.edu,7.50,7.50,1790000000@\n"
    'Ann,"Lee ""Jr""",,,,s42~example.edu,-,-,1790000000@\n'
    "Al,Away,0043,,,s43~example.edu,-,-,1790000000@\n"
)


def with_column(text, cells=None):
    for cell in cells or ():
        text = text.replace("@", f",{cell}", 1)
    return text.replace("@", "").replace("~", "@").encode("utf-8", "surrogateescape")


@pytest.fixture
def sheet(key, tmp_path):
    def answer(variant, part):
        is_right = {"0041": True, "0042": part.id != "1e"}.get(variant.student.id)
        return part.correct if is_right else ""

    return write_sheet(tmp_path / "a.csv", key, answer)


@pytest.fixture
def fill(exam, sheet, tmp_path):
    def filled(path):
        problemgen.grade(
            exam / "key.json",
            sheet,
            out=tmp_path / "out",
            gradebook=path,
            column="Midterm",
            feedback=False,
        )
        return tmp_path / "out" / "gradebooks" / f"filled-{path.name}"

    return filled


@pytest.mark.parametrize(
    ("export", "cells"),
    [
        (CANVAS, ["Midterm", "", 40, 40, 38, "", ""]),
        (MOODLE, ["Midterm", 40, 38, ""]),
        (MOODLE.replace("Al,", "Ren\udce9,"), ["Midterm", 40, 38, ""]),
    ],
    ids=["canvas", "moodle", "stray byte"],
)
def test_the_new_column_is_filled_and_all_else_is_untouched(exam, sheet, tmp_path, export, cells):
    book, out = tmp_path / "book.csv", tmp_path / "out"
    book.write_bytes(with_column(export))
    options = ["--out", out, "--gradebook", book, "--column", "Midterm", "--no-feedback"]
    done = run("grade", exam / "key.json", sheet, *options)
    assert done.returncode == 0, done.stderr
    assert (out / "gradebooks" / "filled-book.csv").read_bytes() == with_column(export, cells)
    assert book.read_bytes() == with_column(export)


@pytest.mark.parametrize(
    ("export", "before", "after"),
    [
        (
            CANVAS,
            ["Midterm (7)", "", "20.00", "", 3, "EX", ""],
            ["Midterm (7)", "", "20.00", 20, 19, "EX", ""],
        ),
        (
            MOODLE,
            ["Assignment: Midterm (Real)", "-", 3, "-"],
            ["Assignment: Midterm (Real)", 40, 38, "-"],
        ),
    ],
    ids=["canvas", "moodle"],
)
def test_a_column_that_is_there_is_filled_in_place(fill, tmp_path, export, before, after):
    (tmp_path / "book.csv").write_bytes(with_column(export, before))
    assert fill(tmp_path / "book.csv").read_bytes() == with_column(export, after)


def test_a_workbook_gains_the_column(fill, tmp_path):
    rows = [("First name", "ID number"), ("Zoë", "0041"), ("Al", "0043")]
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    filled = list(load_workbook(fill(tmp_path / "book.xlsx")).active.values)
    assert filled == [(*row, cell) for row, cell in zip(rows, ["Midterm", 40, None], strict=True)]
