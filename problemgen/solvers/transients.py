"""The solvers `first-order`, `second-order` and `step-response`."""

from grader.algebra.ratio import Ratio
from grader.algebra.scalars import Scalar, conjugate, imag, is_real, real
from problemgen.control.conventions import Convention
from problemgen.control.response import step_response
from problemgen.control.roots import roots_of
from problemgen.control.stability import count_roots
from problemgen.control.systems import System
from problemgen.control.transients import FirstOrder, SecondOrder
from problemgen.solvers.given import Given
from problemgen.solvers.residues import CoverUp
from problemgen.solvers.solution import Outcome, Solver


class _BarelyUnderdamped(SecondOrder):
    """Its overshoot is below 1e-80, and may be too small for the notation to hold."""

    @property
    def overshoot_fraction(self) -> str:
        return "0"

    @property
    def overshoot(self) -> str:
        return "0"


def _proper(given: Given) -> tuple[System, Ratio]:
    T = given.system("T")
    if T.ratio.num.degree() > T.ratio.den.degree():
        raise given.fault("T has more zeros than poles.")
    return T, T.ratio.monic()


def _first_order(given: Given) -> Outcome:
    T, ratio = _proper(given)
    if ratio.den.degree() != 1:
        raise given.fault(f"T has {ratio.den.degree()} poles, not one. Try step-response.")
    lag = FirstOrder(ratio.den.constant, given.convention())
    names = ("time_constant", "rise_time", "settling_time")
    results: dict[str, object] = dict.fromkeys((*names, "final_value"))
    if lag.a > 0:
        results = {name: getattr(lag, name) for name in names} | {"final_value": ratio.constant}
        if ratio.num.degree():
            results["note"] = (
                "T has a zero: the times describe the transient after the jump at t = 0."
            )
    else:
        results["note"] = "The pole is not in the left half-plane, so the response never settles."
    return Outcome(results, {"T": T, "ratio": ratio, "lag": lag})


def _second_order(given: Given) -> Outcome:
    convention = given.convention()
    T = None
    notes = []
    if given.one_of("T", "pole") == "pole":
        poles = _pole_pair(given)
    else:
        T, ratio = _proper(given)
        if ratio.den.degree() < 2:
            raise given.fault("T has fewer than two poles. Try first-order.")
        if ratio.num.degree():
            notes.append("T has zeros, which change the response.")
        if ratio.den.degree() == 2:
            return _specifications(SecondOrder.of_poly(ratio.den, convention), T, notes)
        if count_roots(ratio.den).stability != "stable":
            raise given.fault(
                "T has more than two poles and is not stable, so no pair describes it."
            )
        poles, note = _dominant_pair(roots_of(ratio.den))
        notes.append(note)
    return _specifications(_of_poles(poles, convention), T, notes)


def _pole_pair(given: Given) -> list[Scalar]:
    poles = list(given.roots("pole"))
    poles += [conjugate(poles[0])] if len(poles) == 1 else []
    if len(poles) != 2 or not (all(map(is_real, poles)) or poles[1] == conjugate(poles[0])):
        raise given.fault("give one pole, a conjugate pair, or two real poles.")
    return poles


def _of_poles(poles: list[Scalar], convention: Convention) -> SecondOrder:
    return SecondOrder(-(poles[0] + poles[1]) / 2, poles[0] * poles[1], convention)


def _dominant_pair(poles: list[Scalar]) -> tuple[list[Scalar], str]:
    upper = next((pole for pole in poles if imag(pole) > 0), None)
    chosen = [upper, conjugate(upper)] if upper else poles[:2]
    rest = list(poles)
    for pole in chosen:
        rest.remove(pole)
    dominates = real(rest[0]) <= 5 * real(chosen[1])
    return chosen, (
        f"T has {len(poles)} poles; these values are those of its slowest "
        f"{'complex pair' if upper else 'two'}. The others are {'' if dominates else 'not '}"
        "all five times as far from the imaginary axis."
    )


def _specifications(pair: SecondOrder, T: System | None, notes: list[str]) -> Outcome:
    is_negligible = pair.damping == "underdamped" and pair.sigma > 60 * pair.wd
    if is_negligible:
        pair = _BarelyUnderdamped(pair.sigma, pair.wn_squared, pair.convention)
    results: dict[str, object] = {"zeta": None, "wn": None, "damping": pair.damping}
    if pair.wn_squared > 0:
        results |= {"zeta": pair.zeta, "wn": pair.wn, "poles": pair.poles}
    if pair.damping == "underdamped":
        names = ("wd", "overshoot", "overshoot_fraction", "peak_time", "settling_time", "rise_time")
        results |= {name: getattr(pair, name) for name in names}
    if notes:
        formulas = (
            "The formulas for overshoot, peak time, rise time and settling time hold only for "
            "two poles and no zeros."
        )
        results["note"] = " ".join([formulas, *notes])
    return Outcome(results, {"T": T, "pair": pair, "is_negligible": is_negligible})


def _step_response(given: Given) -> Outcome:
    T, ratio = _proper(given)
    expansion = step_response(ratio)
    return Outcome(
        {"response": expansion.modes}, {"T": T, "expansion": expansion, "cover": CoverUp(expansion)}
    )


SOLVERS = (
    Solver(
        "first-order",
        "Find the time constant, rise time, settling time and final value.",
        "T [convention]",
        ("T", "convention"),
        {"T": "5.54/(s+7.7)"},
        _first_order,
    ),
    Solver(
        "second-order",
        "Find the damping, natural frequency, overshoot, and peak and settling times.",
        "T, or pole; [convention]",
        ("T", "pole", "convention"),
        {"pole": "-3+7j"},
        _second_order,
    ),
    Solver(
        "step-response",
        "Find the unit-step response by partial fractions.",
        "T",
        ("T",),
        {"T": "9/(s^2+2s+9)"},
        _step_response,
    ),
)
