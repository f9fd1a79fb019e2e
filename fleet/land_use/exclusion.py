"""The ground that the land-use sector should leave out, as polygons."""

import geopandas as gpd
import numpy as np
import pandas as pd

from fleet.land_use.cover import wetland_shapes
from fleet.land_use.hectares import ESTIMATED, STAYING
from fleet.land_use.overlap import LandCheck
from gis.crs.transform import WGS84
from gis.geometry.ellipsoid import M2_PER_HA, area_m2
from gis.geometry.repair import is_polygon

COLUMN_TYPES = {
    "site_id": "str",
    "land_category": "str",
    "land_use_map": "str",
    "area_ha": float,
    "footprint": "str",
    "first_year": int,
    "last_year": int,
    "official": bool,
    "estimated": bool,
    "counted_ha": float,
    "low_ha": float,
    "high_ha": float,
}


def exclusion_layer(sites: gpd.GeoDataFrame, land: LandCheck) -> gpd.GeoDataFrame:
    """Valid polygons to subtract as they are: for each map and year, ground is there once.

    A polygon has a row for each run of years in which it counts alike. For one map and year,
    `counted_ha` sums to the ledger's hectares.
    """
    claims = land.claim_years
    claims = claims[(claims["kind"] != STAYING) & (claims["weight"] > 0)]
    layers = []
    for number, land_map in enumerate(land.maps):
        on_map = land.overlaps.loc[land.overlaps["map"] == number, "site_year"]
        spans = _spans(_face_years(sites, land, claims[claims["site_year"].isin(on_map)], number))
        if len(spans):
            faces = spans["face"].unique()
            shapes = wetland_shapes(land_map, land.footprints.faces.iloc[faces])
            shapes = shapes.assign(
                face=faces[shapes["face"].to_numpy(int)],
                area_ha=area_m2(shapes.geometry) / M2_PER_HA,
                land_use_map=land_map.name,
                map=number,
            )
            layers.append(shapes.merge(spans, on="face"))
    if not layers:
        empty = pd.DataFrame(columns=list(COLUMN_TYPES)).astype(COLUMN_TYPES)
        return gpd.GeoDataFrame(empty, geometry=[], crs=WGS84)
    layer = pd.concat(layers, ignore_index=True)
    counted_ha = layer["area_ha"] * layer["weight"]
    layer = layer.assign(
        counted_ha=counted_ha,
        low_ha=(counted_ha * layer["low"]).where(layer["estimated"]),
        high_ha=(counted_ha * layer["high"]).where(layer["estimated"]),
        footprint=np.where(layer["drawn"], "polygon", "circle"),
    ).astype(COLUMN_TYPES)
    layer = layer.sort_values(["map", "site_id", "land_category", "first_year"], ignore_index=True)
    return layer[[*COLUMN_TYPES, "geometry"]]


def _face_years(
    sites: gpd.GeoDataFrame, land: LandCheck, claims: pd.DataFrame, number: int
) -> pd.DataFrame:
    """A row for each face, kind of hectare and year. It names the sites of all the years."""
    keys = ["face", "estimated"]
    claims = claims.assign(estimated=claims["kind"] == ESTIMATED)
    owners = claims.drop_duplicates([*keys, "site"]).sort_values("site")
    owners = owners.assign(
        site_id=sites["site_id"].to_numpy()[owners["site"]],
        drawn=is_polygon(sites.geometry.to_numpy())[owners["site"]],
    )
    named = owners.groupby(keys).agg(site_id=("site_id", "; ".join), drawn=("drawn", "any"))
    table = claims.groupby([*keys, "year"], as_index=False)["weight"].sum().join(named, on=keys)
    years = table["year"].to_numpy()
    low, high = (np.where(table["estimated"], end, 1) for end in land.areas.range_ratios(years))
    position = land.schedule.position(years)
    official = land.schedule.official[position] == number
    table = table.assign(position=position, official=official, low=low, high=high)
    return table.round(dict.fromkeys(["weight", "low", "high"], 12))


def _spans(face_years: pd.DataFrame) -> pd.DataFrame:
    """Merge the rows of successive inventory years that agree in everything else."""
    alike = face_years.drop(columns=["year", "position"])
    starts = alike.ne(alike.shift()).any(axis="columns") | (face_years["position"].diff() != 1)
    years = face_years["year"].groupby(starts.cumsum())
    return alike[starts].assign(first_year=years.min().to_numpy(), last_year=years.max().to_numpy())
