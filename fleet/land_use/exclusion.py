"""The ground that the land-use sector should leave out, as polygons."""

import geopandas as gpd
import numpy as np
import pandas as pd

from fleet.land_use.cover import wetland_shapes
from fleet.land_use.overlap import LandCheck
from gis.crs.transform import WGS84
from gis.geometry.ellipsoid import M2_PER_HA, area_m2
from gis.geometry.repair import is_polygon

COLUMNS = [
    "site_id",
    "land_category",
    "land_use_map",
    "area_ha",
    "footprint",
    "first_year",
    "last_year",
]


def exclusion_layer(sites: gpd.GeoDataFrame, land: LandCheck) -> gpd.GeoDataFrame:
    """Valid polygons that can be subtracted as they are: ground under two sites is there once.

    `first_year` and `last_year` are the inventory years in which a site on it is open.
    """
    years = land.overlaps.groupby("site")["year"].agg(first_year="min", last_year="max")
    claims = pd.DataFrame({"site": land.footprints.polygon, "face": land.footprints.face})
    claims = claims.merge(years.reset_index(), on="site").sort_values("site")
    claims["map"] = land.sites["map"].to_numpy()[claims["site"]]
    claims["site_id"] = sites["site_id"].to_numpy()[claims["site"]]
    claims["drawn"] = is_polygon(sites.geometry.to_numpy())[claims["site"]]
    faces = claims.groupby("face").agg(
        map=("map", "first"),
        site_id=("site_id", "; ".join),
        drawn=("drawn", "any"),
        first_year=("first_year", "min"),
        last_year=("last_year", "max"),
    )
    layers = []
    for number, chosen in faces.groupby("map"):
        shapes = wetland_shapes(land.maps[number], land.footprints.faces.iloc[chosen.index])
        described = shapes.join(chosen.reset_index(drop=True), on="face")
        layers.append(described.assign(land_use_map=land.maps[number].name))
    if not layers:
        types = dict.fromkeys(COLUMNS, "str") | {
            "area_ha": float,
            "first_year": int,
            "last_year": int,
        }
        return gpd.GeoDataFrame(pd.DataFrame(columns=COLUMNS).astype(types), geometry=[], crs=WGS84)
    layer = pd.concat(layers)
    layer = layer.assign(
        area_ha=area_m2(layer.geometry) / M2_PER_HA,
        footprint=np.where(layer["drawn"], "polygon", "circle"),
        land_category=layer["land_category"].astype("str"),
    )
    return layer.sort_values(["site_id", "land_category"], ignore_index=True)[
        [*COLUMNS, "geometry"]
    ]
