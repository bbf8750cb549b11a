"""What every drawing of a plot needs: its curves as points, and its numbered ticks."""

from math import isfinite

from grader.notation.parser import parse
from grader.notation.values import modes_of
from problemgen.document.figures import Axis, Curve, Point

_SAMPLES = 160


def curve_points(curve: Curve, time: Axis) -> list[Point]:
    if not curve.formula:
        return list(curve.points)
    times = [time.low + (time.high - time.low) * index / _SAMPLES for index in range(_SAMPLES + 1)]
    try:
        values = modes_of(parse(curve.formula, ["t"], coefficients=True)).sample(times)
    except OverflowError:
        return []
    return [(t, value) for t, value in zip(times, values, strict=True) if isfinite(value)]


def tick_text(value: float) -> str:
    return f"{value + 0.0:.6g}".replace("-", "−")


def numbered_ticks(axis: Axis) -> list[float]:
    every = axis.label_every
    return [tick for tick in axis.ticks if every and round(tick / axis.step) % every == 0]
