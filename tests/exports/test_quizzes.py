"""The exports are read back here by the importers' rules, and answered from the key."""

import io
import re
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest

from problemgen.families.registry import built_in
from problemgen.lms.latex import export_latex
from problemgen.lms.moodle import export_moodle
from problemgen.lms.qti import export_qti
from tests.support import key_of, sym, tool

GAP = re.compile(r"\{(\d+):(NUMERICAL|MULTICHOICE):((?:\\.|[^}\\])*)\}")
TEXTBOOK = "problems: [{family: gain-range, level: easy, numbers: {a: 7, b: 11, gain: 1}}]"


@pytest.fixture(scope="module")
def everything():
    return key_of(f"problems: [{', '.join(built_in())}]", 2)


def clozes(key):
    quiz = ElementTree.fromstring(export_moodle(key).files[""])
    return quiz.findall("question[@type='cloze']")


def numerical_credit(gap, typed):
    for option in gap.split("~"):
        share, value, margin = re.match(r"(=|%\d+%)([-\d.]+):([\d.]+)", option).groups()
        if abs(typed - float(value)) <= float(margin):
            return 1 if share == "=" else int(share.strip("%")) / 100
    return 0


def test_every_family_becomes_a_cloze_question_with_its_figures(everything):
    questions = clozes(everything)
    assert len(questions) == 2 * len(built_in())
    for question in questions:
        text = question.findtext("questiontext/text")
        gaps = GAP.findall(text)
        assert len(gaps) == len(re.findall(r"\{\d*:", text)) > 0
        assert all(int(weight) and re.search("(^|~)=", body) for weight, _, body in gaps)
        shipped = {file.get("name") for file in question.findall("questiontext/file")}
        assert set(re.findall(r'@@PLUGINFILE@@/([^"]+)', text)) == shipped


def test_the_keys_numbers_earn_full_marks_in_moodle(everything):
    problems = [problem for variant in everything.variants for problem in variant.problems]
    owners = [variant.id for variant in everything.variants for _ in variant.problems]
    texts = {q.findtext("name/text"): q.findtext("questiontext/text") for q in clozes(everything)}
    tried = 0
    for index, (problem, owner) in enumerate(zip(problems, owners, strict=True)):
        number = index % len(built_in()) + 1
        text = texts[f"Problem {number}: {problem.title} ({owner})"]
        for part in problem.parts:
            if part.kind == "number" and re.fullmatch(r"[-\d./]+", part.correct):
                asked = text.split(f"<strong>({part.id[-1]})</strong>")[1].split("</p>")[0]
                (gap,) = (body for _, kind, body in GAP.findall(asked) if kind == "NUMERICAL")
                assert numerical_credit(gap, float(sym(part.correct))) == 1
                assert numerical_credit(gap, -98765.4) == 0
                tried += 1
    assert tried > 40


def test_a_textbook_problem_is_marked_in_moodle_within_its_tolerance():
    (question,) = clozes(key_of(TEXTBOOK))
    *_, (_, _, gain), (_, _, frequency) = GAP.findall(question.findtext("questiontext/text"))
    assert [numerical_credit(gain, typed) for typed in (1386, 1390, 1410)] == [1, 1, 0]
    assert [numerical_credit(frequency, typed) for typed in (8.77, 77)] == [1, 0]


def package(key, **options):
    files = zipfile.ZipFile(io.BytesIO(export_qti(key, **options).files[""]))
    manifest = ElementTree.fromstring(files.read("imsmanifest.xml"))
    listed = [file.get("href") for file in manifest.findall(".//{*}file")]
    assert sorted([*listed, "imsmanifest.xml"]) == sorted(files.namelist())
    return ElementTree.fromstring(files.read(listed[0]))


def test_canvas_picks_one_variant_whose_lists_add_up_to_full_marks(everything):
    groups = package(everything).findall(".//{*}section/{*}section")
    assert len(groups) == len(built_in())
    for group in groups:
        assert group.findtext(".//{*}selection_number") == "1"
        assert len(group.findall("{*}item")) == 2
        for item in group.findall("{*}item"):
            added = [float(score.text) for score in item.findall(".//{*}setvar[@action='Add']")]
            lists = item.findall(".//{*}response_lid")
            assert len(added) == len(lists)
            assert not lists or sum(added) == pytest.approx(100, abs=0.05)
            text = item.findtext("{*}presentation/{*}material/{*}mattext")
            assert re.findall(r"\[(p\d+)\]", text) == [f"p{n + 1}" for n in range(len(lists))]


def test_a_numeric_canvas_question_brackets_the_answer():
    quiz = package(key_of(TEXTBOOK), numeric=True)
    bounds = [float(quiz.findtext(f".//{{*}}{tag}")) for tag in ("vargte", "varlte")]
    assert bounds == pytest.approx([0.99 * 77**0.5, 1.01 * 77**0.5])


def test_pdflatex_compiles_every_family(tmp_path):
    files = export_latex(key_of(f"problems: [{', '.join(built_in())}]")).files
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    documents = [name for name, data in files.items() if b"\\begin{document}" in data]
    assert documents
    for name in documents:
        command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", name]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-1500:]
