"""The pipeline's `double counting` step: each site's ground that a land-use map calls wetland.

The footprints are cut into faces that do not overlap, and each site claims the faces under it.
Every map is read once for each face. Each site then takes one map, and its wetland on that map
becomes hectares year by year.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fleet.land_use.coding import legend_fits
from fleet.land_use.cover import cover_of_faces, cover_of_points
from fleet.land_use.hectares import no_overlaps, overlaps_by_year, site_year_totals
from fleet.land_use.maps import LandMap, site_footprints
from gis.core.arrays import Floats, Ints
from gis.core.findings import Findings
from gis.geometry.overlay import Partition, partition

STATUSES = ("overlap", "clear", "partly checked", "not checked")
OVERLAP, CLEAR, PARTLY_CHECKED, NOT_CHECKED = range(4)
FULLY_CHECKED = 0.999
NO_MAP = -1
VERDICT_COLUMNS = ["land_use_map", "land_class", "checked_share", "overlap_status"]
# Shares that agree this far are equal, so that the order of a sum never decides between maps.
SHARE_DECIMALS = 9


@dataclass(frozen=True)
class LandCheck:
    """The result of checking the sites against the land-use maps."""

    maps: Sequence[LandMap]
    """Those whose legends fit."""
    footprints: Partition
    """The sites' footprints as faces, in degrees. Its polygons are positions in the sites."""
    claims: pd.DataFrame
    """`site`, `face` and that face's `site_share`. Points with no area come last, as own faces."""
    sites: pd.DataFrame
    """By site: VERDICT_COLUMNS, and `map`, the position in `maps` of the one used, or NO_MAP."""
    site_years: pd.DataFrame
    """By site-year: `overlap_ha` and `overlap_ch4_kg`, NaN where not checked or of unknown area."""
    overlaps: pd.DataFrame
    """By `site`, `year` and `land_category`: `overlap_ha`, `site_share` and `overlap_ch4_kg`."""


def check_land_use(
    sites: gpd.GeoDataFrame, site_years: pd.DataFrame, maps: Sequence[LandMap], findings: Findings
) -> LandCheck:
    """Find how much of each site the land-use maps call wetland, in each year."""
    maps = [land for land in maps if legend_fits(land, sites, findings)]
    footprints = partition(site_footprints(sites))
    claims = _claims(sites, footprints)
    if maps:
        covers, checked = zip(
            *(_read(land, sites, footprints, claims) for land in maps), strict=True
        )
        chosen, checked_share = _choose_maps(covers, np.array(checked))
        cover = pd.concat(of[chosen[of["site"]] == number] for number, of in enumerate(covers))
        wetland = cover[cover["land_category"].notna()]
        land_class = _main_classes(cover)
        overlaps = overlaps_by_year(sites, site_years, claims, wetland)
        on_wetland = np.bincount(wetland["site"], minlength=len(sites)) > 0
    else:
        chosen, checked_share = np.full(len(sites), NO_MAP), np.zeros(len(sites))
        land_class, overlaps = pd.Series(dtype="str"), no_overlaps()
        on_wetland = np.zeros(len(sites), bool)
    status = np.select(
        [on_wetland, checked_share >= FULLY_CHECKED, checked_share > 0],
        [OVERLAP, CLEAR, PARTLY_CHECKED],
        NOT_CHECKED,
    )
    verdicts = {
        "map": chosen,
        "land_use_map": pd.array([land.name for land in maps], "str").take(chosen, allow_fill=True),
        "land_class": land_class.reindex(sites.index),
        "checked_share": checked_share,
        "overlap_status": pd.Categorical.from_codes(status, STATUSES),
    }
    totals = site_year_totals(site_years, overlaps, chosen != NO_MAP)
    return LandCheck(maps, footprints, claims, pd.DataFrame(verdicts), totals, overlaps)


def _claims(sites: pd.DataFrame, footprints: Partition) -> pd.DataFrame:
    size = shapely.area(footprints.faces.to_numpy())[footprints.face]
    points = np.flatnonzero(sites["lon"].notna() & sites["area_m2"].isna())
    share = size / np.bincount(footprints.polygon, size)[footprints.polygon]
    return pd.DataFrame(
        {
            "site": np.concatenate([footprints.polygon, points]),
            "face": np.concatenate(
                [footprints.face, len(footprints.faces) + np.arange(len(points))]
            ),
            "site_share": np.concatenate([share, np.ones(len(points))]),
        }
    )


def _read(
    land: LandMap, sites: pd.DataFrame, footprints: Partition, claims: pd.DataFrame
) -> tuple[pd.DataFrame, Floats]:
    """One map's classes under each claim, and the share of each site that it has data for.

    The classes have `claim`, `site`, `land_class`, `land_category` and their `share` of the site.
    """
    points = claims["site"].to_numpy()[len(footprints.face) :]
    on_faces = cover_of_faces(land, footprints.faces)
    on_points = cover_of_points(land, *(sites[axis].to_numpy()[points] for axis in ("lon", "lat")))
    point_classes = on_points.classes.assign(face=on_points.classes["face"] + len(footprints.faces))
    classes = pd.concat([on_faces.classes, point_classes])
    cover = claims.reset_index(names="claim").merge(classes, on="face")
    face_checked = np.concatenate([on_faces.checked, on_points.checked])[claims["face"]]
    checked = np.bincount(claims["site"], face_checked * claims["site_share"], len(sites))
    return cover.assign(share=cover["share"] * cover["site_share"]), checked.astype(float)


def _choose_maps(covers: Sequence[pd.DataFrame], checked: Floats) -> tuple[Ints, Floats]:
    """Each site's map and its checked share: the map with most wetland, else with most data.

    `checked` has a row a map and a column a site.
    """
    sites = checked.shape[1]
    wet = np.array(
        [np.bincount(of["site"], of["share"] * of["land_category"].notna(), sites) for of in covers]
    )
    checked = np.minimum(checked.round(SHARE_DECIMALS), 1.0)
    best = np.where(
        wet.any(axis=0), wet.round(SHARE_DECIMALS).argmax(axis=0), checked.argmax(axis=0)
    )
    found = wet.any(axis=0) | checked.any(axis=0)
    return np.where(found, best, NO_MAP), checked[best, np.arange(sites)]


def _main_classes(cover: pd.DataFrame) -> pd.Series:
    """By site: its largest wetland class, else its largest class."""
    cover = cover.assign(wet=cover["land_category"].notna())
    by_class = cover.groupby(["site", "wet", "land_class"], as_index=False)["share"].sum()
    largest = by_class.sort_values(["wet", "share"]).drop_duplicates("site", keep="last")
    return largest.set_index("site")["land_class"].astype("str")
