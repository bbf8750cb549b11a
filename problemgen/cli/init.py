"""`problemgen init`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from problemgen.cli import console
from problemgen.errors import InputError

EXAMPLES = """\b
Example:
  problemgen init homework-1.yaml
"""


def run(path: Annotated[Path, Argument(metavar="FILE")] = Path("bank.yaml")) -> None:
    """Write a commented starter bank."""
    from problemgen.files.staging import replace_file
    from problemgen.resources import TEMPLATES

    path = path / "bank.yaml" if path.is_dir() else path
    if path.exists():
        raise InputError(f"{path}: exists already. Give another name.")
    replace_file(path, (TEMPLATES / "starter.yaml").read_bytes())
    console.say(f"Wrote {path}. Edit it, then run: problemgen check {path}")
