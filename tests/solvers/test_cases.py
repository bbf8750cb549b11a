import pytest
import sympy

import problemgen
from problemgen.render.terminal import document
from problemgen.render.worked import solution_pdf
from problemgen.solvers import SOLVERS
from problemgen.solvers.numerically import numeric_results
from tests.support import K, cases, s, sym, sym_range, t

MORE = [
    ("routh", {"poly": "[1 10 31 1030]"}, {"rhp": "2"}),
    ("routh", {"poly": "s^20+1"}, {"rhp": "10", "jw": "0"}),
    ("routh", {"poly": "s = 0"}, {"jw": "1", "stability": "marginal"}),
    (
        "routh",
        {"poly": "(s^2+sqrt(2)s+1)(s^2+sqrt(3))(s+pi)"},
        {"jw": "2", "stability": "marginal"},
    ),
    ("gain-range", {"G": "K/(s+1)^20"}, {"range": "(-1, 1.28115435938)"}),
    ("gain-range", {"G": "K(s-1)/((s-1)(s+2))"}, {"range": "empty"}),
    ("gain-range", {"poly": "s^3+K^2s^2+sqrt(2)s+K"}, {"range": "(sqrt(2)/2, inf)"}),
    ("gain-range", {"G": "K/(s(s+7)(s+11))"}, {"marginal_gain": "1386", "frequency": "sqrt(77)"}),
    (
        "steady-state",
        {"G": "(s-1)/((s-1)(s+2))"},
        {"stability": "unstable", "step_error": "undefined"},
    ),
    ("steady-state", {"G": "(2+1/s+s)/(s(s+1))"}, {"stability": "stable", "type": "2"}),
    ("steady-state", {"G": "s/(s+1)^2"}, {"type": "0", "Kp": "0", "step_error": "1"}),
    ("gain-for-error", {"G": "K/(s+2)", "input": "step", "error": "10%"}, {"K": "18"}),
    ("second-order", {"pole": "-1+sqrt(3)j"}, {"zeta": "1/2", "wn": "2"}),
    ("second-order", {"T": "1/(s^2-1)"}, {"zeta": "undefined", "damping": "unstable"}),
    ("second-order", {"pole": "-2±4j", "convention": "franklin"}, {"settling_time": "2.3"}),
    ("first-order", {"T": "1/(s-1)"}, {"final_value": "undefined"}),
    ("step-response", {"T": "1/(s^2+1)^2"}, {"response": "1 - cos(t) - t*sin(t)/2"}),
    ("second-order", {"T": "1/(s^2+1.99999s+1)"}, {"overshoot": "0", "zeta": "0.999995"}),
    ("second-order", {"T": "1/(s^2+1.9997s+1)"}, {"damping": "underdamped"}),
    ("second-order", {"pole": "-1+1e-9j", "convention": "ogata"}, {"overshoot": "0"}),
    ("state-space", {"A": "[0 1; -K -3]"}, {"range": "(0, inf)"}),
    ("state-space", {"A": "[-1]", "B": "[2]", "C": "[3]", "D": "1"}, {"T": "(s+7)/(s+1)"}),
]
CASES = [
    (c["solver"], c["given"], c["expect"]) for c in cases("textbook") + cases("corners")
] + MORE


@pytest.mark.parametrize(("solver", "given", "expect"), CASES, ids=str)
def test_case(solver, given, expect):
    solution = problemgen.solve(solver, **given)
    for name, wanted in expect.items():
        got = solution.results[name]
        if name == "range":
            assert sym_range(got) == [pytest.approx(piece) for piece in sym_range(wanted)]
        elif got != wanted:
            for n in (3, 11, 29):
                point = {s: sympy.Rational(n, 17), t: sympy.Rational(n, 53), K: n}
                assert complex(sym(got).subs(point)) == pytest.approx(
                    complex(sym(wanted).subs(point))
                )
    assert document(solution.steps).renderables
    assert solution_pdf(solution).startswith(b"%PDF")


@pytest.mark.parametrize("solver", SOLVERS.values(), ids=lambda solver: solver.name)
def test_each_listed_example_runs(solver):
    assert problemgen.solve(solver.name, **solver.example).results


@pytest.mark.parametrize("T", ["(s+1)/(s^2+2s+5)", "50/((s+10)(s^2+2s+5))"])
def test_second_order_says_when_its_formulas_do_not_hold(T):
    assert "two poles and no zeros" in problemgen.solve("second-order", T=T).results["note"]


@pytest.mark.parametrize(
    ("A", "stability"),
    [
        ("[0 0; 0 0]", "marginal"),
        ("[0 1; 0 0]", "unstable"),
        ("[0 1 0 0; -1 0 0 0; 0 0 0 1; 0 0 -1 0]", "marginal"),
        ("[0 1 1 0; -1 0 0 1; 0 0 0 1; 0 0 -1 0]", "unstable"),
        ("[0 0 0 0; 0 0 0 0; 0 0 -1 1; 0 0 0 -1]", "marginal"),
    ],
)
def test_a_repeated_eigenvalue_grows_only_if_it_lacks_an_eigenvector(A, stability):
    solution = problemgen.solve("state-space", A=A)
    assert solution.results["stability"] == numeric_results(solution)["stability"] == stability
    assert ("**unstable**" in str(solution.steps)) == (stability == "unstable")


def test_the_steps_say_when_epsilon_misleads():
    def says_so(poly):
        return "misleads" in str(problemgen.solve("routh", poly=poly).steps)

    assert says_so("s^6+s^5+3s^4+3s^3+3s^2+2s+1")
    assert not says_so("s^5+2s^4+3s^3+6s^2+5s+3")


@pytest.mark.parametrize(
    ("solver", "given", "clue"),
    [
        ("ruth", {}, "'routh'"),
        ("routh", {}, "poly is missing"),
        ("routh", {"pol": "s+1"}, "'poly'"),
        ("routh", {"poly": "5"}, "no s"),
        ("routh", {"poly": "s^21+1"}, "over 20"),
        ("routh", {"poly": "s^2+K"}, "'K' cannot"),
        ("routh", {"poly": "1/(s+1)"}, "Give a polynomial"),
        ("routh", {"poly": "__import__('os')"}, "cannot be read"),
        ("gain-range", {"poly": "s+K", "G": "K/s"}, "either"),
        ("gain-range", {"G": "5/(s(s+1))"}, "no gain K"),
        ("gain-range", {"poly": "s^2+s+1"}, "no gain K"),
        ("steady-state", {"G": "-s/(s+1)"}, "at least one pole"),
        ("gain-for-error", {"G": "K/(s+1)", "input": "ramp", "error": "0.1"}, "infinite"),
        ("gain-for-error", {"G": "K/s", "input": "ramp", "error": "0"}, "no finite K"),
        ("state-space", {"A": "[1 2; 3]"}, "differ in length"),
        ("step-response", {"T": "s^2/(s+1)"}, "more zeros"),
    ],
)
def test_bad_input_is_explained(solver, given, clue):
    with pytest.raises(problemgen.InputError, match=clue):
        problemgen.solve(solver, **given)
