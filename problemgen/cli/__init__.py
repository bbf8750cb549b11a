"""The `problemgen` command. Each module is one thin command, and imports its work when run."""

import gc
import os
import sys
from typing import Annotated

import typer

from problemgen.cli import (
    add,
    check,
    drill,
    export,
    families,
    generate,
    grade,
    init,
    schema,
    serve,
    solve,
)
from problemgen.errors import InputError

__all__ = ["main"]

app = typer.Typer(
    help="Write and grade problems for a first course in feedback control.",
    epilog="""\b
Examples:
  problemgen generate midterm --roster class.csv --out exam
  problemgen grade exam/key.json exam/responses.xlsx --out results
  problemgen solve gain-range "G=K/(s(s+7)(s+11))"
""",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for module in (generate, add, grade, solve, families, init, check, drill, export, serve, schema):
    app.command(module.__name__.rpartition(".")[2], epilog=module.EXAMPLES)(module.run)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"problemgen {version('problemgen')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    gc.set_threshold(50_000)  # a key is many small objects and no cycles; this saves a tenth
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a console that lacks a symbol must not stop the work
    try:
        app(prog_name="problemgen")
    except InputError as error:
        from problemgen.cli.console import warn

        warn(str(error), "Error")
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
