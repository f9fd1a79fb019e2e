"""A climate zone and class for each place."""

import geopandas as gpd
import numpy as np
import pandas as pd

from climate.coding import check_legend
from climate.legends import class_by_latitude
from climate.maps import ClimateMap
from gis.core.arrays import Floats
from gis.core.findings import Findings
from gis.geometry.join import NOWHERE, containing, nearest
from gis.raster.grid import Raster
from gis.raster.sample import sample, sample_nearest
from gis.read.cells import as_codes

NEAREST_ZONE_M = 100_000.0


def zones_at(lon: Floats, lat: Floats, climate: ClimateMap, findings: Findings) -> pd.DataFrame:
    """Find each place's `code`, `zone` and `class`, and the `source` of that class.

    The source is "map"; "nearest" for the nearest zone, `distance_m` away; or "latitude".
    """
    code = _codes_at(lon, lat, climate.layer)
    check_legend(code, lon, lat, climate, findings)
    off_map = code.map(climate.legend).isna().to_numpy()
    distance_m = np.zeros(len(lon))
    if off_map.any():
        nearby, distance_m[off_map] = _nearest_codes(lon[off_map], lat[off_map], climate)
        code[off_map] = nearby.to_numpy()
    zone = code.map(climate.legend).astype("str")
    by_map = zone.map(climate.class_of_zone).astype("str")
    return pd.DataFrame(
        {
            "code": code,
            "zone": zone,
            "class": by_map.where(zone.notna(), class_by_latitude(lat)),
            "source": np.select([zone.isna(), off_map], ["latitude", "nearest"], "map"),
            "distance_m": distance_m,
        }
    )


def _codes_at(lon: Floats, lat: Floats, layer: Raster | gpd.GeoDataFrame) -> pd.Series:
    if isinstance(layer, Raster):
        return as_codes(sample(layer, lon, lat))
    return _codes_of(layer, containing(lon, lat, layer.geometry))


def _nearest_codes(lon: Floats, lat: Floats, climate: ClimateMap) -> tuple[pd.Series, Floats]:
    codes = [code for code, zone in climate.legend.items() if zone]
    if isinstance(climate.layer, Raster):
        numbers = pd.to_numeric(pd.Series(codes), errors="coerce").dropna()
        values, distance_m = sample_nearest(
            climate.layer, lon, lat, lambda found: np.isin(found, numbers), NEAREST_ZONE_M
        )
        return as_codes(values), distance_m
    zones = climate.layer[climate.layer["code"].isin(codes)]
    position, distance_m = nearest(lon, lat, zones.geometry, NEAREST_ZONE_M)
    return _codes_of(zones, position), distance_m


def _codes_of(polygons: gpd.GeoDataFrame, position: np.ndarray) -> pd.Series:
    codes = polygons["code"].reset_index(drop=True).reindex(position).reset_index(drop=True)
    return codes.mask(position == NOWHERE)
