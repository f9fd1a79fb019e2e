"""A project from a TOML file, a bare sites file, or Python objects."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import pandas as pd
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fleet.factors.settings import NationalFactor
from fleet.screens.aging import AmmoniumValues
from gis.core.findings import FindingType, InputError, quoted
from gis.core.source import MISSING_FILE, Section, Source, cannot_open
from gis.read.encoding import decode
from reedbed.project import Project

PROJECT_FILE = "reedbed.toml"
# By a sign in the parser's message, or in the line at fault, which follows it.
TOML_HINTS = {
    "[“”‘’„«»]": 'Use straight quotes ("), not curly ones.',
    "\u00a0": "Replace the no-break space with a plain one.",
    r'\n.*"[^"]*\\': "Write a path with / or in single quotes.",
    "Cannot (overwrite|declare|mutate)|Duplicate": "Give a key once; repeat a table with [[ ]].",
    r"\n.*=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"\n.*=\s*\d+,\d": "Write decimals with a point.",
    r"\n[^=]*=[^=]*\{[^}]*$": "Keep a { } table on one line.",
    r"\n[^=\[]*:": "Write key = value.",
    r"Invalid value|\n.*=\s*\d{4}-": "Put text in quotes.",
    r"Expected '='|Invalid statement": "Put quotes round a key that has spaces or accents.",
}
EXPECTED = {
    "dict": "a table, such as { key = value }",
    "model": "a table of keys and values",
    "tuple": "a list",
    "list": "a list",
    "string": "text in quotes",
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "date": "a date",
}

BAD_PROJECT = FindingType("error", "bad-project", "The project file has a mistake")

ProjectLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame
Model = TypeVar("Model", bound=Section)


class _Included(Section):
    factors: tuple[NationalFactor, ...] = ()
    ammonium: tuple[AmmoniumValues, ...] = ()


@dataclass(frozen=True)
class LoadedProject:
    """A project's settings, and the files that they came from or name."""

    settings: Project
    files: list[Path]
    """The project file, those it includes, and every input."""


def load_project(given: ProjectLike, overrides: Mapping[str, Any]) -> LoadedProject:
    """Read and check a project. `overrides` that are not None replace its top-level keys."""
    content, file = _content(given)
    folder, name = (file.parent, file.name) if file else (Path(), "")
    content |= {key: value for key, value in overrides.items() if value is not None}
    project = _validated(Project, content, folder, name)
    included = [folder / path for path in project.include]
    for path in included:
        project = _with_included(project, path)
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
    source = Source(path=path)
    try:
        text = decode(source.existing_path().read_bytes(), path.name)
    except OSError as error:
        raise cannot_open(source, error) from error
    lines = re.split(r"\r\n?|\n", text.rstrip("\x1a"))
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = (lines[int(place[1]) - 1] if place else "").strip()
        hints = (hint for sign, hint in TOML_HINTS.items() if re.search(sign, f"{error}\n{line}"))
        shown = f" The line is: {line[:120]}" if line else ""
        raise BAD_PROJECT.error(
            f"cannot be read as TOML: {error}. "
            f"{next(hints, 'Check the quotes and brackets.')}{shown}",
            file=path.name,
        ) from error


def _with_included(project: Project, path: Path) -> Project:
    entries = _read_toml(path)
    if others := [key for key in entries if key not in _Included.model_fields]:
        raise BAD_PROJECT.error(
            f"an included file may hold only [[factors]] and [[ammonium]]; found {quoted(others)}.",
            file=path.name,
        )
    listed = {key: given if isinstance(given, list) else [given] for key, given in entries.items()}
    extra = _validated(_Included, listed, path.parent, path.name)
    return project.model_copy(
        update={key: getattr(extra, key) + getattr(project, key) for key in listed}
    )


def _validated(model: type[Model], content: dict[str, Any], folder: Path, name: str) -> Model:
    try:
        return model.model_validate(content, context={"folder": folder})
    except ValidationError as error:
        raise InputError(
            BAD_PROJECT.at(text, file=name) for text in _explained(error, content)
        ) from None


def _explained(error: ValidationError, content: dict[str, Any]) -> list[str]:
    """One message for each setting at fault, however many forms the setting may take."""
    by_place: dict[str, list[ErrorDetails]] = {}
    for details in error.errors():
        by_place.setdefault(_place(details, content), []).append(details)
    messages = []
    for place, errors in by_place.items():
        ours = [details for details in errors if details["type"] == "value_error"]
        if ours or not any(other.startswith((f"{place}.", f"{place} ")) for other in by_place):
            cause = _cause(ours or errors, place)
            messages.append(f"{place}: {cause}" if place else cause)
    return messages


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


def _cause(alternatives: list[ErrorDetails], place: str) -> str:
    first = alternatives[0]
    if first["type"] == "value_error":
        cause = first["msg"].removeprefix("Value error, ")
        misplaced = {*re.findall(r'unknown key "(\w+)"', cause)} & Project.model_fields.keys()
        if misplaced and place:
            return f"{quoted(sorted(misplaced))} belongs at the top of the file, above any [table]."
        return cause
    if first["type"] == "missing":
        return "this key is required. Add it."
    found = first["input"]
    if first["type"].startswith("model") and isinstance(found, list):
        return f"expected one table, found a list. Write [{place}], with single brackets."
    if place.startswith("parameters.") and first["type"].startswith("model"):
        return f"expected a number, without quotes, or {{ value = ... }}, found {_as_toml(found)}."
    # A list is also too short once its only entry has been refused.
    forms = [first, *(details for details in alternatives if details["type"] != "too_short")]
    expected = " or ".join(dict.fromkeys(map(_expected, forms)))
    return f"expected {expected}, found {_as_toml(found)}."


def _expected(details: ErrorDetails) -> str:
    if details["type"] == "string_pattern_mismatch":
        return "a short name of letters, digits, spaces and hyphens"
    own_words = re.sub(r"^\w+ should (be|have) ", "", details["msg"]).replace("'", '"')
    return EXPECTED.get(details["type"].partition("_")[0], own_words)


def _as_toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple):
        return "a list" if value else "an empty list"
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value}"' if isinstance(value, str) else str(value)[:80]
