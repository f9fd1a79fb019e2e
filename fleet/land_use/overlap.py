"""The pipeline's `double counting` step: each site's ground that a land-use map calls wetland.

The footprints are cut into faces that do not overlap, and each site claims the faces under it.
Every map is read once for each face, whatever the number of years. Its wetland then becomes
hectares year by year, apart from those of the other maps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fleet.land_use.coding import legend_fits
from fleet.land_use.cover import cover_of_faces, cover_of_points
from fleet.land_use.hectares import claims_by_year, overlaps_by_year, site_year_totals
from fleet.land_use.legends import LAND_CATEGORIES
from fleet.land_use.maps import LandMap, reaching, site_footprints
from fleet.land_use.schedule import NO_MAP, Schedule, schedule_maps
from fleet.land_use.site_areas import SiteAreas
from gis.core.arrays import Floats, Ints
from gis.core.findings import Findings
from gis.geometry.overlay import Partition, partition

STATUSES = ("overlap", "clear", "partly checked", "not checked")
OVERLAP, CLEAR, PARTLY_CHECKED, NOT_CHECKED = range(4)
FULLY_CHECKED = 0.999
VERDICT_COLUMNS = ["land_use_map", "land_class", "checked_share", "overlap_status"]
# Shares that agree this far are equal, so that the order of a sum never decides between maps.
SHARE_DECIMALS = 9
NO_COVER = pd.DataFrame(
    {
        **dict.fromkeys(["claim", "site", "face", "map"], np.zeros(0, int)),
        "land_class": pd.array([], "str"),
        "land_category": pd.Categorical([], LAND_CATEGORIES),
        "share": np.zeros(0),
    }
)


@dataclass(frozen=True)
class LandCheck:
    """The result of checking the sites against the land-use maps."""

    maps: Sequence[LandMap]
    schedule: Schedule
    areas: SiteAreas
    footprints: Partition
    """The sites' footprints as faces, in degrees. Its polygons are positions in the sites."""
    claims: pd.DataFrame
    """`site`, `face` and that face's `site_share`. Points with no area come last, as own faces."""
    claim_years: pd.DataFrame
    """The claims on wetland, in each open year. See `claims_by_year`."""
    checked: Floats
    """The share of each site (a column) that each map (a row) has data for."""
    sites: pd.DataFrame
    """By site, in its last open year: VERDICT_COLUMNS, and the position of the `map` used."""
    site_years: pd.DataFrame
    """By site-year: VERDICT_COLUMNS, `overlap_ha` and `overlap_ch4_kg`, from its wettest map."""
    overlaps: pd.DataFrame
    """See `overlaps_by_year`. `used` marks the rows that `site_years` sums."""


def check_land_use(
    sites: gpd.GeoDataFrame,
    site_years: pd.DataFrame,
    areas: SiteAreas,
    maps: Sequence[LandMap],
    years: Ints,
    findings: Findings,
) -> LandCheck:
    """Find how much of each site each land-use map calls wetland, in each year that it serves."""
    schedule = schedule_maps([land.source for land in maps], years)
    sites = sites.assign(area_m2=areas.footprint_m2) if maps else sites
    footprints = partition(site_footprints(sites))
    claims = _claims(sites, footprints)
    maps, covers, checked = list(maps), [NO_COVER], np.zeros((len(maps), len(sites)))
    for number in np.flatnonzero(schedule.serves.any(axis=1)):
        maps[number] = land = reaching(maps[number], sites, findings)
        if legend_fits(land, sites, findings):
            cover, checked[number] = _read(land, sites, footprints, claims)
            covers.append(cover.assign(map=number)[NO_COVER.columns])
    cover = pd.concat(covers, ignore_index=True)
    checked = np.minimum(checked.round(SHARE_DECIMALS), 1.0)

    wetland = cover[cover["land_category"].notna()]
    claim_years = claims_by_year(claims[claims["face"].isin(wetland["face"])], site_years, areas)
    overlaps = overlaps_by_year(sites, claim_years, wetland, areas, schedule)
    by_site, yearly = _verdicts_by_year(site_years, maps, schedule, cover, checked)
    used = yearly.pop("map").to_numpy()
    overlaps["used"] = overlaps["map"] == used[overlaps["site_year"]]
    totals = site_year_totals(site_years, overlaps[overlaps["used"]], areas, used != NO_MAP)
    yearly = yearly.assign(**totals)
    return LandCheck(
        maps, schedule, areas, footprints, claims, claim_years, checked, by_site, yearly, overlaps
    )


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


def _verdicts_by_year(
    site_years: pd.DataFrame,
    maps: Sequence[LandMap],
    schedule: Schedule,
    cover: pd.DataFrame,
    checked: Floats,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The verdicts by site, as in its last open year, and by site-year."""
    count, site = checked.shape[1], site_years["site"].to_numpy()
    # Years that have the same maps have the same verdicts.
    map_sets, set_of_year = np.unique(schedule.serves.T, axis=0, return_inverse=True)
    parts = [
        _verdicts(cover[serving[cover["map"]]], checked * serving[:, None]) for serving in map_sets
    ]
    table = pd.concat(parts, ignore_index=True).astype({"land_class": "category"})
    table["land_use_map"] = pd.Categorical.from_codes(table["map"], [of.name for of in maps])
    row = set_of_year.ravel()[schedule.position(site_years["year"].to_numpy())] * count + site
    latest = set_of_year.ravel()[-1] * count + np.arange(count)
    is_last = np.diff(site, append=-1) != 0
    latest[site[is_last]] = row[is_last]
    return table.iloc[latest].reset_index(drop=True), table.iloc[row].reset_index(drop=True)


def _verdicts(cover: pd.DataFrame, checked: Floats) -> pd.DataFrame:
    """By site: the `map` with most wetland, else with most data, and what it shows."""
    wet = np.zeros(checked.shape)
    np.add.at(wet, (cover["map"], cover["site"]), cover["share"] * cover["land_category"].notna())
    on_wetland, checked_share = wet.any(axis=0), checked.max(axis=0, initial=0)
    chosen = np.full(checked.shape[1], NO_MAP)
    if len(checked):
        best = np.where(on_wetland, wet.round(SHARE_DECIMALS), checked).argmax(axis=0)
        chosen = np.where(on_wetland | (checked_share > 0), best, NO_MAP)
    status = np.select(
        [on_wetland, checked_share >= FULLY_CHECKED, checked_share > 0],
        [OVERLAP, CLEAR, PARTLY_CHECKED],
        NOT_CHECKED,
    )
    classes = _main_classes(cover[cover["map"] == chosen[cover["site"]]])
    return pd.DataFrame(
        {
            "map": chosen,
            "land_class": classes.reindex(range(len(chosen))),
            "checked_share": checked_share,
            "overlap_status": pd.Categorical.from_codes(status, STATUSES),
        }
    )


def _main_classes(cover: pd.DataFrame) -> pd.Series:
    """By site: its largest wetland class, else its largest class."""
    cover = cover.assign(wet=cover["land_category"].notna())
    by_class = cover.groupby(["site", "wet", "land_class"], as_index=False)["share"].sum()
    largest = by_class.sort_values(["wet", "share"]).drop_duplicates("site", keep="last")
    return largest.set_index("site")["land_class"].astype("str")
