"""The ground that each site stands on."""

import geopandas as gpd
import numpy as np
import shapely

from gis.crs import WGS84
from gis.ground import circles
from gis.repair import only_polygons


def footprints(sites: gpd.GeoDataFrame) -> gpd.GeoSeries:
    """A site's polygon, or a circle of its area round its point; None for a point with no area."""
    shapes = only_polygons(sites.geometry.to_numpy())
    lon, lat, area_m2 = (sites[name].to_numpy() for name in ("lon", "lat", "area_m2"))
    circular = shapely.is_missing(shapes) & ~np.isnan(area_m2) & ~np.isnan(lon)
    shapes[circular] = circles(lon[circular], lat[circular], np.sqrt(area_m2[circular] / np.pi))
    return gpd.GeoSeries(shapes, crs=WGS84)
