"""Solvers: a typed system in; exact results and worked steps out."""

from problemgen.solvers.catalogue import SOLVERS, solve
from problemgen.solvers.solution import Solution

__all__ = ["SOLVERS", "Solution", "solve"]
