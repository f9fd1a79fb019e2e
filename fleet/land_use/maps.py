"""The project file's `[[land_use]]`, and the maps that it names."""

from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import shapely
from pydantic import model_validator

from fleet.land_use.legends import LEGENDS, LandCategory, LandLegend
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


@dataclass(frozen=True)
class LandMap:
    """A land-use raster or polygon layer, with its legend."""

    name: str
    legend: LandLegend
    layer: Raster | LandPolygons


def read_land_map(source: LandUseSource, sites: gpd.GeoDataFrame, findings: Findings) -> LandMap:
    """Open a land-use map. Of a large polygon layer, only the part near the sites is kept."""
    named = source.legend
    legend = LEGENDS[named] if isinstance(named, str) else LandLegend.custom(named)
    if is_raster(source) or source.column is None:
        return LandMap(source.name, legend, open_raster(source, findings))
    table = read_table(
        source, [source.column], lambda: site_footprints(sites).fillna(sites.geometry)
    )
    classes = table.text(table.require(source.column, "column"))
    features = gpd.GeoDataFrame({"land_class": classes}, geometry=polygons_of(table, findings))
    extent = shapely.box(*np.asarray(features.total_bounds))
    return LandMap(
        source.name, legend, LandPolygons(features, sorted(classes.dropna().unique()), extent)
    )


def site_footprints(sites: gpd.GeoDataFrame) -> gpd.GeoSeries:
    """A site's polygon, or a circle of its area round its point; None for a point with no area."""
    shapes = only_polygons(sites.geometry.to_numpy())
    lon, lat, area_m2 = (sites[name].to_numpy() for name in ("lon", "lat", "area_m2"))
    circular = shapely.is_missing(shapes) & ~np.isnan(area_m2) & ~np.isnan(lon)
    shapes[circular] = circles(lon[circular], lat[circular], np.sqrt(area_m2[circular] / np.pi))
    return gpd.GeoSeries(shapes, crs=WGS84)
