"""Paths as project files and manifests write them, the same on every system."""

import os
from pathlib import Path


def relative_path(path: Path, folder: Path) -> str | None:
    """With forward slashes. None on Windows for a path on another drive."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return None
