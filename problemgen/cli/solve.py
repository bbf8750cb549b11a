"""`problemgen solve`"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from problemgen.cli import console, options
from problemgen.errors import InputError

if TYPE_CHECKING:
    from problemgen.solvers import Solution

EXAMPLES = """\b
Examples:
  problemgen solve                  (lists the solvers)
  problemgen solve routh "poly=s^5+7s^4+6s^3+42s^2+8s+56"
  problemgen solve gain-range "G=K/(s(s+7)(s+11))" --json
  problemgen solve second-order pole=-3+7j --pdf steps.pdf
"""


def run(
    solver: Annotated[str, Argument(metavar="SOLVER", show_default=False)] = "",
    given: Annotated[
        list[str] | None, Argument(metavar="NAME=VALUE...", show_default=False)
    ] = None,
    as_json: options.Json = False,
    pdf: Annotated[
        Path | None, Option(metavar="FILE", help="Write the worked solution as a PDF.")
    ] = None,
) -> None:
    """Solve any system exactly, with worked steps."""
    from problemgen.solvers import SOLVERS, solve

    if not solver:
        for each in SOLVERS.values():
            example = " ".join(f'"{name}={value}"' for name, value in each.example.items())
            print(
                f"{each.name}: {each.usage}\n    {each.summary}\n    problemgen solve {each.name} "
                f"{example}"
            )
        return
    solution = solve(solver, **_arguments(given or []))
    if pdf:
        from problemgen.files.staging import replace_file
        from problemgen.render.worked import solution_pdf

        replace_file(pdf, solution_pdf(solution))
    if as_json:
        steps = [block.model_dump(mode="json", exclude_defaults=True) for block in solution.steps]
        print(
            json.dumps(
                {
                    "solver": solver,
                    "given": solution.given,
                    "results": solution.results,
                    "steps": steps,
                },
                indent=1,
            )
        )
    else:
        _show(solution)


def _arguments(pairs: list[str]) -> dict[str, str]:
    arguments: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(
                f"{pair!r} is not NAME=VALUE. Put a value with spaces or brackets in quotes."
            )
        if name.strip() in arguments:
            raise InputError(f"{name.strip()} is given twice.")
        arguments[name.strip()] = value
    return arguments


def _show(solution: "Solution") -> None:
    from rich.console import Console

    from problemgen.render.terminal import document
    from problemgen.render.worked import approximation

    Console().print(document(solution.steps))
    print()
    for name, value in solution.results.items():
        console.say(
            f"{name} = {value}" + (f"  (about {near})" if (near := approximation(value)) else "")
        )
