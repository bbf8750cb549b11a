import json
import subprocess
import sys

import pytest

from tests.support import run, write_sheet


def test_help_and_version():
    assert "Examples:" in run("--help").stdout
    assert run("--version").stdout.startswith("problemgen 0.")


def test_help_loads_none_of_the_heavy_libraries():
    script = "import sys, problemgen.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True
    ).stdout.split()
    assert "typer" in loaded
    assert not {"sympy", "numpy", "reportlab", "pydantic", "jinja2"} & set(loaded)


def test_solve(tmp_path):
    done = run("solve", "gain-range", "G=K/(s(s+7)(s+11))", "--json", "--pdf", tmp_path / "a.pdf")
    assert json.loads(done.stdout)["results"]["range"] == "(0, 1386)"
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert "s³ + 18s² + 77s + K = 0" in run("solve", "gain-range", "G=K/(s(s+7)(s+11))").stdout


def test_grade_prints_a_summary(exam, key, tmp_path):
    done = run("grade", exam / "key.json", write_sheet(tmp_path / "a.csv", key), "--out", tmp_path)
    assert done.returncode == 0
    assert "8 graded: mean 100.0%" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "clue"),
    [
        ("generate midtrem --variants 1 --out o", "Did you mean 'midterm'"),
        ("generate midterm --out o", "--variants"),
        ("generate midterm --variants 0 --out o", "from 1 to"),
        ("generate midterm --variants 1 --out file/o", "file/o: cannot be written"),
        ("generate midterm --roster nowhere.csv --out o", "nowhere.csv: cannot be read"),
        ("generate midterm --variants 1 --font file --out o", "not a TrueType font"),
        ("grade file file --out o", "file, line 1, column 1: the key is damaged"),
        ("solve routh s+1", "NAME=VALUE"),
    ],
)
def test_bad_input_gets_one_line_and_a_failing_status(tmp_path, arguments, clue):
    (tmp_path / "file").write_text("x")
    done = run(*arguments.split(), cwd=tmp_path)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert clue in line
