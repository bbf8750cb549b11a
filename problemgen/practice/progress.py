"""The terminal drill's memory, in one small file."""

from pathlib import Path
from typing import Literal

from pydantic import ValidationError

from grader.rules import Record
from problemgen.errors import InputError
from problemgen.files.staging import replace_file
from problemgen.files.text import Source
from problemgen.practice.schedule import Skill


class _Progress(Record):
    format: Literal[1]
    skills: dict[str, Skill]


def load_skills(path: Path) -> dict[str, Skill]:
    if not path.exists():
        return {}
    try:
        return dict(_Progress.model_validate_json(Source.at(path).data).skills)
    except ValidationError:
        raise InputError(
            f"{path}: is damaged, or from a newer problemgen. Move it, or give another file with "
            "--progress."
        ) from None


def save_skills(path: Path, skills: dict[str, Skill]) -> None:
    replace_file(path, _Progress(format=1, skills=skills).model_dump_json(indent=1).encode())
