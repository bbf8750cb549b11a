"""The disk fills at many points of `generate` and `add`. No key may be half written or lost.

The disk is a small tmpfs in a mount namespace of its own, so this needs Linux and `unshare`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.commands import PROBLEMGEN
from problemgen.exam.key import load_key

_STEPS = 8


def _contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _leave_free(disk: Path, room: int) -> None:
    (disk / "filler").unlink(missing_ok=True)
    (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - room))


def refusals(disk: Path, papers: int, *arguments: str) -> int:
    """Runs a command with more and more room, until it succeeds."""
    exam, room, refused = disk / "exam", 0, 0
    before = _contents(exam)
    while True:
        _leave_free(disk, room)
        done = subprocess.run([*PROBLEMGEN, *arguments], cwd=disk, capture_output=True, text=True)
        if not done.returncode:
            break
        if "No space left" not in done.stderr or "Traceback" in done.stderr:
            raise SystemExit(f"with {room} bytes free, the message was:\n{done.stderr}")
        if _contents(exam) != before:
            raise SystemExit(f"with {room} bytes free, the folder was changed")
        room, refused = max(16_384, room * 3 // 2), refused + 1
    if len(load_key(exam / "key.json").variants) != papers or refused < _STEPS:
        raise SystemExit("the key is wrong, or the disk was hardly ever full")
    return refused


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64m", "none", name], check=True)
        generate = ("generate", "midterm", "--variants=24", "--split", "--out=exam")
        try:
            for what, papers, arguments in (
                ("a new exam", 24, generate),
                ("replacing an exam", 24, (*generate, "--force")),
                ("adding students", 26, ("add", "exam/key.json", "--variants=2")),
            ):
                refused = refusals(Path(name), papers, *arguments)
                print(f"{what}: the disk filled {refused} times, and no file was changed")
        finally:
            subprocess.run(["umount", name], check=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["--inside"]:
        main()
    else:
        again = [sys.executable, "-m", "benchmarks.full_disk", "--inside"]
        os.execvp("unshare", ["unshare", "--map-root-user", "--mount", *again])
