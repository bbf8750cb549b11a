"""Steady-state error, taken as input minus output."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf

from grader.algebra.intervals import End
from grader.algebra.poly import Poly
from grader.algebra.ratio import Ratio
from grader.algebra.scalars import Scalar
from problemgen.control.roots import real_roots
from problemgen.control.routh import RouthTable
from problemgen.control.stability import Stability, count_roots
from problemgen.control.systems import characteristic

INPUTS = ("step", "ramp", "parabola")
CONSTANTS = ("Kp", "Kv", "Ka")


def unity_equivalent(T: Ratio) -> Ratio:
    """T/(1 - T): the forward path that gives T under unity feedback."""
    return Ratio(T.num, T.den - T.num)


def type_and_gain(G: Ratio) -> tuple[int, Ratio]:
    """The number of integrators n, and the limit of s^n G(s) as s tends to zero."""
    factor, power = G.leading_term("s")
    return max(0, -power), factor if power <= 0 else Ratio.of(0)


def limit_at_zero(ratio: Ratio, power: int = 0) -> End:
    """The limit of s^power times the ratio; inf, of either sign, if it grows without bound."""
    factor, order = ratio.leading_term("s")
    if not factor or order + power > 0:
        return Fraction(0)
    return inf if order + power < 0 else factor.constant


@dataclass(frozen=True)
class SteadyState:
    """The errors of a closed loop T, whose denominator has nothing cancelled from it."""

    T: Ratio

    @cached_property
    def table(self) -> RouthTable:
        return RouthTable(self.T.den)

    @property
    def stability(self) -> Stability:
        return self.table.counts.stability

    @cached_property
    def equivalent(self) -> Ratio:
        return unity_equivalent(self.T)

    @property
    def type(self) -> int:
        return type_and_gain(self.equivalent)[0]

    @property
    def constants(self) -> list[End]:
        return [limit_at_zero(self.equivalent, power) for power in range(3)]

    @property
    def error_function(self) -> Ratio:
        """E(s)/R(s) = 1 - T(s)."""
        return Ratio(self.equivalent.den, self.T.den)

    @property
    def errors(self) -> list[End | None]:
        """For the inputs 1, t and t^2/2. None where the final value theorem does not apply."""
        if self.stability != "stable":
            return [None] * 3
        return [limit_at_zero(self.error_function, -power) for power in range(3)]


def constant_for_error(order: int, error: Scalar) -> Scalar:
    """The error constant that gives this error for the unit input of this order."""
    return 1 / error - (order == 0)


def gains_for_constant(T: Ratio, constant: Scalar) -> list[Scalar]:
    """Each K at which the loop's finite error constant has this value, the most useful first."""
    gain = type_and_gain(unity_equivalent(T))[1].reduced()
    candidates = real_roots(gain.num - gain.den * constant, "K")

    def rank(K: Scalar) -> tuple[bool, bool]:
        return count_roots(T.den.substitute("K", K)).stability != "stable", K <= 0

    keeps_order = [K for K in candidates if T.den.coefficients()[0].at(K, "K")]
    return sorted(keeps_order, key=rank)


@dataclass(frozen=True)
class Disturbance:
    """A unity loop in which a disturbance is added between G1 and G2."""

    G1: Ratio
    G2: Ratio

    @property
    def poly(self) -> Poly:
        return characteristic(self.G1 * self.G2)

    @cached_property
    def table(self) -> RouthTable:
        return RouthTable(self.poly)

    @property
    def error_function(self) -> Ratio:
        """E(s)/D(s) = -G2/(1 + G1 G2)."""
        return Ratio(-self.G2.num * self.G1.den, self.poly)

    @property
    def error(self) -> End | None:
        """For a unit step."""
        if self.table.counts.stability != "stable":
            return None
        return limit_at_zero(self.error_function)
