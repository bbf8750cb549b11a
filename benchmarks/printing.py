"""300 midterms and their solutions, beside pdflatex compiling the LaTeX export of the same.

Our time includes drawing the problems and writing the key. pdflatex runs once on each document.
"""

import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from pypdf import PdfReader

from benchmarks.commands import PROBLEMGEN, cost_of
from problemgen.exam.key import load_key
from problemgen.jobs.workers import available_cores

_STUDENTS, _RUNS = 300, 3


def _generating(folder: Path, *options: str) -> float:
    arguments = ("midterm", f"--variants={_STUDENTS}", "--seed=benchmarks", *options)
    return cost_of(*PROBLEMGEN, "generate", *arguments, "--out", folder).seconds


def _compiling(sources: list[Path]) -> float:
    def compile_one(source: Path) -> None:
        command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", source.name]
        subprocess.run(command, cwd=source.parent, check=True, stdout=subprocess.DEVNULL)

    start = time.perf_counter()
    with ThreadPoolExecutor(available_cores()) as cores:
        list(cores.map(compile_one, sources))
    return time.perf_counter() - start


def _check(files: list[Path], last_variant: str, count: int) -> None:
    """As many files as there should be, and the last student's paper and solution among them."""
    last = [file for file in files if last_variant in file.name] or files
    texts = (page.extract_text() for file in last for page in PdfReader(file).pages[-2:])
    if len(files) != count or sum(last_variant in text for text in texts) < 2:
        raise SystemExit(f"{files[0].parent}: papers are missing")


if __name__ == "__main__":
    print("| Work | Time | pdflatex | Times faster | Target |\n" + "| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as name:
        ours, source = Path(name) / "ours", Path(name) / "source"
        _generating(ours)
        last = load_key(ours / "key.json").variants[-1].id
        cost_of(*PROBLEMGEN, "export", ours / "key.json", "--to=latex", "--split", "--out", source)
        singles = [*source.glob("exam-*.tex"), *source.glob("solution-*.tex")]
        both = [source / "exams.tex", source / "solutions.tex"]
        for work, options, sources, made, target in (
            ("One file each", ["--split"], singles, "*/*.pdf", "4"),
            ("Two combined PDFs", [], both, "*.pdf", "none"),
        ):
            runs = [(_generating(ours, *options), _compiling(sources)) for _ in range(_RUNS)]
            _check(list(ours.glob(made)), last, len(sources))
            _check([each.with_suffix(".pdf") for each in sources], last, len(sources))
            mine, other = map(median, zip(*runs, strict=True))
            print(f"| {work} | {mine:.1f} s | {other:.1f} s | {other / mine:.1f} | {target} |")
