"""The exact core beside routes that share nothing with it: known roots, NumPy, python-control."""

import random
from collections import Counter

import control
import numpy as np
import pytest
import sympy

from grader.algebra.poly import Poly
from grader.algebra.ratio import Ratio
from problemgen import solve
from problemgen.control.routh import RouthTable
from problemgen.control.stability import K
from problemgen.control.systems import expanded
from tests.support import s, sym, sym_range, t


def text(coefficients):
    return "+".join(f"({c})*s^{power}" for power, c in enumerate(reversed(list(coefficients))))


def from_roots(rng, degree, lefts=(-3, -2, -1, 0, 1, 2, 3)):
    """Small parts, so that repeated, mirrored and imaginary roots are common."""
    roots, coefficients = [], np.array([rng.choice([1, 1, 2, -3])], dtype=object)
    while len(roots) < degree:
        a, b = rng.choice(lefts), rng.randint(0, 3) * (degree - len(roots) > 1)
        roots += [complex(a, b), complex(a, -b)] if b else [complex(a)]
        coefficients = np.convolve(
            coefficients, np.array([1, -2 * a, a * a + b * b] if b else [1, -a], dtype=object)
        )
    return roots, coefficients.tolist()


def test_counts_of_thousands_of_polynomials_built_from_their_roots():
    rng, seen = random.Random(1), Counter()
    for index in range(3000):
        lefts = rng.choice([(-3, -2, -1, 0, 1, 2, 3), (-3, -2, -1, -1, 0), (-1, 0, 1)])
        roots, coefficients = from_roots(rng, rng.randint(1, 20 if index % 20 == 0 else 8), lefts)
        on_axis = [root for root in roots if root.real == 0]
        rhp = sum(root.real > 0 for root in roots)
        is_unstable = rhp or len(set(on_axis)) < len(on_axis)
        verdict = "unstable" if is_unstable else "marginal" if on_axis else "stable"
        expected = {
            "rhp": rhp,
            "jw": len(on_axis),
            "lhp": len(roots) - rhp - len(on_axis),
            "stability": verdict,
        }
        assert solve("routh", poly=text(coefficients)).results == {
            k: str(v) for k, v in expected.items()
        }
        seen[verdict] += 1
    assert min(seen.values()) > 200


def test_the_classroom_table_counts_right_unless_it_needs_epsilon():
    rng, specials = random.Random(2), Counter()
    for _ in range(1500):
        roots, coefficients = from_roots(rng, rng.randint(2, 7))
        table = RouthTable(Poly.from_coefficients(coefficients))
        specials.update(table.specials)
        if "epsilon" not in table.specials:
            assert not table.misleads
        if not table.misleads:
            assert table.changes == sum(root.real > 0 for root in roots)
    assert min(specials["zero-row"], specials["epsilon"]) > 50


def test_gain_ranges_agree_with_the_roots_at_many_gains():
    rng, shapes = random.Random(3), Counter()
    for _ in range(400):
        degree, sigma = rng.randint(1, 6), rng.choice([0, 0, 0.5])
        den = np.array(from_roots(rng, degree, (-6, -4, -3, -2, -1, 0, 1))[1])
        num = np.array(from_roots(rng, rng.randint(0, degree), (-5, -2, -1, 1))[1])
        results = solve("gain-range", poly=f"{text(den)}+K*({text(num)})", sigma=sigma).results
        pieces = sym_range(results["range"])
        shapes[len(pieces)] += 1
        ends = [end for piece in pieces for end in piece if np.isfinite(end)]
        near = [end + side * 1e-3 * max(1, abs(end)) for end in ends for side in (-1, 1)]
        for gain in near + [rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 4) for _ in range(12)]:
            margin = max(np.roots(np.polyadd(den, gain * num)).real, default=-9) + sigma
            if abs(margin) > 1e-7:
                assert (margin < 0) == any(low < gain < high for low, high in pieces)
        if "frequency" in results:
            gain, frequency = float(sym(results["marginal_gain"])), float(sym(results["frequency"]))
            assert min(abs(np.roots(np.polyadd(den, gain * num)) - 1j * frequency)) < 1e-4
    assert min(shapes[count] for count in (0, 1, 2)) > 10


