"""The output folder: written beside its place, then moved in, or left as it was."""

import json
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from gis.findings import Kind, quoted
from outputs.summary import SUMMARY_FILE

IN_THE_WAY = Kind(
    "error", "output-in-the-way", "An output would replace a file that is not Reedbed's"
)
CANNOT_WRITE = Kind("error", "cannot-write", "The outputs cannot be written")


def files_in(folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]


@contextmanager
def staged(target: Path, inputs: Collection[Path]) -> Iterator[Path]:
    """An empty folder whose files replace the last run's in `target` once the block succeeds."""
    target = target.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=f".{target.name}-", dir=target.parent) as scratch:
            new, old = Path(scratch, "new"), Path(scratch, "old")
            new.mkdir()
            yield new
            _swap(new, target, old, {path.resolve() for path in inputs})
    except OSError as error:
        raise CANNOT_WRITE.error(
            f"{error.strerror or error}. Earlier results are unchanged. Close any program that has "
            "them open, free some space, or choose another --out.",
            file=str(error.filename or target),
        ) from error


def _earlier_files(target: Path) -> list[str]:
    try:
        summary = json.loads((target / SUMMARY_FILE).read_text(encoding="utf-8"))
        listed = summary["files"] if summary["generator"] == "reedbed" else []
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return [name for name in files_in(target) if name in listed]


def _swap(new: Path, target: Path, old: Path, inputs: set[Path]) -> None:
    earlier = [name for name in _earlier_files(target) if (target / name).resolve() not in inputs]
    arriving = files_in(new)
    if foreign := sorted(
        name for name in arriving if (target / name).exists() and name not in earlier
    ):
        raise IN_THE_WAY.error(
            f"it holds {quoted(foreign)}, which Reedbed did not write or needs as input. "
            "Choose another --out, or move them.",
            file=str(target),
        )
    moves = [(target / name, old / name) for name in earlier]
    moves += [(new / name, target / name) for name in arriving]
    done: list[tuple[Path, Path]] = []
    try:
        for origin, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            origin.rename(destination)
            done.append((origin, destination))
    except BaseException:
        for origin, destination in reversed(done):
            shutil.move(destination, origin)
        raise
    for folder in {(target / name).parent for name in earlier}:
        if not any(folder.iterdir()):
            folder.rmdir()
