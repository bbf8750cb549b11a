"""What the quiz exports share: variants grouped by problem, and HTML that an LMS can show."""

import base64
import re
from dataclasses import dataclass, field
from hashlib import blake2b
from html import escape

from problemgen.document.figures import Diagram, Image, Plot
from problemgen.exam.key import Key, Problem
from problemgen.render import answers
from problemgen.render.html import Html
from problemgen.render.pictures import png
from problemgen.render.terminal_math import plain_text

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass
class Exported:
    files: dict[str, bytes]
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Group:
    """Every paper's version of one problem, from which the LMS draws one."""

    name: str
    problems: list[tuple[str, Problem]]


def groups_of(key: Key, notices: list[str]) -> list[Group]:
    by_number: dict[str, list[tuple[str, Problem]]] = {}
    for variant in key.variants:
        ordered = sorted(
            enumerate(variant.problems, 1),
            key=lambda each: [int(n) for n in re.findall(r"\d{1,9}", each[1].entry)] or [each[0]],
        )
        for number, (_, problem) in enumerate(ordered, 1):
            by_number.setdefault(str(number), []).append((variant.id, problem))
    slots = [
        [problem.entry.partition(".")[0] for problem in variant.problems]
        for variant in key.variants
    ]
    if any(len(set(each)) < len(each) and all(each) for each in slots):
        notices.append(
            "A pool gives several problems. The LMS draws each alone, so a student may get two of "
            "one family."
        )
    groups = []
    for place, problems in by_number.items():
        titles = {problem.title for _, problem in problems}
        groups.append(
            Group(
                f"Problem {place}"
                + (f": {min(titles)}" if len(titles) == 1 and min(titles) else ""),
                problems,
            )
        )
    return groups


def xml_text(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


class LmsHtml(Html):
    """LaTeX for the LMS's MathJax, and figures as files under `prefix`."""

    def __init__(self, key: Key, prefix: str) -> None:
        super().__init__(key.assets)
        self.images: dict[str, bytes] = {}
        self._prefix = prefix

    def math(self, tex: str, display: bool = False) -> str:
        return f"$${self.text(tex)}$$" if display else rf"\({self.text(tex)}\)"

    def wide(self, content: str) -> str:
        return f'<div style="text-align: center; overflow-x: auto">{content}</div>'.replace(
            '<table class="routh">', '<table cellpadding="6" style="margin: auto">'
        )

    def figure(self, figure: Diagram | Plot | Image) -> str:
        box = self.column.figure(figure)
        data = (
            base64.b64decode(self.column.assets[figure.asset])
            if isinstance(figure, Image)
            else png(box)
        )
        name = blake2b(data, digest_size=8).hexdigest() + (
            ".png" if data.startswith(b"\x89PNG") else ".jpg"
        )
        self.images[name] = data
        alt = self.text(plain_text(figure.alt)).replace('"', "&quot;")
        return f'<img src="{escape(self._prefix)}{name}" alt="{alt}" width="{1.5 * box.width:.0f}">'

    def solution(self, problem: Problem) -> str:
        listed = "".join(
            f"<li>{answers.letter(part)} {self.inline(answers.answer_markdown(part))}</li>"
            for part in problem.parts
        )
        return f"<ul>{listed}</ul>{self.blocks(problem.solution)}"
