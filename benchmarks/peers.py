"""problemgen beside its peers: median times on fresh input, with both results checked."""

import operator
import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import math_verify
import sympy
from sympy.parsing import sympy_parser

import grader
import problemgen

Work = Callable[[int], Any]
_RULES = (
    *sympy_parser.standard_transformations,
    sympy_parser.implicit_multiplication,
    sympy_parser.convert_xor,
)


def compare(
    work: str,
    peer: str,
    ours: Work,
    theirs: Work,
    target: float,
    runs: int = 30,
    first: int = 16,
    agree: Callable[[Any, Any], bool] = operator.and_,
) -> None:
    """Each run has other numbers, so no cache helps. The first run warms both up."""
    times: tuple[list[float], list[float]] = ([], [])
    for n in range(first, first + runs + 1):
        results = []
        for side, taken in zip((ours, theirs), times, strict=True):
            start = time.perf_counter()
            results.append(side(n))
            taken.append(1000 * (time.perf_counter() - start))
        if not agree(*results):
            raise SystemExit(f"{work}: a wrong result for n = {n}")
    mine, other = (median(taken[1:]) for taken in times)
    print(f"| {work} | {mine:.2f} ms | {peer} | {other:.1f} ms | {other / mine:.1f} | {target} |")


def expanded(n: int) -> str:
    return f"s^3+{n + 3}s^2+{3 * n + 2}s+{2 * n}"


def our_ratio(n: int) -> bool:
    answer, key = f"5(s+4)/((s+1)(s+2)(s+{n}))", f"(5s+20)/({expanded(n)})"
    return grader.check(answer, key, "transfer-function").score == 1


def sympy_ratio(n: int) -> bool:
    answer, key = (
        sympy_parser.parse_expr(text, transformations=_RULES)
        for text in (f"5(s+4)/((s+1)(s+2)(s+{n}))", f"(5s+20)/({expanded(n)})")
    )
    return bool(sympy.simplify(answer - key) == 0)


def verified(answer: str, key: str) -> bool:
    parsed = [math_verify.parse(f"${text}$") for text in (key, answer)]
    return bool(math_verify.verify(*parsed, allow_set_relation_comp=True))


def verified_ratio(n: int) -> bool:
    answer = rf"\frac{{5(s+4)}}{{(s+1)(s+2)(s+{n})}}"
    return verified(answer, rf"\frac{{5s+20}}{{{expanded(n)}}}")


def our_gains(n: int) -> str:
    """The quartic of K(s + 1)/(s(s - 1)(s^2 + 4s + n)), which is stable between two surds."""
    solution = problemgen.solve("gain-range", poly=f"s^4+3s^3+{n - 4}s^2+(K-{n})s+K")
    return solution.results["range"] if solution.steps else ""


def sympy_gains(n: int) -> Any:
    K = sympy.Symbol("K", real=True)
    second = (3 * (n - 4) - (K - n)) / 3
    first = (second * (K - n) - 3 * K) / second
    return sympy.reduce_inequalities([second > 0, first > 0, K > 0], K).as_set()


def is_same_range(ours: str, theirs: Any) -> bool:
    return bool(sympy.Interval.open(*sympy.sympify(ours)) == theirs)


def starts(*arguments: str) -> Work:
    command = [sys.executable, *arguments]
    return lambda _: subprocess.run(command, capture_output=True).returncode == 0


if __name__ == "__main__":
    print("| Work | Time | Peer | Its time | Times faster | Target |\n" + "| --- " * 6 + "|")
    compare("Verdict on a transfer function", "Math-Verify", our_ratio, verified_ratio, 60)
    compare("Verdict on a transfer function", "SymPy", our_ratio, sympy_ratio, 40, first=56)
    compare(
        "Verdict on a number",
        "Math-Verify",
        lambda n: grader.check(f"{n / 8}", f"{n}/8").score == 1,
        lambda n: verified(f"{n / 8}", rf"\frac{{{n}}}{{8}}"),
        15,
    )
    compare(
        "Verdict on a range",
        "Math-Verify",
        lambda n: grader.check(f"0 < K < {n}", f"(0, {n})", "range").score == 1,
        lambda n: verified(f"0 < K < {n}", f"(0, {n})"),
        15,
    )
    compare(
        "Gain range of a quartic, with steps",
        "SymPy",
        our_gains,
        sympy_gains,
        50,
        agree=is_same_range,
    )
    own_help, importing = starts("-m", "problemgen", "--help"), starts("-c", "import sympy")
    compare("`problemgen --help`", "`import sympy`", own_help, importing, 1, runs=5)
