"""The project file's `[[land_use]]`, and the maps that it names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import geopandas as gpd
import numpy as np
import shapely
from pydantic import model_validator

from fleet.factors.settings import Year
from fleet.land_use.legends import LEGENDS, LandCategory, LandLegend
from gis.core.arrays import Floats
from gis.core.findings import Findings, suggestion
from gis.core.source import Source
from gis.crs.transform import WGS84
from gis.geometry.ellipsoid import circles
from gis.geometry.repair import only_polygons
from gis.raster.files import is_raster
from gis.raster.grid import Raster, open_raster
from gis.read.files import read_table
from gis.read.shapes import polygons_of


class LandUseSource(Source):
    """A land-use map: a raster, or polygons with `column`."""

    column: str | None = None
    """For polygons, the column that holds the class."""
    legend: str | dict[str | int, LandCategory]
    """"corine", "corine-grid", "nlcd", "worldcover", "nwi", or a table from each wetland class to
    its land category."""
    year: Year | None = None
    """The year that it shows. A dated map serves the inventory years nearest to it, and an undated
    one serves every year."""
    official: bool = False
    """Whether the land-use sector reports from this map. Default: the first map."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.legend, str) and self.legend not in LEGENDS:
            raise ValueError(f'unknown legend "{self.legend}". {suggestion(self.legend, LEGENDS)}')
        if not is_raster(self) and self.column is None:
            raise ValueError("polygons need `column`, the one that holds the land-use class.")
        return self


@dataclass(frozen=True)
class LandPolygons:
    """The features of a polygon land-use map that lie near the sites."""

    features: gpd.GeoDataFrame
    """With `land_class`."""
    classes: list[str]
    extent: shapely.Polygon
    """The layer's bounding box, which is the ground that it is taken to cover."""
    read_for_m2: Floats | None = None
    """If the features far from the sites may have been left out: each site's area at the time."""


@dataclass(frozen=True)
class LandMap:
    """A land-use raster or polygon layer, with its legend."""

    name: str
    source: LandUseSource
    legend: LandLegend
    layer: Raster | LandPolygons


def check_one_official(sources: Sequence[LandUseSource]) -> None:
    """Raise ValueError if two maps that serve the same years are both marked official."""
    years = [source.year for source in sources if source.official]
    if len(years) > 1 and (None in years or len(set(years)) < len(years)):
        raise ValueError(
            "several [[land_use]] maps that serve the same years have `official = true`. Keep it "
            "on the one that the land-use sector reports from."
        )


def read_land_map(source: LandUseSource, sites: gpd.GeoDataFrame, findings: Findings) -> LandMap:
    """Open a land-use map. Of a large polygon layer, only the part near the sites is kept."""
    named = source.legend
    legend = LEGENDS[named] if isinstance(named, str) else LandLegend.custom(named)
    if is_raster(source) or source.column is None:
        return LandMap(source.name, source, legend, open_raster(source, findings))
    read_for_m2 = None

    def near() -> gpd.GeoSeries:
        nonlocal read_for_m2
        read_for_m2 = sites["area_m2"].fillna(0).to_numpy()
        return site_footprints(sites).fillna(sites.geometry)

    table = read_table(source, [source.column], near)
    classes = table.text(table.require(source.column, "column"))
    features = gpd.GeoDataFrame({"land_class": classes}, geometry=polygons_of(table, findings))
    extent = shapely.box(*np.asarray(features.total_bounds))
    layer = LandPolygons(features, sorted(classes.dropna().unique()), extent, read_for_m2)
    return LandMap(source.name, source, legend, layer)


def reaching(land: LandMap, sites: gpd.GeoDataFrame, findings: Findings) -> LandMap:
    """Read a map again if only a part was kept, and a site has since been given a larger area."""
    layer = land.layer
    if isinstance(layer, Raster) or layer.read_for_m2 is None:
        return land
    if not (sites["area_m2"] > layer.read_for_m2 * (1 + 1e-6)).any():
        return land
    return replace(read_land_map(land.source, sites, findings), name=land.name)


def with_distinct_names(maps: Sequence[LandMap]) -> list[LandMap]:
    """Add its position in the project file to each map that shares its name with another."""
    names = [land.name for land in maps]
    return [
        replace(land, name=f"{land.name} (map {number})") if names.count(land.name) > 1 else land
        for number, land in enumerate(maps, 1)
    ]


def site_footprints(sites: gpd.GeoDataFrame) -> gpd.GeoSeries:
    """A site's polygon, or a circle of its area round its point; None for a point with no area."""
    shapes = only_polygons(sites.geometry.to_numpy())
    lon, lat, area_m2 = (sites[name].to_numpy() for name in ("lon", "lat", "area_m2"))
    circular = shapely.is_missing(shapes) & ~np.isnan(area_m2) & ~np.isnan(lon)
    shapes[circular] = circles(lon[circular], lat[circular], np.sqrt(area_m2[circular] / np.pi))
    return gpd.GeoSeries(shapes, crs=WGS84)
