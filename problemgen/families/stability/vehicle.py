"""A tracked vehicle's steering loop, K(s + a)/(s(s + p)(s + q)(s + r)), with K and a free."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from grader.algebra.poly import Poly, product
from grader.algebra.ratio import Ratio
from grader.algebra.scalars import Scalar
from problemgen.control.stability import K, S
from problemgen.control.systems import factored, lags
from problemgen.document.diagrams import feedback_loop
from problemgen.document.drawings import axis, line, tidy
from problemgen.document.figures import Curve, Diagram, Mark, Plot
from problemgen.families.dice import Dice
from problemgen.solvers.typeset import tex

A = Poly.variable("a")


@dataclass(frozen=True)
class Vehicle:
    """With `sigma`, "stable" means that every pole is left of -sigma."""

    corners: list[Fraction]
    sigma: Fraction = Fraction(0)

    @staticmethod
    def drawn(dice: Dice, sigma: Fraction = Fraction(0)) -> "Vehicle":
        return Vehicle(dice.numbers("p q r", 1, 12), sigma)

    @cached_property
    def open_loop(self) -> Poly:
        return product(lags(0, *self.corners))

    @property
    def poly(self) -> Poly:
        return self.open_loop + K * (S + A)

    @cached_property
    def shifted(self) -> Poly:
        return self.poly.substitute("s", S - self.sigma)

    @cached_property
    def _numbers(self) -> list[Scalar]:
        return self.open_loop.substitute("s", S - self.sigma).numbers()[1:]

    @property
    def most_gain(self) -> Scalar:
        """Where the s^2 entry reaches zero."""
        third, second, first, _ = self._numbers
        return third * second - first

    @property
    def upper(self) -> Ratio:
        """The largest a at each K, from the s^1 entry."""
        third, _, first, last = self._numbers
        return Ratio(
            (K + first) * (self.most_gain - K) + (K * self.sigma - last) * third**2, K * third**2
        )

    @property
    def lower(self) -> Ratio:
        """The least a at each K, from the s^0 entry."""
        return Ratio(K * self.sigma - self._numbers[3], K)

    @property
    def best_gain(self) -> Scalar:
        """The K at which K*a, and so the velocity constant, can be largest."""
        third, _, first, _ = self._numbers
        return (self.most_gain - first + self.sigma * third**2) / 2

    def figure(self, zero: Poly = A) -> Diagram:
        lag, *rest = self.corners
        blocks = [
            rf"\frac{{K(s + {tex(zero)})}}{{s + {tex(lag)}}}",
            factored(1, [], lags(0, *rest)).tex,
        ]
        return feedback_loop(blocks, captions=["Controller", "Plant"])


def at_gain(bound: Ratio, gain: Scalar, name: str = "K") -> Scalar:
    return bound.substitute(name, gain).constant


def region_plot(
    names: tuple[str, str],
    edges: list[tuple[float, float, float]],
    example: tuple[Scalar, Scalar],
    curves: tuple[Curve, ...] = (),
) -> Plot:
    """`edges` gives the least and the greatest second gain at each value of the first."""
    y = axis(0, 2.5 * float(example[1]), f"${tex(names[1])}$", 6)
    inside = [
        (x, max(0, low), min(high, y.high))
        for x, low, high in edges
        if max(0, low) < min(high, y.high)
    ]
    outline = [*((x, low) for x, low, _ in inside), *((x, high) for x, _, high in reversed(inside))]
    return Plot(
        type="plot",
        x=axis(0, edges[-1][0], f"${tex(names[0])}$"),
        y=y,
        curves=(line(*outline, style="area"), *curves),
        marks=(Mark(at=(tidy(float(example[0])), tidy(float(example[1]))), shape="dot"),),
        size="small",
        alt="The region of allowed gains, shaded, with one pair inside it marked.",
    )


def vehicle_edges(vehicle: Vehicle) -> list[tuple[float, float, float]]:
    gains = [float(vehicle.most_gain) * step / 40 for step in range(1, 41)]
    lower, upper = (
        [float(c) for c in (*b.num.numbers("K")[::-1], 0, 0, 0)][:3]
        for b in (vehicle.lower, vehicle.upper)
    )
    scale = float(vehicle.upper.den.lead)
    return [
        (k, lower[0] / k + lower[1], (upper[0] / k + upper[1] + upper[2] * k) / scale)
        for k in gains
    ]
