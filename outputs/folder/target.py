"""The output folder: written beside its place, then moved in, or left as it was."""

import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from gis.core.findings import FindingType, InputError, quoted
from gis.core.paths import same_file
from outputs.folder.staging import clear_abandoned, flush, scratch_for, swap
from outputs.tables.summary import SUMMARY_FILE

ALWAYS_WRITTEN = (SUMMARY_FILE, "sites.csv", "regions.csv", "findings.csv")
# Each of these reports a failed write with an exception of its own, not an OSError.
WRITING_LIBRARIES = {"pyogrio", "rasterio", "pyarrow", "xlsxwriter", "sqlite3"}

IN_THE_WAY = FindingType(
    "error", "output-in-the-way", "An output would replace a file that is not Reedbed's"
)
CANNOT_WRITE = FindingType("error", "cannot-write", "The outputs cannot be written")


def files_in(folder: Path) -> list[str]:
    """List every file under a folder, by its path from there."""
    return [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]


def check_target(target: Path, inputs: Collection[Path]) -> None:
    """Refuse, before the inventory is computed, a folder that it could not be written to."""
    with _explaining_failure(target):
        target = _as_folder(target, inputs)
        with scratch_for(target):
            _refuse_foreign(target, ALWAYS_WRITTEN, _earlier_files(target, inputs, "reedbed"))


def refuse_previous(target: Path, previous: Path | None) -> None:
    """Refuse to replace the results that the project names as last year's."""
    if previous is not None and previous.resolve() == target.resolve():
        raise IN_THE_WAY.error(
            "it holds last year's results, which `previous` under [review] names. Name another "
            "folder.",
            file=str(target),
        )


@contextmanager
def staged(target: Path, inputs: Collection[Path], generator: str = "reedbed") -> Iterator[Path]:
    """An empty folder whose files replace the last run's in `target` once the block succeeds.

    The last run's files are those listed by a summary that names the same `generator`.
    """
    with _explaining_failure(target):
        target = _as_folder(target, inputs)
        with scratch_for(target) as new:
            yield new
            arriving, earlier = files_in(new), _earlier_files(target, inputs, generator)
            flush(new, arriving)
            _refuse_foreign(target, arriving, earlier)
            _refuse_open_databases(target, earlier)
            swap(new, target, earlier, arriving)
        for folder in {parent for name in earlier for parent in Path(name).parents[:-1]}:
            with suppress(OSError):
                (target / folder).rmdir()


@contextmanager
def _explaining_failure(target: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        library = type(error).__module__.partition(".")[0]
        if not isinstance(error, OSError) and library not in WRITING_LIBRARIES:
            raise
        cause = str(getattr(error, "strerror", None) or error).rstrip(".")
        named = Path(str(getattr(error, "filename", None) or "")).name
        culprit = f" ({named})" if Path(named).suffix and not named.startswith(".") else ""
        raise CANNOT_WRITE.error(
            f"{cause}{culprit}. Earlier results are unchanged. Close any program that has them "
            "open, free some space, or choose another --out.",
            file=str(target),
        ) from error


def _as_folder(target: Path, inputs: Collection[Path]) -> Path:
    """The folder's real path, as the last finished run left it."""
    real = Path(os.path.realpath(target))
    nearest = next(path for path in (real, *real.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise _in_the_way(target, f'"{nearest.name}" is a file, and the outputs need a folder')
    for path in inputs:
        if path.suffix.lower() == ".gdb" and real.is_relative_to(path.resolve()):
            raise _in_the_way(target, f'it is within the input "{path.name}"')
    clear_abandoned(real)
    return real


def _earlier_files(target: Path, inputs: Collection[Path], generator: str) -> list[str]:
    """The last run's files that are still there, and that this run does not read."""
    try:
        summary = json.loads((target / SUMMARY_FILE).read_text(encoding="utf-8-sig"))
        listed = list(summary["files"]) if summary["generator"] == generator else []
    except (OSError, ValueError, KeyError, TypeError):
        return []
    read = [path for given in inputs for path in _with_sidecars(given) if path.exists()]
    return [
        name
        for name in dict.fromkeys(map(str, listed))
        if _stays_inside(name)
        and (target / name).is_file()
        and not any(same_file(target / name, path) for path in read)
    ]


def _stays_inside(name: str) -> bool:
    spellings = (PurePosixPath(name), PureWindowsPath(name))
    return not any(path.anchor or ".." in path.parts for path in spellings)


def _with_sidecars(path: Path) -> list[Path]:
    if path.suffix.lower() != ".shp":
        return [path]
    return [path, *map(path.with_suffix, (".dbf", ".shx", ".prj", ".cpg"))]


def _refuse_foreign(target: Path, arriving: Collection[str], earlier: Collection[str]) -> None:
    foreign = {name for name in arriving if os.path.lexists(target / name)} - set(earlier)
    folders = {parent.as_posix() for name in arriving for parent in Path(name).parents[:-1]}
    foreign |= {name for name in folders if (target / name).is_file()}
    if foreign:
        raise _in_the_way(
            target,
            f"it holds {quoted(sorted(foreign))}, which Reedbed did not write or needs as input",
        )


def _refuse_open_databases(target: Path, earlier: Collection[str]) -> None:
    """SQLite would apply the old file's log of changes to the new file, and ruin it."""
    for name in earlier:
        log = target / f"{name}-wal"
        if log.is_file() and log.stat().st_size:
            raise OSError(f"{name} is being edited in another program ({log.name} shows it)")


def _in_the_way(target: Path, cause: str) -> InputError:
    return IN_THE_WAY.error(f"{cause}. Choose another --out.", file=str(target))
