"""Drawing one variant of an instructor's own problem."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from grader.errors import AuthorError, UnreadableError
from grader.marker import marker_for
from grader.notation.conditions import read_conditions
from grader.notation.text import normalise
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


class OwnProblemError(Exception):
    """A fault that no other draw would mend, at a place within the problem."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(message)
        self.place = place


@contextmanager
def _at(*place: str | int) -> Iterator[None]:
    try:
        yield
    except (formulas.FormulaError, sandbox.TemplateError, LatexError) as error:
        raise OwnProblemError(place, str(error)) from None
    except (UnreadableError, AuthorError, InputError, ZeroDivisionError, OverflowError) as error:
        # Other numbers may do: these ones may have divided by zero.
        reason = str(error) if isinstance(error, ValueError) else "It divides by zero or overflows."
        raise RedrawError(f"this can be worked out ({reason.rstrip('.')})", place) from None


class OwnDraft:
    def __init__(self, problem: OwnProblem, dice: Dice) -> None:
        self._problem, self._dice = problem, dice
        self._symbols = [name for part in problem.parts for name in part.variables]
        self._texts: dict[str, str] = {}
        self._values: dict[str, object] = {}
        self._solution: Solution | None = None
        for name, parameter in problem.parameters.items():
            with _at("parameters", name):
                self._values[name] = value = self._drawn(name, parameter)
                self._texts[name] = notation(value)
        for index, constraint in enumerate(problem.constraints):
            with _at("constraints", index):
                if not self._meets(constraint):
                    raise RedrawError(constraint, ("constraints", index))
        self._givens = dict(self._values)
        given = dict(self._texts)
        if problem.solver:
            given = self._solve(problem.solver)
        asks: list[Ask] = []
        for index, part in enumerate(problem.parts):
            with _at("parts", index):
                asks.append(self._ask(part, asks))
        self.draft = Draft(problem.solver, given, asks, checks=None)

    def _filled(self, formula: str) -> str:
        return formulas.filled(formula, self._texts, self._symbols)

    def _evaluated(self, formula: str) -> object:
        return formulas.evaluated(self._filled(formula), self._symbols)

    def _drawn(self, name: str, parameter: Parameter) -> object:
        if parameter.values:
            index = self._dice.number(name, 0, len(parameter.values) - 1)
            return self._evaluated(parameter.values[int(index)])
        ends = [
            self._evaluated(end or "") for end in (parameter.low, parameter.high, parameter.step)
        ]
        low, high, step = (end if isinstance(end, Fraction) else None for end in ends)
        if low is None or high is None or step is None or step <= 0:
            raise formulas.FormulaError(
                "from, to and step must be decimals or fractions, with step above 0."
            )
        if low > high:
            raise UnreadableError("'from' is above 'to'.")
        return self._dice.number(name, low, high, step)

    def _meets(self, constraint: str) -> bool:
        alternatives = normalise(self._filled(constraint)).split(" or ")
        return any(all(c.holds() for c in read_conditions(text, ())) for text in alternatives)

    def _solve(self, solver: str) -> dict[str, str]:
        given = {}
        for name, formula in self._problem.given.items():
            with _at("given", name):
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
        with _at("given"):
            self._solution = solve(solver, **given)
        for name, text in self._solution.results.items():
            if name not in self._texts and name != "note":
                self._learn(
                    name, "choice" if name in _CHOICES else _KINDS.get(name, "number"), text
                )
        return given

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
            raise InputError(
                f"the solver gave no {part.name!r}. {did_you_mean(part.name, results)}"
            )
        if not from_solver and part.name in results:
            raise formulas.FormulaError(
                f"{part.name!r} is a result of the solver. Drop 'answer', or rename the part."
            )
        choices = list(part.choices or (_CHOICES.get(part.name, ()) if from_solver else ()))
        kind = part.kind or (
            "choice" if choices else _KINDS.get(part.name, "number") if from_solver else "number"
        )

        def answer(formula: str) -> str:
            if kind == "choice":
                return sandbox.render(formula, self._values).strip()
            return self._filled(formula)

        options = self._options(part, kind, choices)
        correct = results[part.name] if part.answer is None else answer(part.answer)
        if not from_solver and kind not in ("design", "routh-table"):
            correct = notation(marker_for(kind, correct, options).right)
        if (kind == "design") != (part.example is not None):
            raise formulas.FormulaError(
                "a part of kind design needs an 'example' that passes, and no other kind has one."
            )
        prompt = check_inline(" ".join(sandbox.render(part.prompt, self._givens).split()))
        check_inline(f"${part.label}$" if part.label else "")
        example = self._filled(part.example) if part.example else None
        ask = Ask(
            part.name,
            kind,
            correct,
            prompt,
            part.label,
            weight=part.weight,
            example=example,
            **options,
        )
        for formula in part.also:
            ask.also(answer(formula))
        for mistake in part.mistakes:
            ask.mistake(answer(mistake.answer), mistake.message, credit=mistake.credit)
        used = [
            a.name
            for a in earlier
            if a.kind in _EXPRESSIONS[:4] and a.name in formulas.names_in(part.answer or "")
        ]
        if used and kind not in ("choice", "design"):
            own_answers = self._texts | {name: f"{{{name}}}" for name in used}
            ask.follows(formulas.filled(part.answer or "", own_answers, self._symbols))
        self._learn(part.name, kind, correct)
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
