from functools import cache
from pathlib import Path

import pytest
from PIL import Image

from problemgen.exam.assembly import assemble
from problemgen.exam.key import Student
from problemgen.families.registry import built_in
from tests.conftest import IS_LONG
from tests.support import bank, key_of

LEVELS = ("easy", "medium", "hard")
NAMES = ("Zoë O'Brien & \\x_{1} 100%", "Иван Петров", "Γιώργος Nguyễn", "王小明")


@cache
def every_family(level, form="open"):
    return key_of(
        f"level: {level}\nform: {form}\nproblems: [{', '.join(built_in())}]", 4 if IS_LONG else 2
    )


@cache
def with_options(level, form):
    """Options are slow to choose, so a short run takes each family at one level, on one paper."""
    if IS_LONG:
        return every_family(level, form)
    third = list(built_in())[(LEVELS.index(level) + (form == "open")) % 3 :: 3]
    return key_of(f"level: {level}\nform: {form}\nproblems: [{', '.join(third)}]")


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    Image.new("RGB", (60, 20), "red").save(folder / "rig.png")
    text = Path(__file__).with_name("awkward.yaml").read_text("utf-8")
    students = [Student(id=f"{number}_%", name=name) for number, name in enumerate(NAMES)]
    return assemble(bank(text, folder), "tests", students, [])


def versions(key):
    """Each problem, on every paper."""
    return list(zip(*(variant.problems for variant in key.variants), strict=True))
