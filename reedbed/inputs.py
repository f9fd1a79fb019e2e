"""The pipeline's `read` step: every input, with every problem found in one pass."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import geopandas as gpd
import pandas as pd

from climate.maps import ClimateMap, read_climate_map
from fleet.land.maps import LandMap, read_land_map
from fleet.people.layers import Catchments, read_catchments
from fleet.place.regions import Level, read_level
from fleet.register.activity import read_activity
from fleet.register.sites import read_sites
from gis.findings import Findings
from reedbed.project import Project


@dataclass(frozen=True)
class Inputs:
    sites: gpd.GeoDataFrame
    activity: pd.DataFrame
    years: list[int]
    levels: list[Level]
    climate: ClimateMap
    catchments: Catchments | None
    land_maps: list[LandMap]


def read_inputs(project: Project, findings: Findings, progress: Callable[[str], None]) -> Inputs:
    progress("Reading the sites")
    with findings.carrying_on():
        sites = read_sites(project.sites, findings)
        activity = read_activity(project.activity, sites, findings)
    progress("Reading the map layers")
    with findings.carrying_on():
        climate = read_climate_map(project.climate, findings)
    with findings.carrying_on():
        catchments = read_catchments(project.catchments, project.population, findings)
    levels, land_maps = [], []
    for regions in project.regions:
        with findings.carrying_on():
            levels.append(read_level(regions, findings))
    for land_use in project.land_use:
        with findings.carrying_on():
            land_maps.append(read_land_map(land_use, findings))
    findings.raise_errors()
    last_year = int(activity["year"].max()) if len(activity) else date.today().year - 1
    return Inputs(
        sites, activity, list(project.years or [last_year]), levels, climate, catchments, land_maps
    )
