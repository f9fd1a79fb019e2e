"""The settings that every input layer shares."""

import codecs
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from pydantic import (
    AliasChoices,
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pyproj import CRS
from pyproj.exceptions import CRSError

from gis.findings import Kind, suggestion

MISSING_FILE = Kind("error", "missing-file", "A file does not exist")
UNREADABLE_FILE = Kind("error", "unreadable-file", "A file cannot be read")


class Section(BaseModel):
    """A part of the project file. Its attribute docstrings are the reference docs."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            known = [*cls.model_fields, *(["sheet"] if "layer" in cls.model_fields else [])]
            unknown = [str(key) for key in given if key not in known]
            if unknown:
                raise ValueError(
                    " ".join(f'unknown key "{key}". {suggestion(key, known)}' for key in unknown)
                )
        return given


class Source(Section):
    """Where a table, layer or raster is, and how to read it."""

    path: Any
    """The file, relative to the project file. From Python, a (Geo)DataFrame too."""
    layer: str | None = Field(None, validation_alias=AliasChoices("layer", "sheet"))
    """The layer or sheet, where the file has several. `sheet` means the same."""
    crs: str | int | None = None
    """The coordinate system, such as "EPSG:2154". It overrides the file's own."""
    encoding: str | None = None
    """The text encoding, such as "cp1250", where it cannot be detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers leave it in doubt."""

    @field_validator("path")
    @classmethod
    def _resolve(cls, path: Any, info: ValidationInfo) -> Any:
        if path is None or isinstance(path, pd.DataFrame):
            return path
        if not isinstance(path, str | Path):
            raise ValueError(f"expected a file name in quotes, found {path!r}.")
        folder = (info.context or {}).get("folder", Path())
        return folder / Path(str(path).replace("\\", "/")).expanduser()

    @field_validator("crs")
    @classmethod
    def _check_crs(cls, crs: str | int | None) -> str | int | None:
        try:
            if crs is not None:
                CRS.from_user_input(crs)
        except CRSError:
            raise ValueError(
                f'"{crs}" is not a coordinate system. Give a code such as "EPSG:2154".'
            ) from None
        return crs

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            return encoding and codecs.lookup(encoding).name
        except LookupError:
            raise ValueError(f'"{encoding}" is not an encoding. Try "utf-8" or "cp1252".') from None

    @property
    def name(self) -> str:
        """What messages call this input."""
        return self.path.name if isinstance(self.path, Path) else "(data frame)"

    def existing_path(self) -> Path:
        if not self.path.exists():
            raise MISSING_FILE.error(
                f"no such file (looked for {self.path}). Correct the path; "
                "in a project file it is relative to that file.",
                file=self.name,
            )
        return self.path
