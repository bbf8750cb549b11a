"""Step-response specifications of first and second order systems.

A value with pi or an exponential in it is text in the notation, which keeps it exact.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from grader.algebra.poly import Poly
from grader.algebra.scalars import J, Scalar, imag, real, sqrt
from grader.notation.writing import exact, rounded, times
from problemgen.control.conventions import NISE, Convention

DAMPINGS = ("undamped", "underdamped", "critically damped", "overdamped")


@dataclass(frozen=True)
class FirstOrder:
    """A pole at -a."""

    a: Scalar
    convention: Convention = NISE

    @property
    def time_constant(self) -> Scalar:
        return 1 / self.a

    @property
    def rise_time(self) -> Scalar:
        return Fraction(11, 5) / self.a

    @property
    def settling_time(self) -> Scalar:
        return self.convention.settling / self.a

    @property
    def exact_rise_time(self) -> str:
        return times(1 / self.a, "ln(9)")

    @property
    def exact_settling_time(self) -> str:
        return times(1 / self.a, f"ln({100 // self.convention.band})")


@dataclass(frozen=True)
class SecondOrder:
    """The poles of s^2 + 2 sigma s + wn^2."""

    sigma: Scalar
    wn_squared: Scalar
    convention: Convention = NISE

    @staticmethod
    def of_pole(pole: Scalar, convention: Convention = NISE) -> "SecondOrder":
        return SecondOrder(-real(pole), real(pole) ** 2 + imag(pole) ** 2, convention)

    @staticmethod
    def of_poly(poly: Poly, convention: Convention = NISE) -> "SecondOrder":
        _, middle, last = poly.monic().numbers()
        return SecondOrder(middle / 2, last, convention)

    @property
    def poly(self) -> Poly:
        return Poly.from_coefficients([1, 2 * self.sigma, self.wn_squared])

    @cached_property
    def wn(self) -> Scalar:
        return sqrt(self.wn_squared)

    @cached_property
    def zeta(self) -> Scalar:
        return self.sigma / self.wn

    @cached_property
    def wd(self) -> Scalar:
        return sqrt(self.wn_squared - self.sigma**2)

    @property
    def poles(self) -> list[Scalar]:
        return [J * self.wd - self.sigma, -J * self.wd - self.sigma]

    @property
    def damping(self) -> str:
        if self.sigma < 0 or self.wn_squared <= 0:
            return "unstable"
        excess = self.sigma**2 - self.wn_squared
        return DAMPINGS[0 if not self.sigma else 1 if excess < 0 else 3 if excess else 2]

    @property
    def overshoot_fraction(self) -> str:
        return f"exp({times(-self.sigma / self.wd, 'pi')})"

    @property
    def overshoot(self) -> str:
        """In percent."""
        return f"100*{self.overshoot_fraction}"

    @property
    def stated_overshoot(self) -> str:
        return self.overshoot if self.convention.percent else self.overshoot_fraction

    @property
    def peak_time(self) -> str:
        return times(1 / self.wd, "pi")

    @property
    def settling_time(self) -> Scalar:
        return self.convention.settling / self.sigma

    @property
    def envelope_settling_time(self) -> str:
        """When the envelope e^(-sigma t)/sqrt(1 - zeta^2) enters the band."""
        inside = self.wn / self.wd * Fraction(100, self.convention.band)
        return times(1 / self.sigma, f"ln({exact(inside)})")

    @property
    def rise_time(self) -> str:
        match self.convention.rise:
            case "0-100":
                return times(1 / self.wd, f"(pi - acos({exact(self.zeta)}))")
            case "linear":
                return exact((Fraction("2.16") * self.zeta + Fraction("0.6")) / self.wn)
            case "1.8":
                return exact(Fraction("1.8") / self.wn)
            case "10-90":
                return rounded(Fraction(self._first_reaches(0.9) - self._first_reaches(0.1)), 12)

    def _first_reaches(self, level: float) -> float:
        sigma, wd = float(self.sigma), float(self.wd)
        early, late = 0.0, math.pi / wd
        for _ in range(100):
            t = (early + late) / 2
            value = 1 - math.exp(-sigma * t) * (math.cos(wd * t) + sigma / wd * math.sin(wd * t))
            early, late = (t, late) if value < level else (early, t)
        return late
