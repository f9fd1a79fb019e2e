"""The ground nearest to each place, within a distance."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from gis.core.arrays import Floats, Mask, Shapes
from gis.crs.transform import WGS84, move_points, reproject
from gis.geometry.ellipsoid import circles, geocentric_m
from gis.geometry.repair import only_polygons


def near_any(lon_lat: Floats, chosen: Mask, within_m: float) -> Mask:
    """Which places are within a distance of a chosen one. It errs on yes, by 1%."""
    from scipy.spatial import KDTree

    in_space = geocentric_m(lon_lat[:, 0], lon_lat[:, 1])
    return np.isfinite(
        KDTree(in_space[chosen]).query(in_space, distance_upper_bound=1.01 * within_m)[0]
    )


def voronoi_cells(lon: Floats, lat: Floats, radius_m: float) -> Shapes:
    """Give each place the part of its circle that is nearer to it than to any other place."""
    from scipy.spatial import KDTree

    served = circles(lon, lat, np.full(len(lon), radius_m))
    in_space = geocentric_m(lon, lat)
    crowded = KDTree(in_space).query(in_space, k=2)[0][:, 1] < 2.01 * radius_m
    if crowded.any():
        x, y, z = in_space[crowded].mean(axis=0)
        # A conformal projection keeps the line halfway between two neighbours in its place.
        centre = {
            "lon_0": np.degrees(np.arctan2(y, x)),
            "lat_0": np.degrees(np.arctan2(z, np.hypot(x, y))),
        }
        plane = CRS(
            proj="sterea", datum="WGS84", **{key: round(float(v)) for key, v in centre.items()}
        )
        discs = reproject(gpd.GeoSeries(served[crowded], crs=WGS84), plane).to_numpy()
        places = shapely.multipoints(
            np.column_stack(move_points(lon[crowded], lat[crowded], WGS84, plane))
        )
        frame = shapely.box(*shapely.total_bounds(discs))
        cells = shapely.get_parts(shapely.voronoi_polygons(places, extend_to=frame, ordered=True))
        cut = ~shapely.contains(cells, discs)
        pieces = gpd.GeoSeries(
            only_polygons(shapely.intersection(discs[cut], cells[cut])), crs=plane
        )
        served[np.flatnonzero(crowded)[cut]] = reproject(pieces, WGS84).to_numpy()
    return served
