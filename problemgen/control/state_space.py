"""Characteristic polynomials and transfer functions of state equations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from grader.algebra.poly import ONE, ZERO, Poly
from grader.algebra.ratio import Ratio
from grader.algebra.scalars import Scalar
from grader.notation.writing import poly_text, readable
from problemgen.control.stability import S

Matrix: TypeAlias = tuple[tuple[Poly, ...], ...]


def matrix(rows: Sequence[Sequence[Poly | Scalar | int]]) -> Matrix:
    return tuple(tuple(map(Poly.of, row)) for row in rows)


def matrix_text(rows: Matrix) -> str:
    lines = (" ".join(poly_text(e, readable).replace(" ", "") for e in row) for row in rows)
    return f"[{'; '.join(lines)}]"


def multiply(left: Matrix, right: Matrix) -> Matrix:
    columns = list(zip(*right, strict=True))
    return tuple(
        tuple(
            sum((a * b for a, b in zip(row, col, strict=True) if a and b), ZERO) for col in columns
        )
        for row in left
    )


def _plus_diagonal(square: Matrix, value: Poly) -> Matrix:
    return tuple(
        tuple(entry + value if i == j else entry for j, entry in enumerate(row))
        for i, row in enumerate(square)
    )


def scaled(rows: Matrix, factor: Poly | int) -> Matrix:
    return tuple(tuple(entry * factor for entry in row) for row in rows)


@dataclass(frozen=True)
class StateSpace:
    """One input and one output. B and C may be empty."""

    A: Matrix
    B: Matrix = ()
    C: Matrix = ()
    D: Poly = ZERO

    @property
    def pencil(self) -> Matrix:
        """sI - A"""
        return _plus_diagonal(scaled(self.A, -1), S)

    @cached_property
    def _leverrier(self) -> tuple[list[Poly], list[Matrix]]:
        """The coefficients of det(sI - A) and of adj(sI - A), by Faddeev and LeVerrier."""
        coefficients, adjugates = [ONE], []
        current = scaled(self.A, 0)
        for step in range(1, len(self.A) + 1):
            adjugates.append(_plus_diagonal(current, coefficients[-1]))
            current = multiply(self.A, adjugates[-1])
            coefficients.append(sum((row[i] for i, row in enumerate(current)), ZERO) / -step)
        return coefficients, adjugates

    @property
    def poly(self) -> Poly:
        return Poly.from_coefficients(self._leverrier[0])

    @cached_property
    def adjugate(self) -> Matrix:
        size = range(len(self.A))
        powers = self._leverrier[1]
        return matrix(
            [[Poly.from_coefficients(m[i][j] for m in powers) for j in size] for i in size]
        )

    @property
    def driven(self) -> Matrix:
        """adj(sI - A) B"""
        return multiply(self.adjugate, self.B)

    @property
    def coupling(self) -> Poly:
        """C adj(sI - A) B"""
        return multiply(self.C, self.driven)[0][0]

    @property
    def T(self) -> Ratio:  # noqa: N802
        return Ratio(self.coupling + self.D * self.poly, self.poly)
