"""Writing a set of files so that a failure leaves the old ones as they were."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from problemgen.errors import InputError


def write_file(path: Path, chunks: bytes | Iterable[bytes], *, durable: bool = False) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines([chunks] if isinstance(chunks, bytes) else chunks)
        if durable:
            file.flush()
            os.fsync(file.fileno())


@contextmanager
def staged(folder: Path, first: str = "") -> Iterator[Path]:
    """Yield a scratch folder; on success, move what it holds into `folder`, `first` first."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=folder) as name:
            stage = Path(name) / "new"
            stage.mkdir()
            yield stage
            entries = sorted(stage.iterdir(), key=lambda entry: entry.name != first)
            for entry in entries:
                if (folder / entry.name).exists() and (
                    folder / entry.name
                ).is_dir() != entry.is_dir():
                    raise InputError(
                        f"{folder / entry.name}: is in the way. Move it and try again."
                    )
            for entry in entries:
                _move(entry, folder / entry.name)
    except OSError as error:
        reason = (
            "it is a file, not a folder" if isinstance(error, FileExistsError) else error.strerror
        )
        raise InputError(f"{folder}: cannot be written: {reason}.") from None


def _move(entry: Path, target: Path) -> None:
    """A folder is merged, so that nothing which the user keeps there is lost."""
    if entry.is_dir() and target.is_dir():
        for child in entry.iterdir():
            _move(child, target / child.name)
    else:
        entry.replace(target)


def replace_file(path: Path, data: bytes) -> None:
    with staged(path.parent) as stage:
        write_file(stage / path.name, data, durable=True)


def set_aside(paths: Iterable[Path], folder: Path) -> None:
    for path in paths:
        if path.exists():
            folder.mkdir(exist_ok=True)
            shutil.move(path, folder / path.name)
