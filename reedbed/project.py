"""The schema of the project file."""

import re
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from climate.maps import ClimateSource
from fleet.catchments.layers import CatchmentSource, PopulationSource
from fleet.factors.settings import NationalFactor, Parameters
from fleet.land_use.maps import LandUseSource
from fleet.location.regions import RegionSource
from fleet.names import EDITIONS, GWP_SETS, Edition, GwpSet
from fleet.register.settings import Register
from fleet.review.settings import ReviewInputs
from fleet.screens.aging import AmmoniumValues
from fleet.series.settings import ActivitySource
from fleet.totals.areas import NATION
from gis.core.findings import quoted
from gis.core.source import Section, Source
from gis.countries import country_code

EARLIEST_YEAR, LATEST_YEAR = 1900, 2100


class Project(Section):
    """An inventory's inputs and settings. Only `[[sites]]` is required."""

    format: Literal[1] = 1
    """The version of this file's format."""
    title: str | None = None
    """The heading of maps and reports."""
    country: str | None = None
    """An ISO alpha-2 or alpha-3 code. Default: guessed from the sites."""
    years: tuple[int, ...] | None = None
    """A year, a span such as "2010-2020", or a list. Default: the last activity year, else last
    year.
    """
    method: Edition = "ipcc-2013"
    """The edition of the method."""
    gwp: GwpSet = "AR5"
    """The set of 100-year warming potentials."""
    seed: int = Field(0, ge=0, strict=True)
    """Sets the Monte Carlo draws. The same seed gives the same ranges."""
    grid_degrees: float = Field(0.1, gt=0, le=10, strict=True)
    """The cell size of grid.tif."""
    include: tuple[str, ...] = ()
    """Files of further `[[factors]]` and `[[ammonium]]` entries, as the field tools write them."""
    parameters: Parameters = Field(default_factory=Parameters)
    sites: tuple[Register, ...] = Field(min_length=1)
    activity: tuple[ActivitySource, ...] = ()
    climate: ClimateSource | None = None
    catchments: CatchmentSource | None = None
    population: tuple[PopulationSource, ...] = ()
    land_use: tuple[LandUseSource, ...] = ()
    regions: tuple[RegionSource, ...] = ()
    factors: tuple[NationalFactor, ...] = ()
    ammonium: tuple[AmmoniumValues, ...] = ()
    review: ReviewInputs = Field(default_factory=ReviewInputs)

    @field_validator(
        "include",
        "sites",
        "activity",
        "population",
        "land_use",
        "regions",
        "factors",
        "ammonium",
        mode="before",
    )
    @classmethod
    def _allow_single_entry(cls, given: Any) -> Any:
        if given is None:
            return ()
        return given if isinstance(given, list | tuple) else [given]

    @field_validator("method", "gwp", mode="before")
    @classmethod
    def _in_any_case(cls, given: Any) -> Any:
        spellings = {name.lower(): name for name in (*EDITIONS, *GWP_SETS)}
        return spellings.get(given.lower(), given) if isinstance(given, str) else given

    @field_validator("country")
    @classmethod
    def _as_alpha_2(cls, country: str | None) -> str | None:
        return None if country is None else country_code(country)

    @field_validator("years", mode="before")
    @classmethod
    def _list_years(cls, given: Any) -> Any:
        if given is None:
            return None
        years: set[int] = set()
        for part in given if isinstance(given, list | tuple | range) else str(given).split(","):
            span = re.fullmatch(r"\s*(\d{4})\s*(?:[-–]\s*(\d{4})\s*)?", str(part))
            first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
            if not EARLIEST_YEAR <= first <= last <= LATEST_YEAR:
                raise ValueError(
                    f'expected a year or a span such as "2010-2020", from {EARLIEST_YEAR} to '
                    f'{LATEST_YEAR}, found "{part}".'
                )
            years.update(range(first, last + 1))
        return sorted(years) or None

    @model_validator(mode="after")
    def _check_levels(self) -> Self:
        levels = [source.level for source in self.regions]
        if len({level.lower() for level in [*levels, NATION]}) <= len(levels):
            raise ValueError(
                f'each [[regions]] needs its own `level`, other than "{NATION}"; found '
                f"{quoted(levels)}."
            )
        for register in self.sites:
            if unknown := [level for level in register.region_columns if level not in levels]:
                raise ValueError(
                    f"`region_columns` names {quoted(unknown)}, but no [[regions]] entry has that "
                    "`level`. Add one, or correct the name."
                )
        return self

    @property
    def sources(self) -> list[Source]:
        """Every input that has a path."""
        listed = [*self.sites, *self.activity, self.climate, self.catchments, *self.population]
        return [
            s
            for s in [*listed, *self.land_use, *self.regions]
            if s is not None and s.path is not None
        ]
