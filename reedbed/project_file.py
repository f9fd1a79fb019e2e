"""A project from a TOML file, a bare sites file, or Python objects."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from gis.findings import InputError, Kind, quoted
from gis.read.delimited import decode
from gis.source import MISSING_FILE, Source
from reedbed.project import Project

PROJECT_FILE = "reedbed.toml"
INCLUDABLE = ("factors", "ammonium")

BAD_PROJECT = Kind("error", "bad-project", "The project file has a mistake")

ProjectLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame


@dataclass(frozen=True)
class LoadedProject:
    settings: Project
    files: list[Path]
    """The project file, those it includes, and every input."""


def load_project(given: ProjectLike, overrides: Mapping[str, Any]) -> LoadedProject:
    """`overrides` replace the project's top-level keys, unless they are None."""
    content, file = _content(given)
    folder, name = (file.parent, file.name) if file else (Path(), "")
    content |= {key: value for key, value in overrides.items() if value is not None}
    project = _validated(content, folder, name)
    included = [folder / path for path in project.include]
    for path in included:
        project = _with_included(project, content, path)
    inputs = [source.path for source in project.sources if isinstance(source.path, Path)]
    return LoadedProject(project, [*filter(None, [file]), *included, *inputs])


def _content(given: ProjectLike) -> tuple[dict[str, Any], Path | None]:
    if isinstance(given, pd.DataFrame):
        return {"sites": [{"path": given}]}, None
    if isinstance(given, Mapping):
        return dict(given), None
    path = Path(given)
    if (path / PROJECT_FILE).is_file():
        path /= PROJECT_FILE
    if path.suffix.lower() == ".toml":
        return _read_toml(path), path
    if path.is_dir() and not path.suffix:
        raise MISSING_FILE.error(
            f"the folder has no {PROJECT_FILE}. Name a file in it.", file=str(path)
        )
    return {"sites": [{"path": path}]}, None


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(Source(path=path).existing_path().read_bytes(), path.name))
    except (tomllib.TOMLDecodeError, OSError) as error:
        raise BAD_PROJECT.error(f"cannot be read as TOML: {error}.", file=path.name) from error


def _with_included(project: Project, content: dict[str, Any], path: Path) -> Project:
    entries = _read_toml(path)
    if others := [key for key in entries if key not in INCLUDABLE]:
        raise BAD_PROJECT.error(
            f"an included file may hold only [[factors]] and [[ammonium]]; found {quoted(others)}.",
            file=path.name,
        )
    extra = _validated({"sites": content["sites"], **entries}, path.parent, path.name)
    return project.model_copy(
        update={key: getattr(extra, key) + getattr(project, key) for key in INCLUDABLE}
    )


def _validated(content: dict[str, Any], folder: Path, name: str) -> Project:
    try:
        return Project.model_validate(content, context={"folder": folder})
    except ValidationError as error:
        raise InputError(
            BAD_PROJECT.at(text, file=name) for text in _explained(error, content)
        ) from None


def _explained(error: ValidationError, content: dict[str, Any]) -> list[str]:
    """One message for each setting at fault, however many forms the setting may take."""
    by_place: dict[str, ErrorDetails] = {}
    for details in error.errors():
        place = _place(details, content)
        if place not in by_place or details["type"] == "value_error":
            by_place[place] = details
    deepest = {
        place: details
        for place, details in by_place.items()
        if details["type"] == "value_error"
        or not any(other.startswith((f"{place}.", f"{place} ")) for other in by_place)
    }
    return [
        f"{place}: {_cause(details)}" if place else _cause(details)
        for place, details in deepest.items()
    ]


def _place(details: ErrorDetails, content: Any) -> str:
    """Such as "sites (entry 2).columns", without the names that pydantic gives to alternatives."""
    place = ""
    for step in details["loc"]:
        if isinstance(step, int) and isinstance(content, list | tuple):
            place, content = f"{place} (entry {step + 1})", content[step]
        elif isinstance(content, Mapping) and step in content:
            place, content = f"{place}.{step}", content[step]
    missing = f".{details['loc'][-1]}" if details["type"] == "missing" else ""
    return (place + missing).lstrip(".")


def _cause(details: ErrorDetails) -> str:
    if details["type"] == "value_error":
        return details["msg"].removeprefix("Value error, ")
    if details["type"] == "missing":
        return "this key is required. Add it."
    expected = details["msg"].replace("Input should be", "expected").replace("a valid ", "a ")
    expected = expected.split(" or instance of")[0].replace("dictionary", "table")
    return f"{expected}, found {details['input']!r}."
