"""Factoring a polynomial with the help of its Routh table."""

from grader.algebra.poly import Poly
from grader.algebra.scalars import J
from problemgen.control.roots import roots_of
from problemgen.control.routh import RouthTable
from problemgen.control.stability import S
from problemgen.control.systems import pair
from problemgen.families.contract import Ask, Draft, Family, Level
from problemgen.families.dice import Dice
from problemgen.families.tidy import is_full


def draw(dice: Dice, level: Level) -> Draft:
    even = S * S + dice.number("w", 2, 25 if level == "easy" else 12) * dice.choice(
        "pair", [1, 1, -1]
    )
    even *= S * S + dice.number("u", 1, 9) if level == "hard" else 1
    other = S + dice.signed("a", 1, 12)
    if level != "easy":
        a, b = dice.number("a", 1, 5), dice.number("b", 1, 6)
        other = (
            pair(a, b)
            if dice.choice("others", ["complex", "real"]) == "complex"
            else (S + a) * (S + a + b)
        )
    table = RouthTable(even * other)
    dice.require(
        table.symmetric == even and table.specials == ["zero-row"],
        "one row of zeros gives the even factor",
    )
    dice.prefer(is_full(table.poly, 2000))
    roots = roots_of(table.poly)

    first = Ask(
        "even", "polynomial", even, "Find the even factor of highest degree.", "P(s)", weight=2
    )
    first.mistake(
        Poly.from_coefficients(even.numbers()[::2]),
        "The entries of a row belong to every second power of s.",
    )
    second = Ask("other", "polynomial", other, "Find the other factor.", "Q(s)", weight=1.5)
    second.mistake(
        other.substitute("s", -S), "Check the signs: the two factors must multiply back to p(s)."
    )
    found = Ask("roots", "roots", roots, "Find all the roots of $p(s)$.", "s", weight=2)
    turned = [*(root * J for root in table.symmetric_roots), *roots_of(other)]
    found.mistake(
        turned,
        "Check the sign of s^2: a negative value gives imaginary roots.",
        when=set(turned) != set(roots),
    )
    squares = (
        "-{even.s0}" if level != "hard" else "(-{even.s2} ± sqrt({even.s2}^2 - 4*{even.s0}))/2"
    )
    rest = (
        "-{other.s0}" if level == "easy" else "(-{other.s1} ± sqrt({other.s1}^2 - 4*{other.s0}))/2"
    )
    degrees = f"{{even.degree}} = {even.degree()} and {{other.degree}} = {other.degree()}"
    found.follows(f"±sqrt({squares}), {rest}", f"{degrees} and {{even.s1}} = 0 and {{even.s3}} = 0")

    values = {
        "table": table,
        "other": other,
        "other_roots": roots_of(other),
        "roots": roots,
        "wording": dice.choice("wording", ["polynomial", "loop"]),
    }
    return Draft("routh", {"poly": table.poly}, [first, second, found], values)


FAMILY = Family(
    "routh-factor",
    "stability",
    "Factoring with a Routh table",
    "Both factors and all the roots of a polynomial that has an even factor.",
    ("a cubic", "a quartic", "degree 6, with an even factor of degree 4"),
    draw,
    workspace=8,
)
