"""Moodle XML: a category of cloze questions for each problem."""

import base64
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from grader.notation.writing import rounded
from problemgen.exam.key import Key, Part, Problem
from problemgen.lms.packages import Exported, Group, LmsHtml, groups_of, xml_text
from problemgen.lms.recast import RECAST_AS, ChoiceGap, Gap, Line, has_no_number, recast
from problemgen.render import answers

_SCALES = (1, 2, 4, 10, 20, 100, 1000)


class _MoodleHtml(LmsHtml):
    def text(self, text: str) -> str:
        # Moodle would take {1:NUMERICAL: or {#1} in an instructor's text for a gap.
        return re.sub(r"\{(?=\d*:|#)", "{ ", super().text(text))


def export_moodle(key: Key) -> Exported:
    notices = ["Moodle marks each gap alone: there is no follow-through."]
    quiz = Element("quiz")
    for group in groups_of(key, notices):
        path = "/".join(
            name.replace("/", "//") for name in (key.title.strip("/ ") or "problemgen", group.name)
        )
        _text(
            SubElement(SubElement(quiz, "question", type="category"), "category"),
            f"$course$/top/{path}",
        )
        peers = _peers(group)
        found: dict[str, None] = {}
        for variant, problem in group.problems:
            asked = [
                (part, recast(part, peers[problem.entry, part.name])) for part in problem.parts
            ]
            found |= dict.fromkeys(
                _notice(group, part, lines, peers[problem.entry, part.name])
                for part, lines in asked
            )
            if kept := [(part, lines) for part, lines in asked if lines and part.points]:
                _question(quiz, key, f"{group.name} ({variant})", problem, kept)
        notices += filter(None, found)
    indent(quiz)
    return Exported({"": tostring(quiz, "UTF-8", xml_declaration=True)}, notices)


def _peers(group: Group) -> dict[tuple[str, str], list[Part]]:
    peers: dict[tuple[str, str], dict[str, Part]] = {}
    for _, problem in group.problems:
        for part in problem.parts:
            peers.setdefault((problem.entry, part.name), {}).setdefault(_shape(part), part)
    return {name: list(parts.values()) for name, parts in peers.items()}


def _shape(part: Part) -> str:
    """Answers that differ only in their numbers need the same gaps, so one stands for all."""
    return re.sub(r"(?<![\^\d])-?\d+(?:[./]\d+)?", "0", part.correct)


def _notice(group: Group, part: Part, lines: list[Line], peers: Sequence[Part]) -> str:
    name = f"{group.name}, {answers.letter(part)}"
    if not lines:
        return f"{name}: left out; Moodle cannot mark a {part.kind} answer of this form."
    if has_no_number(peers):
        return f"{name}: recast as finite, infinite or undefined, and a number."
    return f"{name}: recast as {RECAST_AS[part.kind]}." if part.kind in RECAST_AS else ""


def _text(parent: Element, text: str) -> None:
    SubElement(parent, "text").text = xml_text(text)


def _question(
    quiz: Element, key: Key, name: str, problem: Problem, asked: list[tuple[Part, list[Line]]]
) -> None:
    question = SubElement(quiz, "question", type="cloze")
    _text(SubElement(question, "name"), name[-250:])
    front, back = _MoodleHtml(key, "@@PLUGINFILE@@/"), _MoodleHtml(key, "@@PLUGINFILE@@/")
    counts = [
        sum(not isinstance(piece, str) for line in lines for piece in line) for _, lines in asked
    ]
    points = [part.points for part, _ in asked]
    # Weights must be whole numbers. The quiz scales their sum to the question's mark.
    fitting = (
        s
        for s in _SCALES
        if all(
            p * s >= n and abs(p * s - round(p * s)) < 1e-6
            for p, n in zip(points, counts, strict=True)
        )
    )
    scale = next(fitting, _SCALES[-1])
    body = [front.blocks(problem.statement)]
    for (part, lines), count in zip(asked, counts, strict=True):
        each, spare = divmod(max(count, round(part.points * scale)), count)
        weights = iter([each] * (count - spare) + [each + 1] * spare)
        shown = (
            "".join(
                front.inline(p.strip()).join(" " * 2)
                if isinstance(p, str)
                else _gap(p, next(weights), front)
                for p in line
            )
            for line in lines
        )
        body.append(
            f"<p><strong>{answers.letter(part)}</strong> "
            f"{front.inline(part.prompt)}<br>{'<br>'.join(shown)}</p>"
        )
    body.append(
        "<p><em>Enter plain decimals, such as -0.25: no fractions, commas or units. "
        f"{front.text(problem.precision.replace(' exactly, or', ''))}</em></p>"
    )
    for tag, html, text in (
        ("questiontext", front, "\n".join(body)),
        ("generalfeedback", back, back.solution(problem)),
    ):
        element = SubElement(question, tag, format="html")
        _text(element, text)
        for file, data in html.images.items():
            SubElement(
                element, "file", name=file, path="/", encoding="base64"
            ).text = base64.b64encode(data).decode()
    SubElement(question, "penalty").text = "0"
    SubElement(question, "hidden").text = "0"


def _decimal(value: Fraction) -> str:
    return f"{Decimal(rounded(value, 12)):f}"


def _inside_gap(text: str, html: LmsHtml) -> str:
    """A tilde or a backslash cannot be escaped, so each becomes its nearest look-alike."""
    plain = html.text(" ".join(text.replace("~", "∼").replace("\\", "∖").split()))
    return plain.replace("}", r"\}").replace("#", r"\#")


def _gap(gap: Gap, weight: int, html: LmsHtml) -> str:
    if isinstance(gap, ChoiceGap):
        kind = "MULTICHOICE"
        options = [
            ("=" if option == gap.right else "%0%")
            + _inside_gap(option, html)
            + _feedback("" if option == gap.right else gap.messages.get(option, ""), html)
            for option in gap.options
        ]
    else:
        kind = "NUMERICAL"
        options = [
            ("=" if band.credit == 1 else f"%{round(100 * band.credit)}%")
            + f"{_decimal(band.value)}:{_decimal(band.margin)}{_feedback(band.message, html)}"
            for band in gap.bands
        ]
    return f"{{{weight}:{kind}:{'~'.join(options)}}}"


def _feedback(message: str, html: LmsHtml) -> str:
    return f"#{_inside_gap(message, html)}" if message else ""
