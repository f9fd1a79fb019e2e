"""The project file's `[catchments]` and `[population]`."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from gis.source import Section, Source


class PeopleColumns(Section):
    """The file's own column names. Those that share these names need no entry."""

    catchment_id: str | None = None
    """Matches a site's `catchment_id`."""
    population: str | None = None
    """Residents."""


class CatchmentSource(Source):
    """The ground that drains to each site: polygons, or a radius."""

    path: Any = None
    """The polygons, relative to the project file."""
    columns: PeopleColumns = PeopleColumns()
    """Which columns hold the id and, optionally, the population."""
    radius_m: float | None = Field(None, gt=0, le=100_000)
    """With no polygons: each site serves the ground nearest to it within this distance."""
    connected: float = Field(1.0, gt=0, le=1)
    """The share of residents whose wastewater reaches the sites."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.path is not None and self.radius_m is not None:
            raise ValueError("give `path` or `radius_m`, not both.")
        return self


class PopulationSource(Source):
    """Where people live: a raster, census polygons, or a table keyed by `catchment_id`."""

    kind: Literal["count", "density"] = "count"
    """People in each cell or polygon, or people per km2."""
    columns: PeopleColumns = PeopleColumns()
    """Which columns hold the population and, for a table, the id."""
