"""Parts that several steady-state error families ask."""

from grader.algebra.ratio import Ratio
from problemgen.families.contract import Ask

SYMBOLS = ("K_p", "K_v", "K_a")
UNITS = ("", "1/s", "1/s^2")
CONSTANT_NAMES = ("position", "velocity", "acceleration")


def ask_type(system_type: int, G: Ratio, prompt: str = "What is the system type?") -> Ask:
    ask = Ask("type", "integer", system_type, prompt)
    return ask.mistake(
        G.den.degree(), "That is the order. The type counts only poles at the origin."
    )
