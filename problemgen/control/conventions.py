"""What the course's textbook means by settling time, rise time and overshoot."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal


@dataclass(frozen=True, slots=True)
class Convention:
    name: str
    band: int
    """The settling band, in percent."""
    settling: Fraction
    """Settling time, in time constants."""
    rise: Literal["10-90", "0-100", "linear", "1.8"]
    percent: bool
    """Whether overshoot is a percentage, not a fraction."""
    overshoot: str
    peak_time: str
    settling_time: str
    rise_time: str


_LOWER = ("M_p", "t_p", "t_s", "t_r")
_UPPER = ("T_p", "T_s", "T_r")
CONVENTIONS = {
    convention.name: convention
    for convention in (
        Convention("nise", 2, Fraction(4), "10-90", True, r"\%\mathrm{OS}", *_UPPER),
        Convention("ogata", 2, Fraction(4), "0-100", True, *_LOWER),
        Convention("ogata-5", 5, Fraction(3), "0-100", True, *_LOWER),
        Convention("dorf", 2, Fraction(4), "linear", True, r"\mathrm{P.O.}", *_UPPER),
        Convention("franklin", 1, Fraction(23, 5), "1.8", False, *_LOWER),
    )
}
NISE = CONVENTIONS["nise"]
