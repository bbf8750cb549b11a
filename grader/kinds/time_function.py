"""A response for t >= 0, as a sum of modes."""

import re

from grader.algebra.modes import Modes
from grader.kind import RIGHT, WRONG, Comparison, Kind
from grader.matching import largest_matching, near_points
from grader.notation.digits import plain_digits
from grader.notation.labels import read_chain
from grader.notation.parser import parse
from grader.notation.tex import to_tex
from grader.notation.text import UNIT_STEP
from grader.notation.values import modes_of
from grader.notation.writing import modes_text, readable
from grader.options import Options
from grader.tolerance import NOISE

_FROM_ZERO = re.compile(
    r"[,;]?\s*\(?(?:for |when )?(?:all )?\bt\s*>=?\s*0(?: ?s)?\)?$", re.IGNORECASE
)


class TimeFunctionKind(Kind[Modes]):
    example = "1 - 2e^(-3t) + e^(-t)cos(2t)"
    distinctive = True

    def read(self, text: str, options: Options) -> Modes:
        return read_chain(
            _FROM_ZERO.sub("", text),
            lambda member: _read_one(member, options),
            lambda a, b: self.compare(a, b, options).score == 1,
        )

    def compare(self, given: Modes, right: Modes, options: Options) -> Comparison:
        mine, wanted = list(given.terms.items()), list(right.terms.items())
        if len(mine) != len(wanted):
            return WRONG
        poles = near_points([m[0][0] for m in mine], [m[0][0] for m in wanted], options.near)
        same_modes = [
            [other for other in others if wanted[other][0][1] == power]
            for ((_, power), _), others in zip(mine, poles, strict=True)
        ]
        if largest_matching(same_modes) < len(wanted):
            return WRONG
        same_terms = [
            [other for other in others if options.near.accepts_distance(size, wanted[other][1])]
            for (_, size), others in zip(mine, same_modes, strict=True)
        ]
        if largest_matching(same_terms) < len(wanted):
            return Comparison(0.0, "The modes are right, but a coefficient or phase is not.")
        return RIGHT

    def write(self, value: Modes, options: Options) -> str:
        return modes_text(value, readable)

    def tex(self, value: Modes, options: Options) -> str:
        return to_tex(self.write(value, options))

    def is_trivial(self, value: Modes) -> bool:
        return value.is_constant

    def size(self, value: Modes) -> float:
        return sum(abs(complex(pole)) + abs(complex(c)) for (pole, _), c in value.terms.items())


def _read_one(text: str, options: Options) -> Modes:
    text = plain_digits(UNIT_STEP.sub("(1)", text), options.decimal)
    modes = modes_of(parse(text, ["t"], coefficients=True))
    # Phases are good to 15 digits, so terms that should cancel can leave a trace.
    largest = max((abs(complex(size)) for size in modes.terms.values()), default=0.0)
    floor = largest * NOISE / 100
    return Modes(term for term in modes.terms.items() if abs(complex(term[1])) > floor)


KIND = TimeFunctionKind()
