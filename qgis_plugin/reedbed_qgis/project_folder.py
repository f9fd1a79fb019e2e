"""The folder that `assess` fills: a project file, copies of layers, and `results`.

reedbed.toml is always the project that gave the results. An earlier one is kept under another
name, with the copies that it needs, since the user may have edited it.
"""

from __future__ import annotations

import shutil
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Callable, Iterator

from .files import SUMMARY

PROJECT_FILE = "reedbed.toml"
FAILED_FILE = "reedbed-failed.toml"


class ProjectFolder:
    """The paths of one attempt."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.project = folder / PROJECT_FILE
        self.results = folder / "results"
        self.copies = self._unused("layers-{}")
        self.failed = folder / FAILED_FILE

    def relative(self, path: Path) -> str:
        """Write a path for the project file. Those inside the folder move with it."""
        folder, real = self.folder.resolve(), path.resolve()
        return (real.relative_to(folder) if folder in real.parents else real).as_posix()

    @contextmanager
    def attempt(self, cancelled: Callable[[], bool]) -> Iterator[None]:
        """Clear the project file's place. If the block gives no results, put the old one back."""
        self.folder.mkdir(parents=True, exist_ok=True)
        earlier, results_before = self._unused("reedbed-earlier-{}.toml"), self._results_stamp()
        if self.project.exists():
            self.project.rename(earlier)
        try:
            yield
        except BaseException:
            if self._results_stamp() == results_before:
                self._withdraw(keep=not cancelled())
                if earlier.exists():
                    earlier.rename(self.project)
            raise

    def _withdraw(self, keep: bool) -> None:
        """A project that failed is kept, since the errors refer to it."""
        if keep and self.project.exists():
            self.project.replace(self.failed)
            return
        self.project.unlink(missing_ok=True)
        shutil.rmtree(self.copies, ignore_errors=True)

    def _results_stamp(self) -> tuple[int, int] | None:
        summary = self.results / SUMMARY
        return (summary.stat().st_ino, summary.stat().st_mtime_ns) if summary.exists() else None

    def _unused(self, pattern: str) -> Path:
        paths = (self.folder / pattern.format(number) for number in count(1))
        return next(path for path in paths if not path.exists())
