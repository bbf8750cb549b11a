"""Drawing one variant of an instructor's own problem."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction

from grader.algebra.scalars import Scalar, Surd
from grader.errors import AuthorError, UnreadableError
from grader.marker import marker_for
from grader.notation.conditions import read_conditions
from grader.notation.text import normalise
from grader.notation.units import split_unit
from grader.rules import OptionValue
from problemgen.control.response import step_response
from problemgen.control.roots import roots_of
from problemgen.control.systems import System
from problemgen.control.transients import DAMPINGS
from problemgen.document import drawings
from problemgen.document.blocks import AnyBlock, Blocks
from problemgen.document.checking import check_blocks, check_inline
from problemgen.document.diagrams import feedback_loop
from problemgen.document.figures import Image
from problemgen.document.markdown import escape, read_blocks
from problemgen.document.mathml import LatexError
from problemgen.errors import InputError, did_you_mean
from problemgen.exam import formulas, sandbox
from problemgen.exam.own_problems import OwnFigure, OwnPart, OwnProblem, Parameter
from problemgen.families.contract import Ask, Draft
from problemgen.families.dice import Dice, RedrawError
from problemgen.families.stability.parts import VERDICTS
from problemgen.files.yaml_files import Place
from problemgen.solvers import SOLVERS, Solution, solve
from problemgen.solvers.typeset import notation, tex

_KINDS = {"range": "range", "poly": "polynomial", "shifted": "polynomial", "poles": "roots"}
_KINDS |= {"T": "transfer-function", "response": "time-function"}
_KINDS |= dict.fromkeys(("rhp", "jw", "lhp", "type"), "integer")
_CHOICES = {"stability": VERDICTS, "damping": [*DAMPINGS, "unstable"]}
_UNITS = {
    "wn": "rad/s",
    "wd": "rad/s",
    "frequency": "rad/s",
    "overshoot": "%",
    "Kv": "1/s",
    "Ka": "1/s^2",
}
_UNITS |= dict.fromkeys(("time_constant", "rise_time", "settling_time", "peak_time"), "s")
_EXPRESSIONS = ("number", "integer", "polynomial", "transfer-function", "time-function")
_WORD_ARGUMENTS = ("input", "sign", "convention")
_FRACTIONS = ("zeta", "overshoot_fraction", "error", "step_error", "ramp_error", "parabola_error")
_PURE = ("zeta", "overshoot_fraction", "rhp", "jw", "lhp", "type")
_SHAPE = {"overshoot", "overshoot_fraction", "peak_time", "settling_time", "rise_time"}
_PAIR = {"zeta", "wn", "wd", "poles", "damping"}
# Results that a solver gives for some numbers only.
_OCCASIONAL = {
    "second-order": {"poles", "wd", *_SHAPE},
    "gain-range": {"marginal_gain", "frequency", "shifted"},
    "state-space": {"rhp", "jw", "lhp", "stability", "range"},
}
_STEADY_STATE = ("steady-state", "gain-for-error", "disturbance")
_MALFORMED_GIVEN = re.compile(
    r"is missing|give either|cannot be given with|must be square|one row or column"
    r"|differ in length|(?:input|sign|convention)=.* cannot be read|'\w+' cannot"
)


class OwnProblemError(Exception):
    """A fault that no other draw would mend, at a place within the problem."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(message)
        self.place = place


@contextmanager
def _at(*place: str | int, varies: bool = True) -> Iterator[None]:
    """`varies` is whether other numbers could give another outcome."""
    try:
        yield
    except (formulas.FormulaError, sandbox.TemplateError, LatexError) as error:
        raise OwnProblemError(place, str(error)) from None
    except (UnreadableError, AuthorError, InputError, ZeroDivisionError, OverflowError) as error:
        # Other numbers may do: these ones may have divided by zero.
        reason = str(error) if isinstance(error, ValueError) else "It divides by zero or overflows."
        if not varies or (isinstance(error, InputError) and _MALFORMED_GIVEN.search(reason)):
            raise OwnProblemError(place, reason) from None
        raise RedrawError(f"this can be worked out ({reason.rstrip('.')})", place) from None


