"""Replacing several files as one step, whatever stops the program.

A scratch folder holds `new/`, the displaced `old/`, and a journal that exists only while files
are moving. If the program is killed then, the next run undoes the moves from the journal.
"""

import errno
import glob
import json
import os
import secrets
import shutil
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from gis.core.stopping import stopping_afterwards, stopping_cleanly

JOURNAL = "moving.json"
LOCK = "lock"
PROBE_BYTES = 2**16
# On Windows, virus scanners and sync clients hold a new file for a moment.
RETRY_PAUSES_S = (0.05, 0.2, 0.75)


@contextmanager
def scratch_for(target: Path) -> Iterator[Path]:
    """An empty folder from which files can be renamed into `target`."""
    missing = [folder for folder in target.parents if not folder.exists()]
    with stopping_cleanly():
        scratch = _made_beside(target)
        try:
            with FileLock(scratch / LOCK):
                (scratch / "new").mkdir()
                yield scratch / "new"
        finally:
            # With the journal still there, `old/` has the only copy of earlier results.
            if not (scratch / JOURNAL).exists():
                shutil.rmtree(scratch, ignore_errors=True)
            for folder in missing:
                with suppress(OSError):
                    folder.rmdir()


def clear_abandoned(target: Path) -> None:
    """Undo and remove what killed runs left. A run that is alive still holds its lock."""
    pattern = glob.escape(_prefix(target)) + "[0-9a-f]" * 8
    for scratch in [*target.parent.glob(pattern), *target.glob(pattern)]:
        try:
            with FileLock(scratch / LOCK, timeout=0):
                _undo(scratch, target)
        except Timeout:
            raise OSError(errno.EBUSY, "Another run is writing to this folder") from None
        shutil.rmtree(scratch, ignore_errors=True)


def flush(new: Path, names: Collection[str]) -> None:
    """Make sure that the files are whole and on the disk."""
    # GDAL may fill the disk as it closes a file, and say nothing; then this write fails too.
    _write_durably(new.parent / "probe", os.urandom(PROBE_BYTES))
    for name in names:
        with (new / name).open("r+b") as file:
            os.fsync(file.fileno())


def swap(new: Path, target: Path, leaving: Sequence[str], arriving: Sequence[str]) -> None:
    """Move the old files out and the new ones in, undoing both if a move fails."""
    scratch = new.parent
    with stopping_afterwards():
        _write_durably(scratch / "draft", json.dumps([leaving, arriving]).encode())
        (scratch / "draft").rename(scratch / JOURNAL)
        try:
            for name in leaving:
                _move(target / name, scratch / "old" / name)
            for name in arriving:
                _move(new / name, target / name)
        except BaseException:
            _undo(scratch, target)
            raise
        (scratch / JOURNAL).unlink()


def _undo(scratch: Path, target: Path) -> None:
    """Move everything back. It can itself be stopped and done again."""
    if not (scratch / JOURNAL).exists():
        return
    leaving, arriving = json.loads((scratch / JOURNAL).read_bytes())
    for name in arriving:
        if not (scratch / "new" / name).exists() and (target / name).exists():
            _move(target / name, scratch / "new" / name)
    for name in leaving:
        if os.path.lexists(scratch / "old" / name):
            _move(scratch / "old" / name, target / name)
    (scratch / JOURNAL).unlink()


def _prefix(target: Path) -> str:
    return f".{target.name[:100]}-reedbed-"


def _made_beside(target: Path) -> Path:
    """Inside `target` instead, if its parent is read-only or on another disk."""
    # Not mkdtemp: on Windows its private permissions would stay with the files.
    name = _prefix(target) + secrets.token_hex(4)
    if not target.exists():
        (target.parent / name).mkdir(parents=True)
        return target.parent / name
    (target / name).mkdir()
    try:
        return (target / name).rename(target.parent / name)
    except OSError:
        return target / name


def _move(origin: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    for pause_s in RETRY_PAUSES_S:
        with suppress(PermissionError):
            origin.rename(destination)
            return
        time.sleep(pause_s)
    origin.rename(destination)


def _write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
