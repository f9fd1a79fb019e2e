"""Paths on any system: other drives, network shares, and names that GDAL would misread."""

import glob
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyogrio.util import vsi_path


def relative_path(path: Path, folder: Path) -> str | None:
    """Write a relative path with forward slashes. None on Windows for another drive."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return None


def same_file(one: Path, other: Path) -> bool:
    """Say whether two paths are one file, also on network drives that number every file 0."""
    return one.samefile(other) if one.stat().st_ino else one.resolve() == other.resolve()


def plain_stem(path: Path) -> str:
    """Give a file's name without its suffix or any special characters."""
    return re.sub(r"[^\w -]", "_", path.stem)


def readable_by_gdal(dataset: Path, scratch: Path) -> Path:
    """The dataset, or a copy of it and its companion files if its path would be misread."""
    if not _is_misread(dataset):
        return dataset
    stem = plain_stem(dataset)
    for part in {dataset, *dataset.parent.glob(glob.escape(dataset.stem) + ".*")}:
        copy = scratch / (stem + part.name.removeprefix(dataset.stem))
        if part.is_dir():
            shutil.copytree(part, copy)
        else:
            shutil.copyfile(part, copy)
    return scratch / (stem + dataset.suffix)


@contextmanager
def writable_by_gdal(path: Path) -> Iterator[Path]:
    """Where to write a file so that it is at `path` once the block ends."""
    if not _is_misread(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="reedbed-", ignore_cleanup_errors=True) as scratch:
        yield Path(scratch, path.name)
        shutil.copyfile(Path(scratch, path.name), path)


def _is_misread(path: Path) -> bool:
    """pyogrio parses a path as a URL, in which ! and ; have meanings."""
    return vsi_path(path) != str(path)
