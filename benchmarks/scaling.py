"""Generating and grading 3,000 students, beside 300."""

import csv
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.commands import PROBLEMGEN, Cost, cost_of


def one_class(students: int) -> tuple[Cost, Cost]:
    """Papers and solutions; then marks, the report and a feedback PDF for each student."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        key, sheet, results = folder / "key.json", folder / "answers.csv", folder / "results"
        making = cost_of(
            *PROBLEMGEN, "generate", "midterm", f"--variants={students}", "--out", name
        )
        cost_of(sys.executable, "tools/sample_class.py", key, sheet)
        marking = cost_of(*PROBLEMGEN, "grade", key, sheet, "--out", results)
        with (results / "grades.csv").open(encoding="utf-8-sig") as file:
            scored = sum(bool(row["score"]) for row in csv.DictReader(file))
        if not scored == len(list(results.glob("feedback/*.pdf"))) == students:
            raise SystemExit(f"{scored} of {students} students were graded")
    return making, marking


if __name__ == "__main__":
    small = [one_class(300)]
    large = one_class(3000)
    small += [one_class(300), one_class(300)]
    print("| Work | 300 students | 3,000 students | Ratio | Target |\n" + "| --- " * 5 + "|")
    for index, work in enumerate(("`generate`", "`grade`")):
        few = Cost(*map(median, zip(*(run[index] for run in small), strict=True)))
        cells = " | ".join(f"{c.seconds:.1f} s, {c.megabytes:.0f} MB" for c in (few, large[index]))
        print(f"| {work} | {cells} | {large[index].seconds / few.seconds:.1f} | 11; 1 GB |")
