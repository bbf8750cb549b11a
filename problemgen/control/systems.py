"""Transfer functions as they are written, and the loops that they form."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from grader.algebra.poly import ONE, Poly, product
from grader.algebra.ratio import Ratio
from grader.algebra.scalars import Scalar
from grader.notation.tex import to_tex
from grader.notation.writing import poly_text, ratio_text, readable, whole_coefficients
from problemgen.control.stability import S

UNITY = Ratio(ONE)


@dataclass(frozen=True, slots=True)
class System:
    """A ratio together with the form in which a reader should see it."""

    ratio: Ratio
    text: str
    typed_tex: str = ""

    @property
    def tex(self) -> str:
        return self.typed_tex or to_tex(self.text)


def lags(*corners: Scalar | int) -> list[Poly]:
    """The factors s + a."""
    return [S + corner for corner in corners]


def pair(sigma: Scalar | int, omega: Scalar | int) -> Poly:
    """The quadratic whose roots are -sigma +/- j omega."""
    return S * S + S * (2 * sigma) + (sigma * sigma + omega * omega)


def product_text(factors: Iterable[Poly]) -> str:
    counted = Counter(factor for factor in factors if factor != ONE)
    texts = []
    for factor, count in sorted(counted.items(), key=lambda item: len(item[0].terms) > 1):
        text = poly_text(factor, readable)
        if len(factor.terms) > 1 and (len(counted) > 1 or count > 1):
            text = f"({text})"
        texts.append(f"{text}^{count}" if count > 1 else text)
    return "*".join(texts).replace("-1*", "-") or "1"


def factored(gain: Poly | Scalar | int, above: Iterable[Poly], below: Iterable[Poly]) -> System:
    top, bottom = [Poly.of(gain), *above], list(below)
    ratio = Ratio(product(top), product(bottom))
    if not bottom:
        return System(ratio, product_text(top))
    num, den = product_text(top), product_text(bottom)
    is_sum = len([factor for factor in top if factor != ONE]) == 1 and " " in num
    num = f"({num})" if is_sum or "/" in num else num
    return System(ratio, f"{num}/{den}" if den.isalnum() else f"{num}/({den})")


def expanded(ratio: Ratio) -> System:
    text = " ".join(map(readable, [*ratio.num.terms.values(), *ratio.den.terms.values()]))
    is_awkward = not ratio.den.is_constant or re.search(r"\.\d{3}", text)
    if "/" in text or (is_awkward and "s" not in ratio.variables):
        ratio = whole_coefficients(ratio)
    return System(ratio, ratio_text(ratio, readable))


def characteristic(G: Ratio, H: Ratio = UNITY, sign: int = -1) -> Poly:
    """The numerator of 1 + GH, or of 1 - GH for positive feedback, with nothing cancelled."""
    return G.den * H.den - G.num * H.num * sign


def closed_loop(G: Ratio, H: Ratio = UNITY, sign: int = -1) -> Ratio:
    return Ratio(G.num * H.den, characteristic(G, H, sign))
