"""Any question as a multiple-choice one, whose wrong options are its known mistakes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from math import isclose
from string import ascii_uppercase

from grader.algebra.scalars import Scalar
from grader.errors import AuthorError, UnreadableError
from grader.follow_through import following_value, sources_of
from grader.kinds.number import unit_tex
from grader.marker import Marker, marker_for
from grader.notation.writing import rounded
from grader.rules import OptionValue
from problemgen.document.markdown import escape
from problemgen.exam.key import Part
from problemgen.families.contract import Ask
from problemgen.families.dice import Stream
from problemgen.solvers.typeset import notation, tex

OPTIONS = 4
_CARRIED_KINDS = ("number", "range", "roots", "transfer-function", "time-function")
_NUMBER = re.compile(r"(?<![\^\d.A-Za-z])\d+(?:\.\d+)?")
_FACTORS = ("2", "0.5", "1.5", "0.75", "3", "0.4", "1.25", "0.6", "4", "0.25")


def as_choice(
    ask: Ask, siblings: Sequence[Ask], options: Mapping[str, OptionValue], stream: Stream
) -> Ask:
    """`siblings` are the same question with other numbers; they fill what mistakes leave."""
    marker = marker_for(ask.kind, ask.correct, options)
    messages = {mistake.value: mistake.message for mistake in ask.mistakes}
    if ask.kind == "choice":
        values = [ask.correct, *(c for c in marker.options.choices if c != ask.correct)]
    else:
        values = _distinct(ask, _candidates(ask, siblings, stream), options)
    order = stream.shuffled("order", values)
    letters = list(ascii_uppercase[: len(order)])
    converted = Ask(
        f"{ask.name}_choice",
        "choice",
        letters[order.index(values[0])],
        ask.prompt,
        weight=ask.weight,
        choices=letters,
    )
    converted.shown_choices = tuple(_shown(marker, ask.kind, value) for value in order)
    for letter, value in zip(letters, order, strict=True):
        converted.mistake(
            letter, messages.get(value, ""), when=value in messages and value != values[0]
        )
    return converted


def add_carried_mistakes(asks: Sequence[Ask], parts: Sequence[Part]) -> None:
    """Give each question the values that its earlier questions' mistakes lead to."""
    for index, (ask, part) in enumerate(zip(asks, parts, strict=True)):
        for step in part.follow[:1] if part.kind in _CARRIED_KINDS else ():
            for source in (p for p in parts[:index] if p.name in sources_of(step)):
                for mistake in source.mistakes:
                    slipped = source.model_copy(update={"correct": mistake.value})
                    value = following_value(part, step, [*parts[:index], slipped])
                    if value is not None:
                        message = (
                            f"That follows from a slip in ({source.id[-1]}). {mistake.message}"
                        )
                        ask.mistake(notation(value, lambda number: rounded(number, 6)), message)


def _candidates(ask: Ask, siblings: Sequence[Ask], stream: Stream) -> Iterator[str]:
    mistakes = stream.shuffled("mistakes", [m.value for m in ask.mistakes if ask.kind != "design"])
    yield from mistakes
    if ask.kind == "integer":
        # A run of neighbours that starts anywhere, so the right one is not always in the middle.
        first = max(min(0, int(ask.correct)), int(ask.correct) - stream.below("first", OPTIONS))
        yield from map(str, range(first, first + 2 * OPTIONS))
    for sibling in siblings:
        # Its mistake comes too, so that a look-alike pair does not point to the right answer.
        yield sibling.example or sibling.correct
        yield from (
            m.value for m in sibling.mistakes[:1] if len(mistakes) == 1 and ask.kind != "design"
        )
    model = ask.example or ask.correct
    places = list(_NUMBER.finditer(model))
    for index, factor in enumerate(stream.shuffled("factors", _FACTORS)):
        if ask.kind == "number":
            yield f"{factor}*({model})"
        elif places:
            place = places[stream.below(f"place {index}", len(places))]
            changed = Decimal(place[0]) * Decimal(factor) or Decimal(factor)
            yield f"{model[: place.start()]}{changed.normalize():f}{model[place.end() :]}"
    yield from {
        "number": ("0", "inf", "1", "0.5"),
        "range": ("(0, inf)", "empty", "(0, 1)", "(1, inf)"),
    }.get(ask.kind, ("1", "-1", "2"))


def _distinct(ask: Ask, candidates: Iterator[str], options: Mapping[str, OptionValue]) -> list[str]:
    """The right value, then wrong ones that differ plainly from it and from each other."""
    marker = marker_for(ask.kind, ask.correct, options)
    apart = {**options, "tolerance": "10%"}
    chosen = [ask.example or ask.correct]
    for value in candidates:
        verdict, _ = marker.mark(value, ask.alternatives)
        if verdict.status not in ("incorrect", "partial"):
            continue
        if _stands_out(ask, marker, value):
            continue
        try:
            others = [] if ask.kind == "design" else [*chosen, *ask.alternatives]
            if value in chosen or any(
                marker_for(ask.kind, o, apart).mark(value)[0].score == 1 for o in others
            ):
                continue
        except (AuthorError, UnreadableError):
            continue
        chosen.append(value)
        if len(chosen) == OPTIONS:
            break
    return chosen


def _stands_out(ask: Ask, marker: Marker, value: str) -> bool:
    """Whether a wrong option can be ruled out, or points to the right one, by its look alone."""
    reading = marker.read(value)
    if reading is None:
        return True
    if ask.kind == "roots":
        return len(reading.value) != len(marker.right)
    if ask.kind == "range":
        return bool(marker.right.ends) and reading.value.ends == marker.right.ends
    if ask.kind == "number":
        size, right = marker.kind.size(reading.value), marker.kind.size(marker.right)
        if size and right:
            return any(isclose(size * factor, right, rel_tol=0.01) for factor in (100, 0.01))
    return False


def _shown(marker: Marker, kind: str, value: str) -> str:
    if kind == "choice":
        return escape(value)
    reading = marker.read(value)
    assert reading
    if kind == "number" and reading.value and not isinstance(reading.value, float):
        return f"${_three_digits(reading.value)}{unit_tex(marker.options.unit)}$"
    if kind in ("range", "roots", "time-function", "transfer-function"):
        # An exact form beside decimals would stand out.
        again = marker.read(notation(reading.value, lambda number: rounded(number, 4)))
        reading = again or reading
    return f"${marker.kind.tex(reading.value, marker.options)}$"


def _three_digits(value: Scalar) -> str:
    """Trailing zeros stay, so that a round number looks like any other."""
    number = Decimal(rounded(value, 3))
    if not -5 < number.adjusted() < 7:
        return tex(f"{number:.2e}")
    return f"{number:.{max(0, 2 - number.adjusted())}f}"
