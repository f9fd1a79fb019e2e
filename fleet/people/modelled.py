"""People from the ground nearest each site, for a fleet with no catchment layer."""

import geopandas as gpd
import numpy as np
import pandas as pd

from fleet.people.layers import Catchments
from fleet.people.residents import COVERAGE_COLUMNS, count_residents
from fleet.sharing import rows_by_open_fleet
from gis.arrays import Floats, Mask
from gis.crs import WGS84
from gis.nearest_ground import nearest_ground

# Sites within about a metre stand at one place, and share its ground equally.
PLACE_DECIMALS = 5


def share_nearest_ground(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    serving: Mask,
    catchments: Catchments,
    radius_m: float,
) -> tuple[Floats, pd.DataFrame]:
    """Each site-year's residents, and each site's map coverage."""
    places = sites[["lon", "lat"]].to_numpy().round(PLACE_DECIMALS)
    serving = serving & np.isfinite(places[:, 0])
    people = np.full(len(site_years), np.nan)
    coverage = pd.DataFrame(np.nan, sites.index, COVERAGE_COLUMNS)
    for open_sites, years in rows_by_open_fleet(site_years):
        taking = serving[open_sites]
        if not taking.any():
            continue
        distinct, place, sharers = np.unique(
            places[open_sites[taking]], axis=0, return_inverse=True, return_counts=True
        )
        ground = gpd.GeoSeries(nearest_ground(distinct[:, 0], distinct[:, 1], radius_m), crs=WGS84)
        counted = count_residents(ground, catchments)
        coverage.iloc[open_sites[taking]] = counted[COVERAGE_COLUMNS].to_numpy()[place]
        for rows in years:
            people[rows[taking]] = (counted["people"].to_numpy() / sharers)[place]
    return people, coverage