def test_steady_state_errors_agree_with_simulation():
    rng, checked = random.Random(4), 0
    for _ in range(80):
        den = from_roots(rng, rng.randint(1, 3), (-6, -4, -3, -2))[1] + [0] * rng.randint(0, 2)
        num, sensor = [rng.randint(1, 9), rng.randint(1, 9)], rng.choice([[1], [1, 1], [1, 4]])
        results = solve(
            "steady-state", G=f"({text(num)})/({text(den)})", H=f"1/({text(sensor)})"
        ).results
        loop = control.feedback(control.tf(num, den), control.tf([1], sensor))
        slowest = max(loop.poles().real)
        if abs(slowest) > 1e-6:
            assert (results["stability"] == "stable") == (slowest < 0)
        if slowest < -0.05:
            times = np.linspace(0, 25 / -slowest, 600)
            for order, name in enumerate(("step_error", "ramp_error")):
                errors = times**order - control.forced_response(loop, times, times**order).outputs
                if results[name] == "inf":
                    assert abs(errors[-1]) > 1.2 * abs(errors[300])
                else:
                    assert errors[-1] == pytest.approx(float(sym(results[name])), abs=1e-5)
            checked += 1
    assert checked > 20


def test_second_order_specifications_agree_with_simulation():
    rng = random.Random(5)
    for _ in range(15):
        sigma, wd = rng.randint(1, 6), rng.randint(4, 12)
        square = sigma**2 + wd**2
        results = solve("second-order", T=f"{square}/(s^2+{2 * sigma}s+{square})").results
        info = control.step_info(
            control.tf([square], [1, 2 * sigma, square]), np.linspace(0, 10 / sigma, 8000)
        )
        for ours, theirs in (
            ("overshoot", "Overshoot"),
            ("peak_time", "PeakTime"),
            ("rise_time", "RiseTime"),
        ):
            assert float(sym(results[ours])) == pytest.approx(info[theirs], rel=0.02)


def test_step_responses_agree_with_simulation():
    rng, times = random.Random(6), np.linspace(0, 2, 21)
    for index in range(60):
        den = from_roots(rng, rng.randint(1, 6), (-3, -2, -1, 0, 1))[1]
        den[-1] += index % 3 == 0  # roots with no closed form
        num = from_roots(rng, rng.randint(0, len(den) - 1))[1]
        response = sym(solve("step-response", T=f"({text(num)})/({text(den)})").results["response"])
        simulated = control.step_response(control.tf(num, den), times).outputs
        assert sympy.lambdify(t, response)(times) + 0 * times == pytest.approx(
            simulated, rel=1e-6, abs=1e-7
        )


def test_state_space_agrees_with_matrix_inversion():
    rng = np.random.default_rng(7)
    for size in (1, 2, 3, 4, 5) * 4:
        A, B, C = (rng.integers(-5, 6, shape) for shape in ((size, size), (size, 1), (1, size)))
        given = {
            n: "[" + "; ".join(" ".join(map(str, row)) for row in m) + "]"
            for n, m in zip("ABC", (A, B, C), strict=True)
        }
        results = solve("state-space", **given, D="2").results
        assert float(sym(results["poly"]).subs(s, 0.37)) == pytest.approx(
            np.linalg.det(0.37 * np.eye(size) - A)
        )
        expected = (C @ np.linalg.solve(0.37 * np.eye(size) - A, B)).item() + 2
        assert float(sym(results["T"]).subs(s, 0.37)) == pytest.approx(expected)


def test_a_table_entry_is_shown_as_a_class_would_write_it():
    assert expanded(Ratio((6534 - K) / 32)).text.replace(" ", "") == "(6534-K)/32"
