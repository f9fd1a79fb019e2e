"""The pipeline's `double counting` step: each site's ground that a land-use map calls wetland."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fleet.land.coding import legend_fits
from fleet.land.cover import cover_of_faces, cover_of_points
from fleet.land.footprints import footprints
from fleet.land.legends import LAND_CATEGORIES, land_ch4_kg_ha
from fleet.land.maps import LandMap
from fleet.sharing import equal_share, rows_by_open_fleet
from gis.arrays import Floats
from gis.findings import Findings
from gis.ground import M2_PER_HA
from gis.partition import Partition, partition

STATUSES = ("overlap", "clear", "partly checked", "not checked")
FULLY_CHECKED = 0.999
SITE_COLUMNS = ["land_use_map", "land_class", "checked_share", "overlap_status"]


@dataclass(frozen=True)
class LandCheck:
    maps: Sequence[LandMap]
    """Those whose legends fit."""
    ground: Partition
    """The sites' footprints as faces, in degrees. Its polygons are positions in the sites."""
    sites: pd.DataFrame
    """By site: SITE_COLUMNS, and `map`, the position in `maps` of the one used, or -1."""
    site_years: pd.DataFrame
    """By site-year: `overlap_ha` and `overlap_ch4_kg`, NaN where not checked or of unknown area."""
    overlaps: pd.DataFrame
    """By `site`, `year` and `land_category`: `overlap_ha`, `site_share` and `overlap_ch4_kg`."""


def check_land_use(
    sites: gpd.GeoDataFrame, site_years: pd.DataFrame, maps: Sequence[LandMap], findings: Findings
) -> LandCheck:
    maps = [land for land in maps if legend_fits(land, sites, findings)]
    ground = partition(footprints(sites))
    claims = _claims(sites, ground)
    points = sites.iloc[claims["site"][len(ground.face) :]]
    found, checked = [_NOTHING_FOUND], np.zeros((len(maps) + 1, len(sites)))
    for number, land in enumerate(maps):
        on_faces = cover_of_faces(land, ground.faces)
        on_points = cover_of_points(land, points["lon"].to_numpy(), points["lat"].to_numpy())
        classes = pd.concat(
            [
                on_faces.classes,
                on_points.classes.assign(face=on_points.classes["face"] + len(ground.faces)),
            ]
        )
        covered = claims.reset_index(names="claim").merge(classes, on="face")
        found.append(covered.assign(map=number, share=covered["share"] * covered["site_share"]))
        face_checked = np.concatenate([on_faces.checked, on_points.checked])[claims["face"]]
        checked[number + 1] = np.bincount(
            claims["site"], face_checked * claims["site_share"], len(sites)
        )
    cover = pd.concat(found, ignore_index=True)[_NOTHING_FOUND.columns]
    verdicts = _verdicts(cover, checked, [land.name for land in maps])
    wet = cover[
        cover["land_category"].notna() & (cover["map"] == verdicts["map"].to_numpy()[cover["site"]])
    ]
    by_year, overlaps = _hectares_by_year(sites, site_years, claims, wet, verdicts)
    return LandCheck(maps, ground, verdicts, by_year, overlaps)


_NOTHING_FOUND = pd.DataFrame(
    {
        **dict.fromkeys(["claim", "site", "map"], np.zeros(0, int)),
        "share": np.zeros(0),
        "land_class": pd.array([], "str"),
        "land_category": pd.Categorical([], LAND_CATEGORIES),
    }
)


def _claims(sites: pd.DataFrame, ground: Partition) -> pd.DataFrame:
    """`site`, `face` and that face's `site_share`. Points with no area come last, as own faces."""
    size = shapely.area(ground.faces.to_numpy())[ground.face]
    points = np.flatnonzero(sites["lon"].notna() & sites["area_m2"].isna())
    share = size / np.bincount(ground.polygon, size)[ground.polygon]
    return pd.DataFrame(
        {
            "site": np.concatenate([ground.polygon, points]),
            "face": np.concatenate([ground.face, len(ground.faces) + np.arange(len(points))]),
            "site_share": np.concatenate([share, np.ones(len(points))]),
        }
    )


