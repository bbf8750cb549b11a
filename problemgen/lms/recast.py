"""Any answer as numbers and drop-down lists, which is all that a cloze question can mark.

The gaps depend on every variant of a part together, never on one, so they give nothing away.
"""

from cmath import exp
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias

from grader.algebra import routh
from grader.algebra.intervals import Range
from grader.algebra.poly import Monomial, Poly
from grader.algebra.scalars import Scalar, approximate, imag, real
from grader.notation.writing import rounded
from problemgen.document.markdown import escape
from problemgen.exam.key import Part
from problemgen.render import answers
from problemgen.solvers.typeset import tex


@dataclass(frozen=True)
class Band:
    value: Fraction
    margin: Fraction
    credit: float = 1
    message: str = ""


@dataclass(frozen=True)
class NumberGap:
    bands: list[Band]
    """The right value first; the first band that holds an answer decides."""


@dataclass(frozen=True)
class ChoiceGap:
    options: Sequence[str]
    right: str
    messages: dict[str, str] = field(default_factory=dict)


Gap: TypeAlias = NumberGap | ChoiceGap
Line: TypeAlias = list[str | Gap]
"""Markdown and gaps, in reading order."""

RECAST_AS = {
    "range": "the kind and value of each end",
    "roots": "real and imaginary parts, in a stated order",
    "polynomial": "normalised coefficients",
    "transfer-function": "normalised coefficients",
    "time-function": "its values at three times",
    "routh-table": "the signs of its first column",
}
_NATURES = ["finite", "infinite", "undefined"]
_ENDS = ["excluded", "included", "unbounded", "not needed"]


def _band(part: Part, value: Scalar | int, credit: float = 1, message: str = "") -> Band:
    number = approximate(Fraction(value) if isinstance(value, int) else value)
    return Band(
        number,
        Fraction(0) if part.kind == "integer" else part.marker.options.near.margin(number),
        credit,
        message,
    )


def _gap(part: Part, take: Callable[[Any], Scalar | int | None]) -> NumberGap:
    """`take` gives this gap's number from any value of the part, or None if it has none."""
    marker = part.marker
    bands = [
        _band(part, take(value) or 0) for value in (marker.right, *map(marker.other, part.also))
    ]
    for mistake in part.mistakes:
        if (number := take(marker.other(mistake.value))) is not None:
            band = _band(part, number, mistake.credit, mistake.message)
            bands += (
                [band]
                if all(abs(band.value - other.value) > other.margin for other in bands)
                else []
            )
    return NumberGap(bands)


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) else value


def _nature(value: Any) -> str:
    return _NATURES[2 if value is None else isinstance(value, float)]


def has_no_number(parts: Sequence[Part]) -> bool:
    return any(part.kind == "number" and _nature(part.marker.right) != "finite" for part in parts)


def _number(part: Part, peers: Sequence[Part]) -> list[Line]:
    line: Line = [
        f"${part.label} =$ " if part.label else "",
        _gap(part, _finite),
        f" {answers.unit_markdown(part)}",
    ]
    if not has_no_number(peers):
        return [line]
    messages = {_nature(part.marker.other(m.value)): m.message for m in part.mistakes}
    return [
        ["It is ", ChoiceGap(_NATURES, _nature(part.marker.right), messages)],
        [*line, " (enter 0 if it is not finite)"],
    ]


def _choice(part: Part, peers: Sequence[Part]) -> list[Line]:
    listed: list[Line] = [
        [f"**{escape(name)}**: {shown}"]
        for name, shown in answers.choice_texts(part)
        if part.choices
    ]
    messages = {part.marker.other(mistake.value): mistake.message for mistake in part.mistakes}
    return [*listed, [ChoiceGap(part.marker.options.choices, part.marker.right, messages)]]


def _range(part: Part, peers: Sequence[Part]) -> list[Line]:
    count = max(1, *(len(peer.marker.right.pieces) for peer in peers))
    lines: list[Line] = [
        [
            "Give each interval's ends, from left to right. Enter 0 for an end that is unbounded "
            "or not needed."
        ]
    ]
    for index in range(count):
        for side, name in enumerate(("Lower", "Upper")):

            def kind(values: Range, index: int = index, side: int = side) -> str:
                if index >= len(values.pieces):
                    return _ENDS[3]
                return _ENDS[
                    2
                    if isinstance(values.pieces[index][side], float)
                    else bool(values.pieces[index][2 + side])
                ]

            def end(values: Range, index: int = index, side: int = side) -> Any:
                return _finite(values.pieces[index][side]) if index < len(values.pieces) else None

            messages = {kind(part.marker.other(m.value)): m.message for m in part.mistakes}
            title = f"{name} end" + f" of interval {index + 1}" * (count > 1)
            lines.append(
                [
                    f"{title}: ",
                    _gap(part, end),
                    ", which is ",
                    ChoiceGap(_ENDS, kind(part.marker.right), messages),
                ]
            )
    return lines


