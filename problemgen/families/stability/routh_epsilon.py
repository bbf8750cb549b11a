"""A Routh table with a zero in its first column only."""

from grader.algebra.poly import Poly
from grader.algebra.routh import next_row, repaired
from problemgen.control.routh import RouthTable, table_text
from problemgen.families.contract import Ask, Draft, Family, Level
from problemgen.families.dice import Dice
from problemgen.families.stability import parts
from problemgen.families.tidy import has_easy_entries


def draw(dice: Dice, level: Level) -> Draft:
    a, b = dice.number("a", 1, 6) * dice.choice("second_sign", [1, 1, -1]), dice.number("b", 1, 8)
    last = dice.number("last", 1, 20) * dice.choice("last_sign", [1, -1])
    # The third row starts with zero exactly when the fourth coefficient is a*b.
    poly = Poly.from_coefficients(
        [1, a, b, a * b, *([] if level == "easy" else [dice.number("c", 1, 15)]), last]
    )
    table, reversed_table = (
        RouthTable(poly),
        RouthTable(Poly.from_coefficients(poly.numbers()[::-1])),
    )
    dice.require(
        table.specials == ["epsilon"] and not table.misleads,
        "epsilon is needed once, and hides no imaginary root",
    )
    dice.require(not reversed_table.specials, "the reversed polynomial has an ordinary table")
    counts = table.counts
    if level == "hard":
        dice.prefer(has_easy_entries(reversed_table, 30))
        prompt = "Give the polynomial whose roots are the reciprocals of those of $p(s)$."
        first = Ask("reversed", "polynomial", reversed_table.poly, prompt, "q(s)")
        first.mistake(poly, "Reverse the order of the coefficients.")
        grid = parts.ask_table(reversed_table)
        grid.prompt = (
            "Complete the Routh table of $q(s)$. A row may be scaled by a positive number."
        )
        if last < 0:
            grid.also(RouthTable(-reversed_table.poly).text)
        asked = [first, grid, parts.ask_rhp(reversed_table)]
    else:
        dice.prefer(has_easy_entries(table, 6))
        grid = parts.ask_table(table).also(reversed_table.text)
        if last < 0:  # reversed, it leads with a minus sign that a student may clear first
            grid.also(RouthTable(-reversed_table.poly).text)
        grid.mistake(
            _as_zero_row(table),
            "Only the first entry is zero. The derivative is for a whole row of zeros.",
        )
        asked = [grid, parts.ask_rhp(table)]
    asked.append(parts.ask_lhp(counts, after_jw=False))
    values = {
        "table": table,
        "reversed": reversed_table,
        "wording": dice.choice("wording", ["polynomial", "denominator"]),
    }
    return Draft("routh", {"poly": poly}, asked, values)


def _as_zero_row(table: RouthTable) -> str:
    rows = table.rows[:2]
    rows.append(repaired(rows[1].power - 1, (), rows[1].entries))
    while rows[-1].power:
        rows.append(next_row(rows[-1].power - 1, rows[-2].entries, rows[-1].entries))
    return table_text(rows)


FAMILY = Family(
    "routh-epsilon",
    "stability",
    "Counting roots",
    "A table with a lone zero in its first column, by epsilon or by reversed coefficients.",
    ("degree 4", "degree 5", "degree 5, by reversed coefficients"),
    draw,
    workspace=5,
)
