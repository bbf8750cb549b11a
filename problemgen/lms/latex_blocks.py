"""A document as LaTeX that pdflatex compiles, with its figures in TikZ."""

import base64
import unicodedata
from collections.abc import Iterable, Mapping
from hashlib import blake2b

from problemgen.document import blocks as doc
from problemgen.document.blocks import AnyBlock
from problemgen.document.figures import Diagram, Image, Plot
from problemgen.document.markdown import spans
from problemgen.render.block_layout import Column
from problemgen.render.boxes import Box, Circle, Shape
from problemgen.render.pictures import flattened

_ESCAPES = {c: f"\\{c}" for c in "&%$#_{}"} | {c: f"{{{c}}}" for c in "[]"}
_ESCAPES |= {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\textquotedbl{}",
}
_SYMBOLS = {
    "−": "-",
    "≈": r"\approx",
    "≤": r"\le",
    "≥": r"\ge",
    "∞": r"\infty",
    "±": r"\pm",
    "×": r"\times",
    "→": r"\to",
    "Ω": r"\Omega",
}
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
).split()
_SYMBOLS |= {chr(0x3B1 + index): f"\\{name}" for index, name in enumerate(_GREEK) if name != "o"}
_IN_T1 = frozenset(map(chr, range(0xA0, 0x180))) - frozenset("ĦħĸĿŀŉŦŧſ") | frozenset(
    "–—‘’“”…•€ȘșȚț"
)


def centred_table(columns: str, rows: str) -> str:
    return f"\\pgcentre{{\\begin{{tabular}}{{{columns}}}\n{rows}\\end{{tabular}}}}\n"


class Latex:
    def __init__(self, assets: Mapping[str, str]) -> None:
        self._column = Column(480, assets=assets)
        self.images: dict[str, bytes] = {}
        self.lost: set[str] = set()
        """Characters that pdflatex has no font for."""

    def _foreign(self, character: str) -> str:
        if character in _SYMBOLS:
            return rf"\ensuremath{{{_SYMBOLS[character]}}}"
        if character.isascii() or character in _IN_T1:
            return character if character.isprintable() else " "
        self.lost.add(character)
        base = unicodedata.normalize("NFKD", character)[:1]
        return base if base.isascii() and base.isalnum() else "?"

    def text(self, text: str) -> str:
        return "".join(_ESCAPES.get(character) or self._foreign(character) for character in text)

    def math(self, tex: str) -> str:
        return (
            "".join(map(self._foreign, tex))
            .replace("{align*}", "{aligned}")
            .replace("{align}", "{aligned}")
        )

    def inline(self, markdown: str) -> str:
        pieces = []
        for span in spans(markdown):
            piece = f"${self.math(span.text)}$" if span.kind == "math" else self.text(span.text)
            for command, applies in (
                ("texttt", span.kind == "code"),
                ("emph", span.italic),
                ("textbf", span.bold),
            ):
                piece = rf"\{command}{{{piece}}}" if applies else piece
            pieces.append(r"\newline " if span.kind == "break" else piece)
        return "".join(pieces)

    def blocks(self, blocks: Iterable[AnyBlock]) -> str:
        return "".join(map(self._block, blocks))

    def _block(self, block: AnyBlock) -> str:
        match block:
            case doc.Paragraph():
                return f"\n{self.inline(block.text)}\n"
            case doc.Heading():
                return f"\n\\subsubsection*{{{self.inline(block.text)}}}\n"
            case doc.Formula():
                return f"\\pgformula{{{self.math(block.tex)}}}\n"
            case doc.Items():
                name = "enumerate" if block.numbered else "itemize"
                items = "".join(f"  \\item {self.inline(item)}\n" for item in block.items)
                return f"\\begin{{{name}}}\n{items}\\end{{{name}}}\n" if items else ""
            case doc.Table():
                head, *rows = (
                    " & ".join(map(self.inline, row[: len(block.header)]))
                    for row in (block.header, *block.rows)
                )
                body = "".join(f"  {row} \\\\\n" for row in rows)
                return centred_table("l" * len(block.header), f"  {head} \\\\ \\hline\n{body}")
            case doc.Routh():
                return self._routh(block)
            case doc.Gallery():
                return "\\pgcentre{" + "\\qquad\n".join(map(self._figure, block.figures)) + "}\n"
        return f"\\pgcentre{{{self._figure(block)}}}\n"

    def _routh(self, block: doc.Routh) -> str:
        columns = max(len(row.entries) for row in block.rows)
        lines = []
        for row in block.rows:
            cells = [rf"$\displaystyle {self.math(entry)}$" for entry in row.entries]
            cells += [
                *[""] * (columns - len(cells)),
                row.sign and f"${row.sign}$",
                rf"\emph{{{self.inline(row.note)}}}",
            ]
            lines.append(f"  $s^{{{row.power}}}$ & {' & '.join(cells)} \\\\[4pt]\n")
        return centred_table(f"l|{'c' * columns}cl", "".join(lines))

    def _figure(self, figure: Diagram | Plot | Image) -> str:
        if isinstance(figure, Image):
            data = base64.b64decode(self._column.assets[figure.asset])
            suffix = "png" if data[1:4] == b"PNG" else "jpg"
            name = f"images/{blake2b(data, digest_size=8).hexdigest()}.{suffix}"
            self.images[name] = data
            return rf"\includegraphics[width={figure.width:g}cm]{{{name}}}"
        lines = [
            self._drawn(x, y, item)
            for x, y, item in flattened(self._column.figure(figure), whole_labels=True)
        ]
        return (
            "\\begin{tikzpicture}[pgfigure]\n"
            + "".join(f"  {line};\n" for line in lines if line)
            + "\\end{tikzpicture}"
        )

    def _drawn(self, x: float, y: float, item: object) -> str:
        if isinstance(item, Box):
            size = r"\small" if item.height > 7 else r"\scriptsize"
            return (
                rf"\node[font={size}] at ({x + item.width / 2:.1f},{y:.1f}) "
                rf"{{{self.inline(item.source)}}}"
            )
        if not isinstance(item, Shape | Circle) or (
            isinstance(item, Shape) and len(item.points) < 2
        ):
            return ""
        grey = item.grey if isinstance(item, Shape) else 0
        style = (
            [f"draw=black!{100 * (1 - grey):.0f}", f"line width={item.width:.2f}pt"]
            if item.width
            else []
        )
        style += [] if item.fill is None else [f"fill=black!{100 * (1 - item.fill):.0f}"]
        if isinstance(item, Circle):
            return rf"\path[{', '.join(style)}] ({x:.1f},{y:.1f}) circle ({item.radius:g})"
        path = (
            " -- ".join(f"({x + dx:.1f},{y + dy:.1f})" for dx, dy in item.points)
            + " -- cycle" * item.closed
        )
        return rf"\path[{', '.join(style + ['dashed'] * item.dashed)}] {path}"
