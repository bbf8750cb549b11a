"""Units after a number, and conversion to the unit that the question asks for."""

import re
from fractions import Fraction
from functools import lru_cache

from grader.algebra.functions import PI
from grader.errors import UnreadableError

_ONE = Fraction(1)
_SECOND = r"s(?:ec(?:ond)?s?)?"
_RADIAN = r"rad(?:ian)?s?"
_DEGREE = r"(?:°|deg(?:ree)?s?)"


def _per_second(power: str = "") -> str:
    raised = rf"\^\s?[({{]?{power}[)}}]?" if power else ""
    return rf"(?:(?:/|per)\s?{_SECOND}{raised}|[*.]?\s?{_SECOND}\^?\s?[({{]?-{power or 1}[)}}]?)"


def _rate(power: str = "") -> str:
    return rf"(?:(?<=\s)1|(?<=\s)\(1(?=/.*\)))?{_per_second(power)}\)??"


# Each quantity's spellings, with their size in its first unit.
_QUANTITIES: dict[str, dict[str, Fraction]] = {
    "s": {
        _SECOND: _ONE,
        rf"m(?:illi)?\s?{_SECOND}": _ONE / 1000,
        rf"(?:u|micro){_SECOND}": _ONE / 10**6,
        r"min(?:ute)?s?": Fraction(60),
    },
    "rad/s": {
        rf"(?:{_RADIAN}|r)\s?{_per_second()}": _ONE,
        rf"{_DEGREE}\s?{_per_second()}": PI / 180,
        r"hz|hertz|cps": 2 * PI,
        r"khz": 2000 * PI,
        r"rpm": PI / 30,
        _rate(): _ONE,
    },
    "1/s": {rf"{_RADIAN}\s?{_per_second()}": _ONE, _rate(): _ONE},
    "1/s^2": {_rate("2"): _ONE},
    "%": {r"(?:%|per\s?cent|pct)(?:\s?(?:os|overshoot))?": _ONE},
    "deg": {_DEGREE: _ONE, _RADIAN: 180 / PI},
}
_ALIASES = {"sec": "s", "ms": "s", "min": "s", "Hz": "rad/s", "rpm": "rad/s", "rad": "deg"}
_IN_NAME = re.compile(
    r"(?=[%A-Za-z])([^=≈:]*[^=≈: ])(?: ?[(\[](?:in )?| in )([^=≈:()\[\]]{1,14}?)[)\]]? ?(?=[=≈:])"
)
_PREFIXES = {"m": _ONE / 1000, "c": _ONE / 100, "k": Fraction(1000), "": _ONE}


@lru_cache(maxsize=64)
def _suffix(spelling: str) -> re.Pattern[str]:
    """A unit at the end, perhaps in brackets, that is not the tail of a longer word."""
    start = r"(?:(?<![A-Za-z])|(?<=pi))"
    return re.compile(rf"(?:{start}(?:{spelling})|[(\[](?:1?(?:{spelling}))[)\]])$", re.IGNORECASE)


def _find(text: str, spellings: dict[str, Fraction]) -> tuple[str, Fraction] | None:
    """The text before the longest unit that ends it, and that unit's size."""
    start = max(0, len(text) - 30)
    found = [
        (match.start(), size)
        for spelling, size in spellings.items()
        if (match := _suffix(spelling).search(text, start))
    ]
    if not found:
        return None
    position, size = min(found)
    return text[:position].rstrip(), size


def split_named_unit(text: str, unit: str) -> tuple[str, str]:
    """The text without the unit in its name, and that unit: the ms of "Ts (ms) = 450"."""
    named = _IN_NAME.match(text)
    if not named or named[2].lower() == "min":  # Ts(min) is a least value
        return text, ""
    try:
        number, _ = split_unit(f"1 {named[2]}", unit)
    except UnreadableError:
        return text, ""  # the s of E(s)
    return (named[1] + text[named.end() :], named[2]) if number == "1" else (text, "")


def split_unit(text: str, unit: str) -> tuple[str, Fraction]:
    """The number without its unit, and the factor that converts it to `unit`."""
    if text[-1:].isdigit() and not re.search("[sS]", text) and not text.startswith("%"):
        return text, _ONE
    quantity = _ALIASES.get(unit, unit)
    if quantity == "%" and text.startswith("%"):
        return text[1:], _ONE
    if unit and quantity not in _QUANTITIES:
        for prefix, size in _PREFIXES.items():
            if match := re.search(rf"(?<![A-Za-z]){prefix}{re.escape(unit)}$", text):
                return text[: match.start()].rstrip(), size
    others = [(q, found) for q in _QUANTITIES if (found := _find(text, _QUANTITIES[q]))]
    if not others:
        return text, _ONE
    found_quantity, (number, size) = min(others, key=lambda o: (len(o[1][0]), o[0] != quantity))
    if found_quantity == quantity:
        asked = _find(f" {unit}", _QUANTITIES[quantity])
        return number, size / (asked[1] if asked else 1)
    if not unit and found_quantity == "%":
        return number, _ONE / 100
    if found_quantity == "deg" and re.search("sin|cos|tan", number):
        return text, _ONE
    asked_for = f"in {unit}" if unit else "as a plain number, with no unit"
    raise UnreadableError(f"That unit does not fit. Give the answer {asked_for}.")
