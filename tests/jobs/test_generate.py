import errno

import pytest
from openpyxl import load_workbook

import problemgen
from problemgen import InputError
from problemgen.exam.key import load_key
from problemgen.jobs import printing
from problemgen.jobs.generate import add_papers
from tests.support import read_rows


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_one_seed_gives_the_same_bytes_whatever_the_workers(tmp_path):
    for name, workers in (("a", 1), ("b", 2)):
        problemgen.generate(
            "midterm", variants=25, seed=7, out=tmp_path / name, split=True, workers=workers
        )
    first = contents(tmp_path / "a")
    assert first == contents(tmp_path / "b")
    assert len(first) == 5 + 2 * 25


def test_without_a_seed_one_is_drawn_and_recorded(tmp_path):
    made = [problemgen.generate("midterm", variants=1, out=tmp_path / name) for name in "ab"]
    assert made[0].seed != made[1].seed
    assert len(made[0].seed) == 32
    assert load_key(tmp_path / "a" / "key.json").seed == made[0].seed


def test_the_blank_sheets(exam, key):
    rows = read_rows(exam / "responses.csv")
    assert list(rows[0]) == ["variant", "student", *key.part_ids]
    sheet = load_workbook(exam / "responses.xlsx").active
    assert sheet["B2"].value == rows[0]["student"] == "0041"
    assert {cell.number_format for row in sheet.iter_rows() for cell in row} == {"@"}


def test_another_key_is_replaced_only_by_force_and_then_kept(tmp_path):
    problemgen.generate("midterm", variants=1, seed=1, out=tmp_path)
    (tmp_path / "responses.csv").write_text("filled in")
    before = contents(tmp_path)
    for seed in (2, None):
        with pytest.raises(InputError, match="--force"):
            problemgen.generate("midterm", variants=1, seed=seed, out=tmp_path)
    problemgen.generate("midterm", variants=1, seed=1, out=tmp_path)
    assert contents(tmp_path) == before
    problemgen.generate("midterm", variants=1, seed=2, out=tmp_path, force=True)
    (kept,) = tmp_path.glob("replaced-*")
    assert (
        (kept / "key.json").read_bytes()
        == before["key.json"]
        != (tmp_path / "key.json").read_bytes()
    )
    assert (kept / "responses.csv").read_text() == "filled in"


def test_a_failure_midway_leaves_everything_as_it_was(tmp_path, monkeypatch):
    problemgen.generate("midterm", variants=1, seed=1, out=tmp_path)
    before = contents(tmp_path)

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(printing, "write_file", full)
    with pytest.raises(InputError, match="No space left"):
        problemgen.generate("midterm", variants=1, seed=2, out=tmp_path, force=True)
    assert contents(tmp_path) == before


def test_late_students_leave_every_other_paper_as_it_was(tmp_path):
    roster = tmp_path / "roster.csv"
    roster.write_text("id,name\n001,A\n002,B\n")
    problemgen.generate("midterm", roster=roster, seed=1, out=tmp_path, split=True)
    old, old_files = load_key(tmp_path / "key.json"), contents(tmp_path / "exams")
    roster.write_text("id,name\n0,Late\n2,B\n")
    assert len(add_papers(tmp_path / "key.json", roster=roster).variants) == 1
    new = load_key(tmp_path / "key.json")
    assert new.variants[:2] == old.variants
    assert new.variants[2].student.name == "Late"
    assert old_files.items() < contents(tmp_path / "exams").items()
    assert len(read_rows(tmp_path / "responses.csv")) == 3
    assert add_papers(tmp_path / "key.json", roster=roster).variants == ()
