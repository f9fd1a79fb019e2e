"""Find each site's regions and climate, with a finding for every fallback."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from climate.legends import CLASSES
from climate.maps import ClimateMap
from climate.zones import NEAREST_ZONE_M, zones_at
from fleet.location.plausibility import plausible_locations
from fleet.location.regions import Level, assign_region, regions_holding
from fleet.names import UNASSIGNED
from fleet.register.sites import STATED_REGION
from gis.core.arrays import Ints
from gis.core.findings import Findings, FindingType

# For a fleet in which no site has a location or a stated class.
LAST_RESORT_CLASS = "temperate"

NEAREST = FindingType("note", "climate-nearest", "Sites that take the nearest climate zone")
BY_LATITUDE = FindingType("warning", "climate-by-latitude", "Sites whose climate goes by latitude")
BY_FLEET = FindingType(
    "note", "climate-by-fleet", "Unlocated sites that take the commonest climate"
)


def locate(
    sites: gpd.GeoDataFrame,
    country: str,
    levels: Sequence[Level],
    climate: ClimateMap,
    findings: Findings,
) -> gpd.GeoDataFrame:
    """The sites with their regions and climate. One with no usable location loses its geometry."""
    holding = [regions_holding(sites, level, findings) for level in levels]
    implausible = ~plausible_locations(sites, country, levels, holding, findings)
    if implausible.any():
        sites = sites.copy()
        sites.loc[implausible, ["lon", "lat"]] = np.nan
        sites.loc[implausible, "geometry"] = None
    regions = {
        level.column: _regions(sites, level, found, findings)
        for level, found in zip(levels, holding, strict=True)
    }
    return sites.assign(**regions, **site_climate(sites, climate, findings))


def _regions(
    sites: pd.DataFrame, level: Level, holding: Ints, findings: Findings
) -> pd.Categorical:
    """An unlisted group that names no region is national, which needs no warning."""
    unnamed = sites.reindex(columns=["lon", STATED_REGION.format(level.name)]).isna().all(axis=1)
    placed = (sites["listed"] | ~unnamed).to_numpy()
    if placed.all():
        return assign_region(sites, level, holding, findings)
    found = assign_region(sites[placed], level, holding[placed], findings)
    codes = np.full(len(sites), found.categories.get_loc(UNASSIGNED))
    codes[placed] = found.codes
    return pd.Categorical.from_codes(codes, found.categories)


def site_climate(sites: pd.DataFrame, climate: ClimateMap, findings: Findings) -> pd.DataFrame:
    """`climate_zone`, `climate_class`, the map's `climate_code`, and `climate_source`.

    The source is register, map, nearest, latitude or fleet.
    """
    located = sites[["lon", "lat"]].dropna()
    places = sites[["site_id", "file", "row"]]
    zones = zones_at(located["lon"].to_numpy(), located["lat"].to_numpy(), climate, findings)
    zones = zones.set_axis(located.index).reindex(sites.index)
    own = sites["climate_class"].astype("str")
    climate_class = own.fillna(zones["class"])
    source = zones["source"].mask(own.notna(), "register").fillna("fleet")
    commonest = climate_class.mode().iloc[0] if climate_class.notna().any() else LAST_RESORT_CLASS

    near = source == "nearest"
    findings.add_each(
        NEAREST,
        places[near],
        (
            f"The climate map has no zone here. The site takes {zone}, from "
            f"{metres / 1000:.1f} km away."
            for zone, metres in zip(zones["zone"][near], zones["distance_m"][near], strict=True)
        ),
    )
    findings.add_each(
        BY_LATITUDE,
        places[source == "latitude"],
        (
            f"The climate map has no zone within {NEAREST_ZONE_M / 1000:.0f} km, so the site is "
            f"{name} by latitude. Give it a `climate_class`, or add a `[climate]` map."
            for name in climate_class[source == "latitude"]
        ),
    )
    why = (
        "the fleet's commonest class"
        if climate_class.notna().any()
        else "since nothing else is known"
    )
    message = f"With no usable location, the site is taken as {commonest}, {why}."
    findings.add_each(BY_FLEET, places[(source == "fleet") & sites["listed"]], message)
    return pd.DataFrame(
        {
            "climate_zone": zones["zone"],
            "climate_class": pd.Categorical(climate_class.fillna(commonest), CLASSES),
            "climate_code": zones["code"],
            "climate_source": source,
        }
    )
