"""The inventory as map layers, in WGS 84."""

import math
from collections.abc import Sequence

import geopandas as gpd
import pandas as pd

from fleet.inventory import Inventory
from fleet.location.regions import Level
from gis.crs.transform import WGS84, reproject
from outputs.tables.frames import region_table, site_table

# Enough regions for a pattern, and few enough to read.
READABLE_REGIONS = 50


def site_layer(inventory: Inventory, rows: pd.DataFrame | None = None) -> gpd.GeoDataFrame:
    """sites.csv with each site's own point or polygon; None with no usable location."""
    rows = inventory.site_years if rows is None else rows
    shapes = inventory.sites.geometry.array.take(rows["site"].to_numpy())
    return gpd.GeoDataFrame(site_table(inventory, rows), geometry=shapes).reset_index(drop=True)


def finest_level(levels: Sequence[Level]) -> Level | None:
    """Return the level that has most regions."""
    return max(levels, key=lambda level: len(level.regions), default=None)


def most_readable_first(levels: Sequence[Level]) -> list[Level]:
    """Order the levels so that the first is the best one for a map to open on."""
    return sorted(
        levels, key=lambda level: abs(math.log((len(level.regions) or 1) / READABLE_REGIONS))
    )


def region_shapes(level: Level) -> gpd.GeoSeries:
    """Give a level's polygons in degrees, indexed by code."""
    return reproject(level.regions.set_index("code").geometry, WGS84)


def region_layer(inventory: Inventory) -> gpd.GeoDataFrame:
    """regions.csv with each region's polygon; None for `unassigned`."""
    table = region_table(inventory)
    shapes = gpd.GeoSeries([None] * len(table), index=table.index, crs=WGS84)
    for level in inventory.levels:
        rows = table["level"] == level.name
        shapes[rows] = region_shapes(level).reindex(table["code"][rows]).to_numpy()
    return gpd.GeoDataFrame(table, geometry=shapes)
