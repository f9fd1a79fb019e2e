"""The project file's `[[sites]]`."""

import math
import unicodedata
from collections.abc import Collection
from numbers import Real
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from fleet.factors.settings import Year
from fleet.names import FLOW_TYPES, SITE_TYPES
from fleet.register.schema import SITE_COLUMNS
from fleet.register.units import conversion
from gis.core.findings import suggestion
from gis.core.source import Cell as Cell
from gis.core.source import Section, Source

# A type, or a table of a `type` or shares with any `pretreatment`, or one of `upstream` alone.
Technology = str | dict[str, Any]
# Thirds written as 0.33 still pass.
SHARE_SUM_TOLERANCE = 0.011


class MappedColumn(Section):
    """One of the file's columns. A bare name stands for `column`."""

    column: str
    """Its name in the file. "" passes over a column that has the name but not the meaning."""
    unit: str | None = None
    """Its unit, if not the site column's own."""
    scale: float = Field(1.0, gt=0)
    """A number to multiply it by."""

    def multiplier(self, name: str) -> float:
        """Give the number that turns the file's values into the site column's unit."""
        return self.scale * (conversion(self.unit, SITE_COLUMNS[name].unit) if self.unit else 1)


def _as_mapping(given: Any) -> Any:
    if not isinstance(given, str | dict | MappedColumn):
        raise ValueError(
            f"expected a column's name in quotes, or {{ column = ..., unit = ... }}, found {given}."
        )
    return {"column": given} if isinstance(given, str) else given


Mapped = Annotated[MappedColumn, BeforeValidator(_as_mapping)]


def _check_names(names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f'unknown key "{name}". {suggestion(name, known)}')


def check_mapping(columns: dict[str, MappedColumn], known: Collection[str]) -> None:
    """Raise ValueError for an unknown site column, or a unit that does not fit its column."""
    _check_names(columns, known)
    for name, mapped in columns.items():
        numeric = name in SITE_COLUMNS and SITE_COLUMNS[name].kind in (
            "amount",
            "fraction",
            "coordinate",
        )
        if not numeric and (mapped.unit or mapped.scale != 1):
            raise ValueError(f"{name} is not a quantity, so it takes no `unit` or `scale`.")
        try:
            mapped.multiplier(name)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None


def _check_choice(given: Any, what: str, choices: Collection[str]) -> None:
    if str(given).lower() not in map(str.lower, choices):
        raise ValueError(f'"{given}" is not a {what}. {suggestion(str(given), choices)}')


def _check_technology(label: str, technology: dict[str, Any]) -> None:
    _check_names(technology, [*FLOW_TYPES, "type", "pretreatment", "upstream"])
    for key in technology.keys() & {"pretreatment", "upstream"}:
        _check_choice(technology[key], "pretreatment", SITE_COLUMNS["pretreatment"].choices)
    shares = [technology[flow] for flow in FLOW_TYPES if flow in technology]
    if "upstream" in technology:
        if len(technology) > 1:
            raise ValueError(
                f'"{label}" has `upstream`, which marks a stage that is no wetland, so it takes no '
                "other key. For a wetland that follows a stage, write `pretreatment`."
            )
    elif ("type" in technology) == bool(shares):
        raise ValueError(f'give "{label}" either a `type`, such as "unknown", or shares.')
    elif "type" in technology:
        _check_choice(technology["type"], "type", SITE_TYPES)
    elif wrong := [s for s in shares if type(s) is bool or not isinstance(s, Real) or s < 0]:
        raise ValueError(f'the shares of "{label}": expected 0 or more, found {wrong[0]!r}.')
    elif not math.isclose(sum(shares), 1, abs_tol=SHARE_SUM_TOLERANCE):
        raise ValueError(f'the shares of "{label}" sum to {sum(shares):g}. They must sum to 1.')


def _check_types(types: dict[str, Technology] | None) -> dict[str, Technology] | None:
    for label, technology in (types or {}).items():
        if isinstance(technology, str):
            _check_choice(technology, "type", SITE_TYPES)
        else:
            _check_technology(label, technology)
    # Cells are composed too, so that an accent matches however it was typed.
    return types and {unicodedata.normalize("NFC", label): types[label] for label in types}


Types = Annotated[dict[str, Technology] | None, AfterValidator(_check_types)]


class FilteredSource(Source):
    """A table whose rows are numbered, and all checked for shifted cells, before `where`."""

    selects_own_rows: ClassVar[bool] = True


class Register(FilteredSource):
    """A register of sites: a table with coordinates, or a layer of points or polygons."""

    year: Year | None = None
    """The year that the register describes. Dated registers that share site ids form a series."""
    series: str | None = None
    """A name that joins dated registers into one series, even if they share no site ids."""
    columns: dict[str, Mapped] = Field(default_factory=dict)
    """From site column to the file's column. Those that share their name need no entry."""
    types: Types = None
    """From the file's labels to types or shares. Only the labels listed are wetlands.
    `{ type = "VSSF", pretreatment = "septic" }` adds a pretreatment. With a row for each process,
    `{ upstream = "secondary" }` marks a stage before the wetland that has the same id."""
    defaults: dict[str, Cell] = Field(default_factory=dict)
    """Values for blank cells, by site column."""
    region_columns: dict[str, str] = Field(default_factory=dict)
    """From region level to the file's column, for sites with no usable location."""

    @property
    def known_text(self) -> list[str]:
        return [*super().known_text, *(self.types or ())]

    @property
    def telling_column(self) -> str | None:
        return self.columns["type"].column if "type" in self.columns else "type"

    @property
    def telling_labels(self) -> list[str]:
        return list(self.types or ())

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, MappedColumn]) -> dict[str, MappedColumn]:
        check_mapping(columns, SITE_COLUMNS)
        return columns

    @field_validator("defaults")
    @classmethod
    def _check_defaults(cls, defaults: dict[str, Cell]) -> dict[str, Cell]:
        _check_names(defaults, [name for name in SITE_COLUMNS if name not in ("site_id", "x", "y")])
        return defaults