def _roots(part: Part, peers: Sequence[Part]) -> list[Line]:
    counts = {len(peer.marker.right) for peer in peers}
    lines: list[Line] = [
        [
            "List them by real part, greatest first; where those are equal, by imaginary part, "
            "greatest first."
        ]
    ]
    if len(counts) > 1 or not max(counts):
        total = NumberGap([Band(Fraction(len(part.marker.right)), Fraction(0))])
        lines.append(["How many are there? ", total, " Enter 0 in the rows that are left over."])
    for index in range(max(counts)):

        def taking(side: Callable[[Scalar], Scalar], index: int = index) -> NumberGap:
            return _gap(
                part,
                lambda roots: (
                    side(sorted(roots, key=lambda r: (-real(r), -imag(r)))[index])
                    if index < len(roots)
                    else None
                ),
            )

        lines.append([f"{index + 1}. Real part ", taking(real), ", imaginary part ", taking(imag)])
    return lines


def _coefficients(
    part: Part, peers: Sequence[Part], sides: Callable[[Any], list[Poly]], titles: Sequence[str]
) -> list[Line]:
    every = [poly for peer in peers for poly in sides(peer.marker.right)]
    names = {name for poly in every for name in poly.variables}
    main = "s" if "s" in names or not names else min(names)
    degree = max(poly.degree(main) for poly in every)
    symbols = sorted({()} | {m for poly in every for c in poly.coefficients(main) for m in c.terms})
    lines: list[Line] = []
    for side, title in enumerate(titles):
        for power in range(degree, -1, -1):
            line: Line = [f"{title} of ${tex(main)}^{{{power}}}$: "]
            for symbol in symbols:

                def number(
                    value: Any, side: int = side, power: int = power, symbol: Monomial = symbol
                ) -> Scalar:
                    return (
                        sides(value)[side].coefficient(power, main).terms.get(symbol, Fraction(0))
                    )

                line += [
                    " + " * bool(symbol),
                    _gap(part, number),
                    f" ${tex(Poly({symbol: Fraction(1)}))}$" * bool(symbol),
                ]
            lines.append(line)
    return lines


def _polynomial(part: Part, peers: Sequence[Part]) -> list[Line]:
    note = "Scale it so that its leading coefficient is 1. Enter 0 for a term that is absent."
    return [[note], *_coefficients(part, peers, lambda poly: [poly.monic()], ["Coefficient"])]


def _transfer_function(part: Part, peers: Sequence[Part]) -> list[Line]:
    def sides(ratio: Any) -> list[Poly]:
        reduced = ratio.reduced()
        return [reduced.num, reduced.den]

    note = (
        "Cancel common factors, and scale so that the denominator leads with 1. Enter 0 for a term "
        "that is absent."
    )
    return [
        [note],
        *_coefficients(part, peers, sides, ["Numerator, coefficient", "Denominator, coefficient"]),
    ]


def _time_function(part: Part, peers: Sequence[Part]) -> list[Line]:
    right = part.marker.right
    fastest = max((abs(complex(pole)) for pole, _ in right.terms), default=0) or 1
    step = Fraction(rounded(Fraction(0.7 / fastest), 1))
    lines: list[Line] = [["Give its value at each of these times."]]
    for time in (step, 2 * step, 4 * step):
        bands = _gap(part, lambda modes, t=time: Fraction(modes.sample([float(t)])[0])).bands  # type: ignore[misc]
        # Coefficients within tolerance can move a small value by more than its own tolerance.
        reach = sum(
            abs(complex(c)) * float(time) ** n * abs(exp(complex(p) * float(time)))
            for (p, n), c in right.terms.items()
        )
        margin = part.marker.options.near.margin(Fraction(reach))
        lines.append(
            [
                f"At $t = {tex(time)}$: ",
                NumberGap([replace(band, margin=max(band.margin, margin)) for band in bands]),
            ]
        )
    return lines


def _routh_table(part: Part, peers: Sequence[Part]) -> list[Line]:
    if not all(routh.limit_sign(row[0]) for peer in peers for row in peer.marker.right):
        return []
    table = part.marker.right
    note = "Work on paper, and give the sign of each first entry"
    lines: list[Line] = [
        [
            note
            + (
                r", for the coefficients in their given order and $\varepsilon \to 0^+$."
                if part.also
                else "."
            )
        ]
    ]
    for index, row in enumerate(table):
        sign = "positive" if routh.limit_sign(row[0]) == 1 else "negative"
        lines.append(
            [f"Row $s^{{{len(table) - 1 - index}}}$: ", ChoiceGap(["positive", "negative"], sign)]
        )
    return lines


_BY_KIND: dict[str, Callable[[Part, Sequence[Part]], list[Line]]] = {
    "number": _number,
    "integer": _number,
    "choice": _choice,
    "range": _range,
    "roots": _roots,
    "polynomial": _polynomial,
    "transfer-function": _transfer_function,
    "time-function": _time_function,
    "routh-table": _routh_table,
}


def recast(part: Part, peers: Sequence[Part]) -> list[Line]:
    """`peers` are the same part on every paper. No lines means that it cannot be marked."""
    return _BY_KIND[part.kind](part, peers) if part.kind in _BY_KIND else []
