"""How many people live in given polygons."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fleet.catchments.layers import Catchments, Census
from gis.crs.transform import reproject
from gis.geometry.ellipsoid import area_m2
from gis.geometry.overlay import common_pieces
from gis.raster.zonal import zonal_sums

COVERAGE_COLUMNS = ["mapped", "impossible"]


def count_residents(polygons: gpd.GeoSeries, catchments: Catchments) -> pd.DataFrame:
    """`people` on each polygon, NaN where unknown, and two shares of its area.

    `mapped` is the share within the population map, and `impossible` that on impossible values.
    """
    if catchments.layer is None:
        return pd.DataFrame(
            {"people": np.nan, "mapped": 1.0, "impossible": 0.0}, range(len(polygons))
        )
    if isinstance(catchments.layer, Census):
        return _area_weighted(polygons, catchments.layer.polygons)
    sums = zonal_sums(catchments.layer, polygons, per_km2=catchments.per_km2)
    return sums.rename(columns={"total": "people", "on_raster": "mapped"})[
        ["people", *COVERAGE_COLUMNS]
    ]


def _area_weighted(polygons: gpd.GeoSeries, census: gpd.GeoDataFrame) -> pd.DataFrame:
    census = census[census["population"].notna()]
    shapes, tracts = reproject(polygons, census.crs).to_numpy(), census.geometry.to_numpy()
    polygon, tract, pieces = common_pieces(shapes, tracts)
    touched, tract_position = np.unique(tract, return_inverse=True)
    share = area_m2(gpd.GeoSeries(pieces, crs=census.crs))
    share /= area_m2(census.geometry.iloc[touched])[tract_position]
    people = np.bincount(polygon, share * census["population"].to_numpy()[tract], len(shapes))
    mapped = np.bincount(polygon, shapely.area(pieces) / shapely.area(shapes)[polygon], len(shapes))
    return pd.DataFrame(
        {"people": np.where(mapped > 0, people, np.nan), "mapped": mapped, "impossible": 0.0}
    )
