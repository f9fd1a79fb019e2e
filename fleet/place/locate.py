"""The pipeline's `locate` step."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np

from climate.maps import ClimateMap
from fleet.place.regions import Level, assign_region, regions_holding
from fleet.place.site_climate import site_climate
from fleet.place.usable import usable_locations
from gis.findings import Findings


def locate(
    sites: gpd.GeoDataFrame,
    country: str,
    levels: Sequence[Level],
    climate: ClimateMap,
    findings: Findings,
) -> gpd.GeoDataFrame:
    """The sites with their regions and climate. One with no usable location loses its geometry."""
    holding = regions_holding(sites, levels)
    unusable = ~usable_locations(sites, country, levels, holding, findings)
    if unusable.any():
        sites = sites.copy()
        sites.loc[unusable, ["lon", "lat"]] = np.nan
        sites.loc[unusable, "geometry"] = None
    regions = {
        level.column: assign_region(sites, level, found, findings)
        for level, found in zip(levels, holding, strict=True)
    }
    return sites.assign(**regions, **site_climate(sites, climate, findings))
