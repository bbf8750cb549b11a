"""Formulas in a bank: the notation, with the names of parameters and earlier answers in it."""

import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from grader.algebra.functions import FUNCTIONS, whole_number
from grader.algebra.poly import Poly
from grader.algebra.ratio import Ratio
from grader.algebra.scalars import Scalar
from grader.errors import UnreadableError
from grader.notation.parser import parse
from grader.notation.text import normalise
from grader.notation.tree import Negative, Node, Power, Product, Quotient
from grader.notation.values import ratio_of, scalar_of
from problemgen.control.systems import System, expanded, factored
from problemgen.errors import did_you_mean

RESERVED = frozenset({"s", "t", "e", "i", "j", "pi", "inf", "eps", "U", "and", "or", *FUNCTIONS})
_WORDS = RESERVED | {"K", "empty", "none", "undefined", "arcsin", "arccos", "arctan", "deg"}
_NAME = re.compile(r"(?<![A-Za-z_\\])(?!(?<=[\d.])[eE][-+]?\d)[A-Za-z][A-Za-z0-9_]*")


class FormulaError(ValueError):
    """A fault of the formula itself, which no other draw would mend."""


def names_in(formula: str) -> set[str]:
    return set(_NAME.findall(formula))


def filled(formula: str, texts: Mapping[str, str], symbols: Collection[str] = ()) -> str:
    """The formula with each name replaced by its value, in brackets."""
    if re.search(r"(?<![A-Za-z_])e\^(?![({])", formula):
        raise FormulaError("put the exponent of e in brackets: e^(-a*t).")

    def replaced(match: re.Match[str]) -> str:
        name = match[0]
        if name in texts:
            return f"({texts[name]})"
        if name in _WORDS or name in symbols or re.fullmatch(r"j\d+", name):
            return name
        advice = did_you_mean(name, texts) if texts else ""
        raise FormulaError(f"{name!r} is not a parameter. Put * between names. {advice}".strip())

    return _NAME.sub(replaced, formula)


def evaluated(text: str, symbols: Collection[str] = ()) -> Scalar | System:
    """A number, or a system in the factors in which it was written, with its numbers tidied."""
    tree = parse(normalise(text), ["s", "K", *symbols], coefficients=False)
    ratio = ratio_of(tree)
    if ratio.is_constant:
        return ratio.constant
    gain: Scalar = Fraction(1)
    symbolic: list[Poly] = []
    sides: dict[int, list[Poly]] = {1: [], -1: []}
    for factor, side in _factors(tree, 1):
        if factor.is_constant:
            gain *= factor.constant**side
        elif not factor.den.is_constant:
            return expanded(ratio)
        elif side > 0 and len(factor.num.terms) == 1 and not factor.num.degree():
            symbolic.append(factor.monic().num)
        else:
            sides[side].append(factor.monic().num)
    lead = Poly.of(gain)
    for factor_of_gain in symbolic:
        lead *= factor_of_gain
    return factored(lead, sides[1], sides[-1])


def _factors(node: Node, side: int) -> Iterator[tuple[Ratio, int]]:
    """Each factor, with 1 if it is above the fraction bar and -1 if below."""
    if isinstance(node, Negative):
        yield Ratio.of(-1), side
        yield from _factors(node.operand, side)
    elif isinstance(node, Product):
        for factor in node.factors:
            yield from _factors(factor, side)
    elif isinstance(node, Quotient):
        yield from _factors(node.above, side)
        yield from _factors(node.below, -side)
    elif isinstance(node, Power) and 0 < (count := _count(node)) <= 20:
        yield from list(_factors(node.base, side)) * count
    else:
        yield ratio_of(node), side


def _count(node: Power) -> int:
    try:
        return 0 if ratio_of(node.base).is_constant else whole_number(scalar_of(node.exponent)) or 0
    except UnreadableError:
        return 0
