"""Editable LaTeX: two main files, a style file of layout commands, and a file for each paper."""

import re

from problemgen.exam.key import Key, Part, Problem, Variant
from problemgen.lms.latex_blocks import Latex, centred_table
from problemgen.lms.packages import Exported
from problemgen.render import answers
from problemgen.resources import TEMPLATES


def export_latex(key: Key) -> Exported:
    latex = Latex(key.assets)
    notices = []
    texts = {"problemgen.sty": (TEMPLATES / "latex" / "problemgen.sty").read_text("utf-8")}
    inputs: dict[str, list[str]] = {"exams": [], "solutions": []}
    for number, variant in enumerate(key.variants, 1):
        latex.lost.clear()
        for kind, paths in inputs.items():
            paths.append(f"{kind}/{number:03}-{re.sub('[^A-Za-z0-9]', '', variant.id)[:20]}")
            texts[f"{paths[-1]}.tex"] = _paper(latex, key, variant, kind == "solutions")
        if latex.lost:
            whose = variant.student.id if variant.student else variant.id
            notices.append(
                f"The paper of {whose}: pdflatex cannot print {''.join(sorted(latex.lost))[:20]}, "
                "which was replaced."
            )
    for kind, paths in inputs.items():
        texts[f"{kind}.tex"] = main_file(key, paths)
    return Exported({name: text.encode() for name, text in texts.items()} | latex.images, notices)


def main_file(key: Key, paths: list[str]) -> str:
    body = "".join(f"\\input{{{path}}}\n" for path in paths)
    return (
        f"\\documentclass[11pt,twoside,{key.paper}paper]{{article}}\n\\usepackage[margin=2.2cm]{{geometry}}\n"
        f"\\usepackage{{problemgen}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )


def _paper(latex: Latex, key: Key, variant: Variant, solved: bool) -> str:
    student = variant.student
    fields = [
        key.course,
        key.title + ": Solutions" * solved,
        variant.id,
        student.name if student else "",
        student.id if student else "",
    ]
    pieces = ["\\begin{pgpaper}" + _braced(*map(latex.text, fields)) + "\n"]
    pieces += [] if solved else [latex.blocks(key.instructions)]
    pieces += [
        _problem(latex, number, problem, solved)
        for number, problem in enumerate(variant.problems, 1)
    ]
    return "".join(pieces) + "\\end{pgpaper}\n"


def _problem(latex: Latex, number: int, problem: Problem, solved: bool) -> str:
    title, points = (
        latex.text(answers.problem_heading(number, problem)),
        answers.points_text(problem.points),
    )
    pieces = [
        latex.blocks(problem.section),
        f"\n\\begin{{pgproblem}}{{{title}}}{{{points}}}\n",
        latex.blocks(problem.statement),
    ]
    for part in problem.parts:
        field = (
            rf"\pganswer{{{latex.inline(answers.answer_markdown(part))}}}"
            if solved
            else _field(latex, part)
        )
        fields = _braced(
            latex.text(answers.letter(part)), f"{part.points:g}", latex.inline(part.prompt)
        )
        pieces.append(f"\\pgpart{fields}\n  {field}\n")
    if not solved:
        pieces.append(f"\\pgnote{_braced(latex.text(problem.precision))}\n")
        pieces.append(f"\\pgspace{{{problem.workspace:g}cm}}\n")
    pieces.append("\\end{pgproblem}\n")
    return "".join(pieces) + (latex.blocks(problem.solution) if solved else "")


def _braced(*arguments: str) -> str:
    return "".join(f"{{{argument}}}" for argument in arguments)


def _field(latex: Latex, part: Part) -> str:
    if part.kind == "choice":
        return " ".join(
            rf"\pgchoice{{{latex.text(name) + ': ' if part.choices else ''}{latex.inline(shown)}}}"
            for name, shown in answers.choice_texts(part)
        )
    if part.kind == "routh-table":
        rows = part.marker.options.rows
        columns = (rows + 1) // 2
        cells = "".join(
            f"$s^{{{power}}}$" + r" & \pgcell" * columns + rf" \\ \cline{{2-{columns + 1}}} "
            for power in reversed(range(rows))
        )
        return centred_table(f"l|{'c|' * columns}", rf"\cline{{2-{columns + 1}}} {cells}" + "\n")
    label = f"${latex.math(part.label)} =$" if part.label else ""
    width = "3.4cm" if part.kind in ("number", "integer") else "11cm"
    return rf"\pgbox{{{label}}}{{{width}}}{{{latex.inline(answers.unit_markdown(part))}}}"
