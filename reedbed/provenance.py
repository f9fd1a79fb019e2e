"""A run's settings and input files, in a form that is the same on every machine."""

import hashlib
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
from pydantic import BaseModel

from gis.core.paths import relative_path
from reedbed.project import Project


def input_files(project: Project, files: Sequence[Path]) -> dict[str, Path]:
    """Each file by its path from the first, which is the project file if there is one."""
    paths = _all_paths(project, files)
    local = {_relative(path, paths[0].parent): path.resolve() for path in paths}
    remote = [source for source in project.sources if isinstance(source.path, str)]
    return local | {_without_secrets(source.path): source.existing_path() for source in remote}


def resolved_settings(
    project: Project, files: Sequence[Path], country: str, years: Sequence[int]
) -> dict[str, Any]:
    """The project as data for JSON, with its defaults and the guessed country and years."""
    paths = _all_paths(project, files)
    resolved = project.model_copy(update={"country": country, "years": tuple(years)})
    settings = _as_data(resolved, paths[0].parent if paths else Path())
    if len(project.population) < 2:
        # One `[population]` is a table, as it is in the project file.
        settings["population"] = next(iter(settings["population"]), None)
    return settings


def _all_paths(project: Project, files: Sequence[Path]) -> list[Path]:
    return [*files, *(source.path for source in project.sources if isinstance(source.path, Path))]


def _relative(path: Path, folder: Path) -> str:
    return relative_path(path, folder) or path.name


def _without_secrets(url: str) -> str:
    """A login or a query may hold a key. A short digest keeps two queries of one service apart."""
    parts = urlsplit(url)
    plain = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
    digest = hashlib.sha256(parts.query.encode()).hexdigest()[:8]
    return f"{plain} (query {digest})" if parts.query else plain


def _as_data(value: Any, folder: Path) -> Any:
    if isinstance(value, BaseModel):
        fields = {name: getattr(value, name) for name in type(value).model_fields}
        if isinstance(fields.get("path"), str):
            fields["path"] = _without_secrets(fields["path"])
        return _as_data(fields, folder)
    if isinstance(value, dict):
        return {str(key): _as_data(item, folder) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_data(item, folder) for item in value]
    if isinstance(value, pd.DataFrame):
        return "(data frame)"
    if isinstance(value, Path):
        return _relative(value, folder)
    return value.isoformat() if isinstance(value, date) else value
