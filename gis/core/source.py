"""The settings that every input layer shares."""

import codecs
import os
import re
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Literal, Self
from urllib.parse import quote

import pandas as pd
from pydantic import (
    AliasChoices,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pyproj.exceptions import CRSError

from gis.core.crs_names import crs_named
from gis.core.findings import FindingType, InputError, suggestion
from gis.core.remote import download, is_url, url_name

Cell = bool | int | float | str | date

MISSING_FILE = FindingType("error", "missing-file", "A file does not exist")
UNREADABLE_FILE = FindingType("error", "unreadable-file", "A file cannot be read")
SETTING_DOES_NOT_APPLY = FindingType(
    "error", "setting-does-not-apply", "A setting that does not suit its kind of file"
)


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

    @model_validator(mode="wrap")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Lists unknown keys along with the section's other mistakes."""
        known = [*cls.model_fields, *(["sheet"] if "layer" in cls.model_fields else [])]
        unknown = [key for key in given if key not in known] if isinstance(given, dict) else []
        if not unknown:
            return validate(given)
        cause = " ".join(f'unknown key "{key}". {suggestion(str(key), known)}' for key in unknown)
        errors: list[Any] = [
            {"type": "value_error", "loc": (), "input": given, "ctx": {"error": ValueError(cause)}}
        ]
        try:
            validate({key: value for key, value in given.items() if key in known})
        except ValidationError as error:
            # What is missing, or wrong with the whole, may be no more than the misspelt key.
            errors += [e for e in error.errors() if e["loc"] and e["type"] != "missing"]
        raise ValidationError.from_exception_data(cls.__name__, errors)


class Source(Section):
    """Where a table, layer or raster is, and how to read it."""

    selects_own_rows: ClassVar[bool] = False
    """Whether `read_table` leaves `where` to its caller, who needs to see every row."""

    path: Any
    """The file, relative to the project file, or its URL. From Python, a (Geo)DataFrame too."""
    layer: str | None = Field(None, validation_alias=AliasChoices("layer", "sheet"))
    """The layer, sheet or variable, where the file has several. `sheet` means the same."""
    band: int | str | None = None
    """For a raster with several bands or times: the one to read, by number from 1 or by name."""
    where: dict[str, Cell | list[Cell]] = Field(default_factory=dict)
    """Keeps the rows whose column, by the file's own name, has this value or one of these."""
    crs: str | int | None = None
    """The coordinate system, such as "EPSG:2154". It overrides the file's own."""
    encoding: str | None = None
    """The text encoding, such as "cp1250", where it cannot be detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers leave it in doubt."""

    @field_validator("path")
    @classmethod
    def _resolve(cls, path: Any, info: ValidationInfo) -> Any:
        if isinstance(path, pd.DataFrame) or (path is None and not cls._needs_path()):
            return path
        if is_url(path):
            return quote(path, safe="%/:?&=#+,;@[]!$'()*")
        text = os.fspath(path) if isinstance(path, os.PathLike) else path
        if not isinstance(text, str) or not text.strip():
            raise ValueError(f"expected a file name in quotes, found {path!r}.")
        if re.search(r"[\x00-\x1f]", text):
            raise ValueError(
                f"{text!r} holds a control character, since a backslash in double quotes starts "
                "an escape. Write the path with / or in single quotes."
            )
        if re.match(r"[/\\]vsi\w+[/\\?]|\w{2,}://", text):
            raise ValueError(
                f'"{text}" is not a file. Name a local file (a zip is opened for you) or an '
                "http or https URL."
            )
        folder = (info.context or {}).get("folder", Path())
        # Unlike Path.expanduser, this leaves a name such as "~plants.csv" alone.
        return folder / os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111

    @classmethod
    def _needs_path(cls) -> bool:
        return cls.model_fields["path"].is_required()

    @field_validator("layer", mode="before")
    @classmethod
    def _allow_number(cls, layer: Any) -> Any:
        return str(layer) if type(layer) is int else layer

    @field_validator("where")
    @classmethod
    def _check_where(cls, where: dict[str, Cell | list[Cell]]) -> dict[str, Cell | list[Cell]]:
        if empty := [name for name, wanted in where.items() if wanted == []]:
            raise ValueError(f'"{empty[0]}" lists no values, so no row would be kept.')
        return where

    @field_validator("crs")
    @classmethod
    def _check_crs(cls, crs: str | int | None) -> str | int | None:
        try:
            if crs is not None:
                crs_named(crs)
        except CRSError:
            raise ValueError(
                f'"{crs}" is not a coordinate system. Give a code such as "EPSG:2154", or the WKT '
                "of a very new one."
            ) from None
        return crs

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            # Encoding nothing refuses codecs, such as "zip", that are not for text.
            "".encode(encoding or "utf-8")
            return encoding and codecs.lookup(encoding).name
        except LookupError:
            raise ValueError(f'"{encoding}" is not an encoding. Try "utf-8" or "cp1252".') from None

    @property
    def name(self) -> str:
        """What messages call this input."""
        if is_url(self.path):
            return url_name(self.path)
        return self.path.name if isinstance(self.path, Path) else "(data frame)"

    @property
    def known_text(self) -> list[str]:
        """Text that the settings say is in the file. It settles a doubtful encoding."""
        lists = (given if isinstance(given, list) else [given] for given in self.where.values())
        return [str(value) for values in lists for value in values]

    @property
    def telling_column(self) -> str | None:
        """A column that marks another sheet or layer of the file as data of the same kind."""
        return None

    @property
    def telling_labels(self) -> list[str]:
        """The values that the settings expect in the telling column."""
        return []

    def existing_path(self) -> Path:
        """The file, or the downloaded copy of a URL."""
        if is_url(self.path):
            return self._downloaded
        # Unlike Path.exists, this is False for a name that the system refuses.
        if not os.path.exists(self.path):  # noqa: PTH110
            raise MISSING_FILE.error(
                f"no such file (looked for {self.path}). Correct the path; "
                "in a project file it is relative to that file.",
                file=self.name,
            )
        return self.path

    @cached_property
    def _downloaded(self) -> Path:
        return download(self.path)


def cannot_open(source: Source, error: OSError) -> InputError:
    """Make the error for a file that the system will not open."""
    return UNREADABLE_FILE.error(
        f"cannot be opened ({error.strerror or error}). Check that it is a file you may read.",
        file=source.name,
    )
