"""An angle typed with no unit, where degrees are asked for."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from grader.notation.tree import Call, Name, Negative, Node, Number, Product, Quotient, Sum

_INVERSES = ("asin", "acos", "atan")
_PI, _DEGREE = Name("pi"), Name("deg")


def in_degrees(node: Node) -> Node:
    """acos(0.5), 180 - acos(-0.5), pi/3 and acos(0.5)*180/pi all come to 60."""
    leaves = list(_leaves(node, False))
    if any(_converts(leaf, is_below) for leaf, is_below in leaves):
        return node
    if any(_is_pi(leaf) or leaf == _DEGREE for leaf, _ in leaves) and any(
        leaf == _PI or _is_inverse(leaf) for leaf, _ in leaves
    ):
        return Quotient(node, _DEGREE)
    return _with_inverses_in_degrees(node)


def _is_inverse(node: Node) -> bool:
    return isinstance(node, Call) and node.function in _INVERSES


def _is_pi(node: Node) -> bool:
    return node == _PI or (isinstance(node, Number) and node.text.startswith("3.14"))


def _converts(leaf: Node, is_below: bool) -> bool:
    if is_below:
        return _is_pi(leaf) or leaf == _DEGREE
    return isinstance(leaf, Number) and round(leaf.value, 1) == Fraction(573, 10)


def _leaves(node: Node, is_below: bool) -> Iterator[tuple[Node, bool]]:
    """What is added and multiplied, and whether each is under a fraction bar."""
    match node:
        case Sum(members) | Product(members):
            for member in members:
                yield from _leaves(member, is_below)
        case Negative():
            yield from _leaves(node.operand, is_below)
        case Quotient():
            yield from _leaves(node.above, is_below)
            yield from _leaves(node.below, not is_below)
        case _:
            yield node, is_below


def _with_inverses_in_degrees(node: Node) -> Node:
    match node:
        case Sum(members) | Product(members):
            return type(node)(tuple(map(_with_inverses_in_degrees, members)))
        case Negative():
            return Negative(_with_inverses_in_degrees(node.operand))
        case Quotient():
            return replace(node, above=_with_inverses_in_degrees(node.above))
    return Quotient(node, _DEGREE) if _is_inverse(node) else node
