"""The solvers `routh` and `gain-range`."""

from fractions import Fraction

from problemgen.control.gain import GainRange
from problemgen.control.routh import RouthTable
from problemgen.control.stability import RootCounts
from problemgen.control.systems import closed_loop
from problemgen.solvers.given import Given
from problemgen.solvers.solution import Outcome, Solver


def count_results(counts: RootCounts) -> dict[str, object]:
    return {"rhp": counts.rhp, "jw": counts.jw, "lhp": counts.lhp, "stability": counts.stability}


def _routh(given: Given) -> Outcome:
    table = RouthTable(given.poly("poly"))
    return Outcome(count_results(table.counts), {"table": table})


def _gain_range(given: Given) -> Outcome:
    G = H = None
    if given.one_of("poly", "G") == "poly":
        given.forbid("H", "poly")
        poly = given.poly("poly", ("s", "K"))
    else:
        G, H = given.system("G", ("s", "K")), given.system("H", ("s", "K"), optional=True)
        T = closed_loop(G.ratio, H.ratio)
        given.check_loop(T)
        poly = T.den
    if "K" not in poly.variables:
        raise given.fault(
            "there is no gain K to find a range for. Write K where the gain goes, "
            "as in G=K/(s(s+2)), or use routh to test a fixed polynomial."
        )
    gains = GainRange(poly, given.number("sigma", Fraction(0)), given.range("within"))
    results: dict[str, object] = {"poly": poly, "range": gains.range}
    if gains.sigma:
        results["shifted"] = gains.shifted
    elif crossing := gains.oscillation:
        results |= {"marginal_gain": crossing.gain, "frequency": crossing.frequency}
    return Outcome(results, {"G": G, "H": H, "gains": gains})


SOLVERS = (
    Solver(
        "routh",
        "Count the roots in each half-plane and on the imaginary axis.",
        "poly",
        ("poly",),
        {"poly": "s^5+7s^4+6s^3+42s^2+8s+56"},
        _routh,
    ),
    Solver(
        "gain-range",
        "Find the gains K that put every pole left of -sigma (0 by default).",
        "poly, or G [H]; [sigma] [within]",
        ("poly", "G", "H", "sigma", "within"),
        {"G": "K/(s(s+7)(s+11))"},
        _gain_range,
    ),
)
