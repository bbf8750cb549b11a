"""A transfer function from state equations."""

from grader.algebra.poly import Poly
from grader.algebra.ratio import Ratio
from problemgen.control.state_space import StateSpace, matrix, matrix_text, multiply
from problemgen.families.contract import Ask, Draft, Family, Level, term
from problemgen.families.dice import Dice
from problemgen.families.stability.state_matrices import ask_determinant, state_matrix
from problemgen.families.tidy import is_coprime, is_full


def draw(dice: Dice, level: Level) -> Draft:
    size = 3 if level == "hard" else 2
    A = state_matrix(dice, size)
    B = matrix([[dice.number(f"b{n + 1}", 1, 4) if n < 2 else 0] for n in range(size)])
    C = matrix(
        [
            [
                dice.signed(f"c{n + 1}", 1, 3) if n == 0 or level == "medium" else 0
                for n in range(size)
            ]
        ]
    )
    system = StateSpace(A, B, C, Poly.of(dice.number("d", 1, 4) if level == "medium" else 0))
    dice.require(system.coupling and is_coprime(system.T), "no pole cancels a zero")
    dice.prefer(is_full(system.poly) and system.coupling.degree() == size - 1)

    found = Ask(
        "T",
        "transfer-function",
        system.T,
        "Find the transfer function $Y(s)/U(s)$.",
        "T(s)",
        weight=3,
    )
    unsigned = matrix(
        [
            [entry * (-1) ** (i + j) for j, entry in enumerate(row)]
            for i, row in enumerate(system.adjugate)
        ]
    )
    for wrong, why in (
        (unsigned, "The cofactors alternate in sign."),
        (
            tuple(zip(*system.adjugate, strict=True)),
            "The adjugate is the transpose of the matrix of cofactors.",
        ),
    ):
        coupling = multiply(C, multiply(wrong, B))[0][0]
        found.mistake(
            Ratio(coupling + system.D * system.poly, system.poly),
            why,
            when=coupling != system.coupling,
        )
    found.mistake(
        Ratio(system.coupling, system.poly), "The direct term D is left out.", when=system.D
    )
    found.follows(
        f"{term(system.coupling)}/{{poly}} + {term(system.D)}", f"{{poly.degree}} = {size}"
    )
    given = {"A": matrix_text(A), "B": matrix_text(B), "C": matrix_text(C), "D": system.D}
    values = {"system": system, "wording": dice.choice("wording", ["equations", "matrices"])}
    return Draft("state-space", given, [ask_determinant(system), found], values)


FAMILY = Family(
    "state-space-tf",
    "stability",
    "From state equations to a transfer function",
    "det(sI - A) and T(s).",
    ("order 2, with one state as the output", "order 2, with a direct term", "order 3"),
    draw,
    workspace=8,
)
