"""A Routh table in which a whole row vanishes."""

from grader.algebra.poly import Poly
from grader.algebra.scalars import J, is_real
from problemgen.control.routh import RouthTable
from problemgen.control.stability import S
from problemgen.control.systems import pair
from problemgen.families.contract import Ask, Draft, Family, Level
from problemgen.families.dice import Dice
from problemgen.families.stability import parts
from problemgen.families.tidy import has_easy_entries, is_full

_SHAPES = {
    "easy": ["imaginary"] * 3 + ["real"] * 2,
    "medium": ["imaginary"] * 3 + ["mixed"] * 2 + ["real"],
    "hard": ["imaginary", "imaginary", "repeated", "quadrantal", "mixed"],
}


def draw(dice: Dice, level: Level) -> Draft:
    shape = dice.choice("shape", _SHAPES[level])
    even = _even_factor(dice, level, shape)
    table = RouthTable(even * _other_factor(dice, level))
    dice.require(table.symmetric == even, "the other factor has no mirrored roots")
    dice.prefer(is_full(table.poly, 2500 if level == "hard" else 1000))
    dice.require("epsilon" not in table.specials, "no row starts with a lone zero")
    dice.prefer(has_easy_entries(table, 40 if level == "hard" else 25))

    counts, roots = table.counts, table.symmetric_roots
    auxiliary = Ask(
        "auxiliary",
        "polynomial",
        table.auxiliaries[0],
        "Give the first auxiliary polynomial that the table needs.",
        "P(s)",
        weight=1.5,
    )
    auxiliary.mistake(
        Poly.from_coefficients(even.numbers()[::2]),
        "The entries of a row belong to every second power of s.",
    )
    auxiliary.mistake(even.derivative(), "That is the derivative, which replaces the zeros.")
    row = table.poly.degree() - even.degree() + 1
    entries = [f"{{table.r{row}c{column + 1}}}" for column in range(even.degree() // 2 + 1)]
    auxiliary.follows(
        " + ".join(f"{entry}*s^{even.degree() - 2 * index}" for index, entry in enumerate(entries)),
        f"{{table.score}} > 0 and {entries[0]}*{entries[-1]} != 0",
    )
    found = Ask(
        "auxiliary_roots", "roots", roots, "Find all the roots of that polynomial.", "s", weight=1.5
    )
    found.mistake(
        [root * J for root in roots],
        "Check the sign of s^2: a negative value gives imaginary roots.",
        when={root * J for root in roots} != set(roots),
    )
    a0, a2 = "{auxiliary.s0}", "{auxiliary.s2}"
    formula = f"±sqrt(-{a0})" if even.degree() == 2 else f"±sqrt((-{a2} ± sqrt({a2}^2 - 4*{a0}))/2)"
    odd = "{auxiliary.s1} = 0 and {auxiliary.s3} = 0"
    found.follows(formula, f"{{auxiliary.degree}} = {even.degree()} and {odd}")
    jw = parts.ask_jw(counts).follows("{auxiliary_roots.on_axis}", "{auxiliary_roots.score} > 0")
    jw.mistake(
        even.degree(),
        "The auxiliary polynomial's roots are mirrored, but need not be imaginary.",
        when=any(is_real(root) for root in roots) or shape == "quadrantal",
    )
    asked = [
        parts.ask_table(table, 3),
        auxiliary,
        found,
        parts.ask_rhp(table),
        jw,
        parts.ask_lhp(counts),
        parts.ask_verdict_from_counts(counts),
    ]
    values = {"table": table, "wording": dice.choice("wording", ["polynomial", "denominator"])}
    return Draft("routh", {"poly": table.poly}, asked, values)


def _even_factor(dice: Dice, level: Level, shape: str) -> Poly:
    if level == "easy":
        return S * S + dice.number("w", 2, 20) * (1 if shape == "imaginary" else -1)
    if shape == "repeated":
        return (S * S + dice.number("w", 1, 7)) ** 2
    if shape == "quadrantal":
        across, up = dice.number("x", 1, 3), dice.number("y", 1, 3)
        return pair(across, up) * pair(-across, up)
    u, w = dice.numbers("u w", 1, 16 if level == "medium" else 9)
    signs = {"imaginary": (1, 1), "real": (-1, -1), "mixed": dice.shuffled("signs", [1, -1])}[shape]
    return (S * S + u * signs[0]) * (S * S + w * signs[1])


def _other_factor(dice: Dice, level: Level) -> Poly:
    side = 1 if dice.choice("other_roots", ["left"] * 4 + ["right"]) == "left" else -1
    if level == "medium":
        return S + dice.number("a", 1, 9) * side
    b, c = (
        dice.number("b", 1, 9 if level == "easy" else 4),
        dice.number("c", 1, 12 if level == "easy" else 6),
    )
    if level == "easy":
        return S * S + S * b * side + c * (1 if side > 0 else dice.among("c_sign", [1, -1]))
    return (S + dice.number("a", 1, 5) * side) * (S * S + S * b + c)


FAMILY = Family(
    "routh-zero-row",
    "stability",
    "Locating roots",
    "A Routh table with a row of zeros: the auxiliary polynomial, its roots, the counts and the "
    "verdict.",
    (
        "degree 4, with an imaginary or a real pair",
        "degree 5, with an even factor of degree 4",
        "degree 7; the even factor may be quadrantal or repeated",
    ),
    draw,
    workspace=5,
)