def _conversion(name: str, unit: str | None) -> Scalar:
    """The factor that takes a result of a solver to the unit that a part asks for."""
    own = "rad/s" if name == "poles" else _UNITS.get(name, "")
    if unit is None or unit == own or (not unit and own != "%"):
        return Fraction(1)
    if not own and unit.lower() not in ("%", "percent", "per cent"):
        if name not in _PURE:
            return Fraction(1)  # a gain or an output is in whatever units the statement uses
    elif own or name in _FRACTIONS:
        with suppress(UnreadableError):
            rest, size = split_unit(normalise(f"1 {unit}"), own)
            if unit and rest == "1" and (size == 1 or name != "poles"):
                return 1 / size
    raise formulas.FormulaError(
        f"the solver gives {name} {f'in {own}' if own else 'as a plain number'}, which cannot be "
        f"converted to {unit!r}. Drop 'unit', or rename the part and give it an 'answer'."
    )


def _differ(first: object, second: object) -> bool:
    if not isinstance(first, Fraction | Surd) or not isinstance(second, Fraction | Surd):
        return False
    return abs(first - second) > abs(first) / 10**9


class OwnDraft:
    def __init__(self, problem: OwnProblem, dice: Dice) -> None:
        self._problem, self._dice = problem, dice
        self._symbols = [name for part in problem.parts for name in part.variables]
        self._texts: dict[str, str] = {}
        self._values: dict[str, object] = {}
        self._solution: Solution | None = None
        self._varying: set[str] = set()
        self._angles: dict[str, str] = {}
        self._ambiguous: dict[str, str] = {}
        """Names that a formula may not use, each with the reason."""
        for name, parameter in problem.parameters.items():
            varies = self._varies(*parameter.values, parameter.low, parameter.high, parameter.step)
            if varies or len(parameter.values) != 1:
                self._varying.add(name)
            with _at("parameters", name, varies=varies or len(parameter.values) > 1):
                self._values[name] = value = self._drawn(name, parameter)
                self._texts[name] = notation(value)
        for index, constraint in enumerate(problem.constraints):
            with _at("constraints", index, varies=self._varies(constraint)):
                if not self._meets(constraint):
                    if not self._varies(constraint):
                        raise formulas.FormulaError(
                            f"{constraint} is false, and no number in it is drawn."
                        )
                    raise RedrawError(constraint, ("constraints", index))
        self._givens = dict(self._values)
        given = dict(self._texts)
        if problem.solver:
            given = self._solve(problem.solver)
        asks: list[Ask] = []
        for index, part in enumerate(problem.parts):
            answer = part.name if part.answer is None else part.answer
            if self._varies(answer, part.within, part.example, *part.also, *part.choices):
                self._varying.add(part.name)
            varies = part.name in self._varying or self._varies(part.prompt)
            with _at("parts", index, varies=varies or bool(self._varying and part.answer is None)):
                self._check_results(part, ("parts", index))
                asks.append(self._ask(part, asks))
        self.draft = Draft(problem.solver, given, asks, checks=None)

    def _varies(self, *texts: str | None) -> bool:
        return any(self._varying & formulas.names_in(text or "") for text in texts)

    def _filled(self, formula: str) -> str:
        if name := min(self._ambiguous.keys() & formulas.names_in(formula), default=None):
            raise formulas.FormulaError(f"{name} {self._ambiguous[name]}")
        return formulas.filled(formula, self._texts, self._symbols)

    def _evaluated(self, formula: str) -> object:
        return formulas.evaluated(self._filled(formula), self._symbols)

    def _drawn(self, name: str, parameter: Parameter) -> object:
        if parameter.values:
            index = self._dice.number(name, 0, len(parameter.values) - 1)
            formula = parameter.values[int(index)]
            if unit := formulas.angle_unit(formula, self._texts, self._angles):
                self._angles[name] = unit
            return self._evaluated(formula)
        ends = [
            self._evaluated(end or "")
            for end in (parameter.low, parameter.high, parameter.step or "1")
        ]
        low, high, step = (end if isinstance(end, Fraction) else None for end in ends)
        if low is None or high is None or step is None or step <= 0:
            raise formulas.FormulaError(
                "from, to and step must be decimals or fractions, with step above 0."
            )
        lacks_step = parameter.step is None and low.denominator * high.denominator > 1
        if lacks_step and not self._varies(parameter.low, parameter.high):
            raise formulas.FormulaError("a range of fractions needs a step, such as step: 1/4.")
        if low > high:
            raise UnreadableError("'from' is above 'to'.")
        return self._dice.number(name, low, high, step)

    def _meets(self, constraint: str) -> bool:
        alternatives = normalise(self._filled(constraint)).split(" or ")
        try:
            return any(all(c.holds() for c in read_conditions(text, ())) for text in alternatives)
        except UnreadableError as error:
            if not re.search("[<>=≤≥≠]", constraint):
                raise formulas.FormulaError(str(error)) from None
            for side in re.split("[<>=≤≥≠!,;]+| and | or ", self._filled(constraint)):
                formulas.tree_of(side, ())
            raise

    def _solve(self, solver: str) -> dict[str, str]:
        given = {}
        for name, formula in self._problem.given.items():
            with _at("given", name, varies=self._varies(formula)):
                given[name] = formula if name in _WORD_ARGUMENTS else self._filled(formula)
                if (
                    name in ("G", "H", "T", "G1", "G2", "poly")
                    and "[" not in formula
                    and "=" not in formula
                ):
                    value = self._evaluated(formula)
                    given[name] = notation(value)
                    self._givens.setdefault(name, value)
                    self._values.setdefault(name, value)
        if "convention" in SOLVERS[solver].takes:
            given.setdefault("convention", self._dice.convention.name)
        varies = self._varies(*self._problem.given.values())
        has_gain = any("K" in text for text in given.values())
        lacks_gain = solver in ("gain-range", "gain-for-error") and not has_gain
        with _at("given", varies=varies and not lacks_gain):
            self._solution = solve(solver, **given)
            for name, text in self._solution.results.items():
                if name not in self._texts and name != "note":
                    self._learn(
                        name, "choice" if name in _CHOICES else _KINDS.get(name, "number"), text
                    )
        self._varying.update(self._solution.results if varies else ())
        for index, part in enumerate(self._problem.parts):
            with _at("parts", index):
                is_result = part.answer is None and part.name in self._solution.results
                if is_result and _conversion(part.name, part.unit) != 1:
                    self._ambiguous[part.name] = (
                        f"could be the solver's value or that part's, in {part.unit}. Rename "
                        "that part and give it an 'answer' that converts the unit."
                    )
        return given

    def _check_results(self, part: OwnPart, place: Place) -> None:
        """Keep out of the key what the solver gives only with a caveat."""
        if not self._solution:
            return
        problem, results = self._problem, self._solution.results
        used = results.keys() & (
            {part.name}
            if part.answer is None
            else formulas.names_in(part.answer) - problem.parameters.keys()
        )
        asks_verdict = any(each.name in _CHOICES for each in problem.parts)
        undefined = sorted(name for name in used if results[name] == "undefined")
        is_unstable = problem.solver in _STEADY_STATE and results["stability"] != "stable"
        if "undefined" not in problem.accept and not asks_verdict:
            need = f"{undefined[0]} is defined" if undefined else ""
            if is_unstable and used - {"type", "stability"}:
                need = "the closed loop is stable, for it has no steady state otherwise"
            if need:
                need += " (to ask it all the same, add 'accept: undefined')"
                if used & self._varying:
                    raise RedrawError(need, place)
                raise formulas.FormulaError(f"this part needs that {need}.")
        note = results.get("note", "")
        inexact = _SHAPE | _PAIR if "slowest" in note else _SHAPE
        if note and (used & inexact) - {*undefined} and "approximate" not in problem.accept:
            raise formulas.FormulaError(
                f"the solver warns: {note} If the statement asks for that estimate, "
                "add 'accept: approximate' to the problem."
            )

    def _check_angle(self, part: OwnPart) -> None:
        in_degrees = re.search("deg|°", part.unit or "", re.IGNORECASE)
        in_radians = re.fullmatch("rad(?:ian)?s?", part.unit or "", re.IGNORECASE)
        unit = ""
        for formula in (*part.also, part.answer or ""):
            unit = formulas.angle_unit(formula, self._texts, self._angles)
            if in_degrees and unit == formulas.RADIANS:
                raise formulas.FormulaError(
                    f"{formula} gives an angle in radians, but the unit is {part.unit}. "
                    "Multiply the angle by 180/pi, as in acos(x)*180/pi."
                )
            if in_radians and unit == formulas.DEGREES:
                raise formulas.FormulaError(
                    f"{formula} gives an angle in degrees, but the unit is {part.unit}. "
                    "Multiply the angle by pi/180."
                )
        if unit := formulas.DEGREES if in_degrees else formulas.RADIANS if in_radians else unit:
            self._angles[part.name] = unit

    def _exact(self, kind: str, text: str, options: dict[str, OptionValue]) -> str:
        try:
            return notation(marker_for(kind, text, options).right)
        except AuthorError:
            if kind in _EXPRESSIONS and "undefined" not in text and "=" not in text:
                symbols = [] if kind in _EXPRESSIONS[:2] else ["s", "t", "K", "eps"]
                formulas.tree_of(text, [*symbols, *self._symbols])
            raise

    def _learn(self, name: str, kind: str, text: str) -> None:
        """Make an answer known to later formulas, and to the solution."""
        if kind in _EXPRESSIONS:
            self._texts[name] = text
        if kind in ("choice", "design", "routh-table"):
            self._values[name] = escape(text)
        else:
            value = marker_for(kind, text, {}).right
            self._values[name] = Fraction(value) if isinstance(value, int) else value

    def _ask(self, part: OwnPart, earlier: list[Ask]) -> Ask:
        results = self._solution.results if self._solution else {}
        from_solver = part.answer is None
        if from_solver and part.name not in results:
            if not self._solution:
                raise formulas.FormulaError(
                    "a part needs an 'answer', unless the problem has a solver."
                )
            is_occasional = part.name in _OCCASIONAL.get(self._solution.solver, ())
            raise (InputError if is_occasional else formulas.FormulaError)(
                f"the solver gave no {part.name!r}. {did_you_mean(part.name, results)}"
            )
        if not from_solver and part.name in results:
            raise formulas.FormulaError(
                f"{part.name!r} is a result of the solver. Drop 'answer', or rename the part."
            )
        choices = [sandbox.render(text, self._givens, plain=True) for text in part.choices]
        choices = choices or list(_CHOICES.get(part.name, ()) if from_solver else ())
        kind = part.kind or (
            "choice" if choices else _KINDS.get(part.name, "number") if from_solver else "number"
        )

        def answer(formula: str) -> str:
            if kind == "choice":
                return sandbox.render(formula, self._values, plain=True).strip()
            return self._filled(formula)

        options = self._options(part, kind, choices)
        correct = results[part.name] if part.answer is None else answer(part.answer)
        if not from_solver and kind not in ("design", "routh-table"):
            correct = self._exact(kind, correct, options)
        factor = _conversion(part.name, part.unit) if from_solver else 1
        if factor != 1 and correct not in ("undefined", "inf", "-inf"):
            correct = self._exact("number", f"({correct})*({notation(factor)})", {})
        if kind in _EXPRESSIONS and not from_solver:
            self._check_angle(part)
        if (kind == "design") != (part.example is not None):
            raise formulas.FormulaError(
                "a part of kind design needs an 'example' that passes, and no other kind has one."
            )
        prompt = check_inline(" ".join(sandbox.render(part.prompt, self._givens).split()))
        label = part.label
        if "{{" in label:
            label = sandbox.render(f"${label}$", self._givens)[1:-1]
        check_inline(f"${label}$" if label else "")
        example = self._filled(part.example) if part.example else None
        ask = Ask(
            part.name,
            kind,
            correct,
            prompt,
            label,
            weight=part.weight,
            example=example,
            **options,
        )
        for formula in part.also:
            ask.also(answer(formula))
        for mistake in part.mistakes:
            message = sandbox.render(mistake.message, self._givens, plain=True)
            ask.mistake(answer(mistake.answer), message, credit=mistake.credit)
        used = [
            a.name
            for a in earlier
            if a.kind in _EXPRESSIONS[:4] and a.name in formulas.names_in(part.answer or "")
        ]
        if used and kind not in ("choice", "design"):
            own_answers = self._texts | {name: f"{{{name}}}" for name in used}
            ask.follows(formulas.filled(part.answer or "", own_answers, self._symbols))
        self._learn(part.name, kind, correct)
        if _differ(self._givens.get(part.name), self._values[part.name]):
            self._ambiguous[part.name] = "is both a parameter and a part. Rename one of them."
        return ask

    def _options(self, part: OwnPart, kind: str, choices: list[str]) -> dict[str, OptionValue]:
        given = self._solution.given if self._solution and part.answer is None else {}
        unit = _UNITS.get(part.name, "") if part.unit is None and part.answer is None else part.unit
        options: dict[str, OptionValue | None] = {
            "unit": unit,
            "choices": choices,
            "tolerance": part.tolerance,
            "within": self._filled(part.within) or (given.get("within") if kind == "range" else ""),
            "variable": part.variables[0] if part.variables and kind == "range" else "",
            "variables": list(part.variables) if kind != "range" else [],
            "requirements": list(part.requirements),
        }
        if part.variables and kind in ("polynomial", "transfer-function", "routh-table"):
            options["variables"] = [*part.variables, "s", "K", "eps"]
        return {name: value for name, value in options.items() if value}

    def sections(self) -> dict[str, Blocks]:
        problem = self._problem
        wording = self._dice.choice("wording", range(len(problem.statement)))
        with _at("figure"):
            figure = self._figure(problem.figure) if problem.figure else None
        # The statement and the hint cannot name an answer, so they cannot leak one by a slip.
        shown = self._givens | {"figure": figure or ""}
        steps = (
            self._solution.steps
            if self._solution and "steps" in (problem.solution or "steps")
            else ""
        )
        texts = {
            "statement": (problem.statement[wording], shown),
            "hint": (problem.hint, shown),
            "solution": (
                problem.solution or "{{ steps }}",
                shown | self._values | {"steps": steps},
            ),
        }
        sections = {}
        for name, (text, values) in texts.items():
            with _at(name):
                sections[name] = read_blocks(sandbox.render(text, values))
                check_blocks(sections[name])
        if self._solution and not steps and (note := self._solution.results.get("note")):
            sections["solution"] += read_blocks(escape(note))
        if figure and figure not in sections["statement"]:
            sections["statement"] += (figure,)
        return sections

    def _system(self, formula: str) -> System:
        value = self._values[formula] if formula in self._givens else self._evaluated(formula)
        if (
            not isinstance(value, System)
            or value.ratio.variables != {"s"}
            or value.ratio.den.degree() < 1
        ):
            raise formulas.FormulaError("a plot needs a transfer function in s alone.")
        return value

    def _figure(self, figure: OwnFigure) -> AnyBlock:
        if figure.image:
            return Image(type="image", asset=figure.image, width=figure.width, alt=figure.alt)
        if figure.loop:
            blocks = [
                tex(self._givens[text] if text in self._givens else self._evaluated(text))
                if text
                else ""
                for text in (*figure.loop, figure.feedback)
            ]
            return feedback_loop(blocks[:-1], blocks[-1])
        ratio = self._system(figure.poles or figure.step).ratio
        if ratio.num.degree() > ratio.den.degree():
            raise formulas.FormulaError("a plot needs no more zeros than poles.")
        try:
            if figure.poles:
                plot = drawings.s_plane(roots_of(ratio.den), roots_of(ratio.num))
            else:
                plot = drawings.time_plot(
                    [(step_response(ratio).modes, "")], alt="A step response."
                )
        except ValueError:
            raise formulas.FormulaError(
                "these numbers are too large or too small to plot."
            ) from None
        return plot.model_copy(update={"size": "normal", "alt": figure.alt or plot.alt})
