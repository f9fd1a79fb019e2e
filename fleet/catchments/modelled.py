"""People from the ground nearest each site, for a fleet with no catchment layer."""

import geopandas as gpd
import numpy as np
import pandas as pd

from fleet.catchments.layers import Catchments
from fleet.catchments.residents import COVERAGE_COLUMNS, count_residents
from fleet.sharing import rows_by_open_fleet
from gis.core.arrays import Floats, Mask
from gis.crs.transform import WGS84
from gis.geometry.voronoi import near_any, voronoi_cells

# Sites within about a metre stand at one place, and share its ground equally.
PLACE_DECIMALS = 5


def share_voronoi_cells(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    serving: Mask,
    catchments: Catchments,
    radius_m: float,
) -> tuple[Floats, pd.DataFrame]:
    """Each site-year's residents, and each site's map coverage."""
    lon_lat = sites[["lon", "lat"]].to_numpy().round(PLACE_DECIMALS)
    serving = serving & np.isfinite(lon_lat[:, 0])
    place = np.full(len(sites), -1)
    places, place[serving] = np.unique(lon_lat[serving], axis=0, return_inverse=True)
    # The last row stays empty, for the sites that have no place.
    counted = pd.DataFrame(np.nan, range(len(places) + 1), ["people", *COVERAGE_COLUMNS])
    people, was_open = np.full(len(site_years), np.nan), np.zeros(len(places), bool)
    for open_sites, presence, years in rows_by_open_fleet(site_years):
        taken = place[open_sites]
        sharers = np.bincount(taken[taken >= 0], presence[taken >= 0], len(places))
        # Ground changes hands only round a site that opens or closes, so only that is recounted.
        is_open = sharers > 0
        changed = is_open & near_any(places, is_open != was_open, 2 * radius_m)
        if changed.any():
            rivals = is_open & near_any(places, changed, 2 * radius_m)
            cells = voronoi_cells(places[rivals, 0], places[rivals, 1], radius_m)[changed[rivals]]
            recounted = count_residents(gpd.GeoSeries(cells, crs=WGS84), catchments)
            counted.iloc[np.flatnonzero(changed)] = recounted[counted.columns].to_numpy()
        was_open = is_open
        each = counted["people"].to_numpy() / np.maximum(np.append(sharers, 1), 1)
        for rows in years:
            people[rows] = each[taken]
    return people, counted[COVERAGE_COLUMNS].iloc[place].set_axis(sites.index)
