"""The project file's `[catchments]` and `[population]`, and the layers that they name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import Field, model_validator

from fleet.catchments.census import check_overlaps, with_parts_joined
from fleet.catchments.raster_unit import in_people
from fleet.factors.settings import Year
from fleet.register.headings import read_people
from fleet.register.repeats import without_repeats
from gis.core.findings import Findings, FindingType
from gis.core.source import Section, Source
from gis.geometry.ellipsoid import M2_PER_KM2, area_m2
from gis.raster.files import is_raster
from gis.raster.grid import Raster, open_raster
from gis.read.files import read_table
from gis.read.shapes import merged_by, polygons_of
from gis.read.table import Table

NO_POPULATION = FindingType(
    "error", "no-population", "Catchments and population do not fit together"
)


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

    year: Year | None = None
    """The year of the count. With several entries, each needs one."""
    kind: Literal["count", "density"] = "count"
    """People in each cell or polygon, or people per km2. If absent, a raster's own unit decides."""
    columns: PeopleColumns = PeopleColumns()
    """Which columns hold the population and, for a table, the id."""


@dataclass(frozen=True)
class Census:
    """Polygons that each state their residents."""

    name: str
    polygons: gpd.GeoDataFrame
    """With `population`, which is NaN where the file has none."""


@dataclass(frozen=True)
class Catchments:
    """The catchments and the population data, read and ready to be counted."""

    file: str
    connected: float
    radius_m: float | None
    polygons: gpd.GeoSeries | None
    """By id, where there is a polygon layer."""
    residents: pd.Series
    """By id, where an attribute or a table states them."""
    layer: Raster | Census | None
    """Where the people of the other catchments are counted from."""
    per_km2: bool = False
    year: int | None = None
    """The year that the people were counted in, if the project gives it."""


def read_catchments(
    source: CatchmentSource | None, populations: Sequence[PopulationSource], findings: Findings
) -> list[Catchments]:
    """Read `[catchments]`, and pair it with each `[[population]]` in order of year."""
    if source is None and not populations:
        return []
    source = source or CatchmentSource()
    polygons, residents = _read_layer(source, findings)
    in_order = sorted(populations, key=lambda population: population.year or 0)
    paired = (_with_people(source, polygons, residents, p, findings) for p in in_order)
    return list(paired) or [_with_people(source, polygons, residents, None, findings)]


def _with_people(
    source: CatchmentSource,
    polygons: gpd.GeoSeries | None,
    residents: pd.Series,
    population: PopulationSource | None,
    findings: Findings,
) -> Catchments:
    layer = None if population is None else _read_population(population, findings)
    if isinstance(layer, pd.Series):
        residents, layer = residents.combine_first(layer), None
    file = population.name if population and source.path is None else source.name
    if layer is None and (source.radius_m or residents.empty):
        raise NO_POPULATION.error(
            "The catchments have no people to count. Add a [population] raster or census polygons, "
            "or, for a catchment layer, map `columns.population`."
        )
    if layer is not None and polygons is None and not source.radius_m:
        raise NO_POPULATION.error(
            "nothing says which site serves which people. Add [catchments], with polygons or a "
            "`radius_m`.",
            file=layer.name,
        )
    per_km2 = population is not None and population.kind == "density"
    if population and isinstance(layer, Raster):
        stated = population.kind if "kind" in population.model_fields_set else None
        layer, per_km2 = in_people(layer, stated, findings)
    year = population.year if population else None
    return Catchments(
        file, source.connected, source.radius_m, polygons, residents, layer, per_km2, year
    )


def _read_layer(
    source: CatchmentSource, findings: Findings
) -> tuple[gpd.GeoSeries | None, pd.Series]:
    residents = pd.Series(index=pd.Index([], dtype="str"), dtype=float)
    if source.path is None:
        return None, residents
    table = read_table(source, _expected(source.columns))
    ids = _ids(table, source.columns)
    if source.columns.population or table.find("population"):
        residents = _by_id(table, ids, source.columns, findings)
        if table.geometry is None:
            return None, residents
    return merged_by(ids, polygons_of(table, findings)), residents


def _read_population(source: PopulationSource, findings: Findings) -> Raster | Census | pd.Series:
    if is_raster(source):
        return open_raster(source, findings)
    table = read_table(source, _expected(source.columns))
    if table.geometry is None or source.columns.catchment_id:
        if source.kind == "density":
            raise NO_POPULATION.error(
                "a table keyed by catchment must hold counts, not densities. Remove `kind`.",
                file=table.name,
            )
        return _by_id(table, _ids(table, source.columns), source.columns, findings)
    polygons = polygons_of(table, findings)
    people = _people(table, source.columns, findings, counts=source.kind == "count")
    if source.kind == "density":
        people = people * area_m2(polygons) / M2_PER_KM2
    copies = pd.DataFrame(
        {"shape": shapely.to_wkb(polygons.to_numpy()), "people": people}
    ).duplicated()
    census = gpd.GeoDataFrame({"population": people}, geometry=polygons)[~copies]
    if source.kind == "count":
        census = with_parts_joined(census, table, _people_column(table, source.columns), findings)
    check_overlaps(census[census["population"] > 0].geometry, table.name, findings)
    return Census(table.name, census)


def _expected(columns: PeopleColumns) -> list[str]:
    return [columns.catchment_id or "catchment_id", columns.population or "population"]


def _ids(table: Table, columns: PeopleColumns) -> pd.Series:
    by_name = table.find("catchment_id") or table.find("site_id") or "catchment_id"
    return table.text(table.require(columns.catchment_id or by_name, "columns.catchment_id"))


def _people(
    table: Table, columns: PeopleColumns, findings: Findings, counts: bool = True
) -> pd.Series:
    column = _people_column(table, columns)
    if not columns.population:
        table.warn_of_cut_twins(column, "columns.population", findings)
    return read_people(table, column, findings, counts)


def _people_column(table: Table, columns: PeopleColumns) -> str:
    return table.require(columns.population or "population", "columns.population")


def _by_id(table: Table, ids: pd.Series, columns: PeopleColumns, findings: Findings) -> pd.Series:
    people = _people(table, columns, findings)
    rows = pd.DataFrame(
        {"site_id": ids, "population": people, "file": table.name, "row": ids.index}
    )
    rows = without_repeats(
        rows[ids.notna() & ~np.isnan(people)], ["site_id"], ["population"], findings
    )
    return rows.set_index("site_id")["population"]
