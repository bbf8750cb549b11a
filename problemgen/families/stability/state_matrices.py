"""State matrices with small entries, and the characteristic polynomial that both families ask."""

from problemgen.control.state_space import Matrix, StateSpace, matrix, scaled
from problemgen.families.contract import Ask
from problemgen.families.dice import Dice


def state_matrix(dice: Dice, size: int) -> Matrix:
    """A third of a 3 by 3 matrix is zero, to keep its determinant short."""
    empty = dice.shuffled("zeros", [(i, j) for i in range(size) for j in range(size) if i != j])[
        : 3 * (size - 2)
    ]
    return matrix(
        [
            [
                0
                if (i, j) in empty
                else dice.number(f"a{i + 1}{j + 1}", -6, 2)
                if i == j
                else dice.signed(f"a{i + 1}{j + 1}", 1, 5)
                for j in range(size)
            ]
            for i in range(size)
        ]
    )


def ask_determinant(system: StateSpace) -> Ask:
    ask = Ask("poly", "polynomial", system.poly, r"Find $\det(sI - A)$.", weight=2, scaling=False)
    return ask.mistake(StateSpace(scaled(system.A, -1)).poly, "That is det(sI + A).")