def _verdicts(cover: pd.DataFrame, checked: Floats, names: list[str]) -> pd.DataFrame:
    """Each site's map: the one with most wetland, else the one that covers most of it.

    Row 0 of `checked` stands for no map at all.
    """
    wet = np.zeros_like(checked)
    wetland = cover[cover["land_category"].notna()]
    np.add.at(wet, (wetland["map"] + 1, wetland["site"]), wetland["share"])
    best = np.where(wet.any(axis=0), wet.round(9).argmax(axis=0), checked.round(9).argmax(axis=0))
    site = np.arange(checked.shape[1])
    share = np.minimum(checked[best, site].round(9), 1)
    status = np.select([wet[best, site] > 0, share >= FULLY_CHECKED, share > 0], [0, 1, 2], 3)
    used = cover[cover["map"] == best[cover["site"]] - 1]
    used = used.assign(wet=used["land_category"].notna())
    by_class = used.groupby(["site", "wet", "land_class"], as_index=False)["share"].sum()
    largest = by_class.sort_values(["wet", "share"]).drop_duplicates("site", keep="last")
    return pd.DataFrame(
        {
            "map": best - 1,
            "land_use_map": pd.array([None, *names], "str")[best],
            "land_class": largest.set_index("site")["land_class"].reindex(site),
            "checked_share": share,
            "overlap_status": pd.Categorical.from_codes(status, STATUSES),
        }
    )


def _hectares_by_year(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    claims: pd.DataFrame,
    wet: pd.DataFrame,
    verdicts: pd.DataFrame,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Ground under two open sites is split between them, so that each hectare counts once."""
    groups = wet.groupby(["site", "land_category"])
    kinds, kind = groups.size().index.to_frame(index=False), groups.ngroup().to_numpy()
    of_site = sites.iloc[kinds["site"]].reset_index(drop=True)
    site_ha = of_site["area_m2"].to_numpy() / M2_PER_HA
    kg_ha = land_ch4_kg_ha(of_site.assign(land_category=kinds["land_category"])).to_numpy()
    unknown = np.where((verdicts["map"] >= 0) & sites["area_m2"].notna(), 0.0, np.nan)

    totals = np.full((2, len(site_years)), np.nan)
    tables = [kinds.iloc[:0].assign(year=0, overlap_ha=0.0, site_share=0.0, overlap_ch4_kg=0.0)]
    for open_sites, years in rows_by_open_fleet(site_years):
        is_open = np.bincount(open_sites, minlength=len(sites))
        split = equal_share(claims["site"].to_numpy(), claims["face"].to_numpy(), is_open)
        share = np.minimum(np.bincount(kind, wet["share"] * split[wet["claim"]], len(kinds)), 1.0)
        overlap_ha = share * site_ha
        table = kinds.assign(
            overlap_ha=overlap_ha, site_share=share + 0 * site_ha, overlap_ch4_kg=overlap_ha * kg_ha
        )
        sums = [
            np.bincount(kinds["site"], table[c], len(sites)) + unknown
            for c in ("overlap_ha", "overlap_ch4_kg")
        ]
        sums[0] = np.minimum(sums[0], sites["area_m2"].to_numpy() / M2_PER_HA)
        for rows in years:
            totals[:, rows] = np.array(sums)[:, open_sites]
            tables.append(
                table[is_open[kinds["site"]] > 0].assign(year=site_years["year"].iloc[rows[0]])
            )
    overlaps = pd.concat(tables).sort_values(["site", "year", "land_category"], ignore_index=True)
    return pd.DataFrame({"overlap_ha": totals[0], "overlap_ch4_kg": totals[1]}), overlaps
