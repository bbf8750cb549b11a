"""`problemgen export`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from problemgen.cli import console, options

EXAMPLES = """\b
Examples:
  problemgen export exam/key.json --to moodle --out quiz.xml
  problemgen export exam/key.json --to qti --out quiz.zip
  problemgen export exam/key.json --to latex --out source
  problemgen export exam/key.json --to latex --out source --split
"""


def run(
    key: options.KeyPath,
    to: Annotated[str, Option(metavar="FORMAT", help="moodle, qti, qti-numeric or latex.")],
    out: Annotated[Path, Option(metavar="PATH", help="A file; for latex, a folder or a .zip.")],
    force: Annotated[
        bool, Option("--force", help="Replace LaTeX files that have been edited.")
    ] = False,
    split: Annotated[
        bool, Option("--split", help="For latex, add two documents for each student.")
    ] = False,
) -> None:
    """Export an exam to Moodle, Canvas or LaTeX."""
    from problemgen.jobs.export import export

    path, notices = export(key, to, out, force=force, split=split)
    for notice in notices:
        console.say(notice)
    console.say(f"Wrote {path}.")
