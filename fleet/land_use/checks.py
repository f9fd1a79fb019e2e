"""Findings on the land-use check, and on sites that stand on the same ground."""

import numpy as np
import pandas as pd
import shapely

from fleet.land_use.hectares import STAYING
from fleet.land_use.overlap import FULLY_CHECKED, LandCheck
from gis.core.arrays import number_combinations
from gis.core.findings import Findings, FindingType, counted
from gis.crs.transform import METRES_PER_DEGREE
from gis.geometry.ellipsoid import geocentric_m
from gis.raster.cell_area import measured_cell_area_m2
from gis.raster.grid import Raster

COARSE_CELL_RATIO = 4.0
SAME_PLACE_M = 5.0
# Neighbouring beds drawn by hand overlap by a sliver.
NOTABLE_OVERLAP_SHARE = 0.01

NOT_CHECKED = FindingType(
    "warning", "land-not-checked", "Sites not, or only partly, checked for overlap"
)
NO_AREA = FindingType(
    "warning", "overlap-area-unknown", "Sites on mapped wetland, with hectares unknown"
)
NOT_MAPPED = FindingType(
    "note", "semi-natural-not-mapped", "Semi-natural sites not mapped as wetland"
)
COARSE = FindingType("warning", "land-cells-coarse", "Land-use cells far larger than the sites")
MAP_UNUSED = FindingType("note", "land-map-unused", "Dated land-use maps that serve no year")
SITES_OVERLAP = FindingType("warning", "sites-overlap", "Sites that overlap each other")
SITES_COINCIDE = FindingType(
    "warning", "sites-coincide", "Sites that stand within a few metres of another"
)


def check_overlaps(
    sites: pd.DataFrame, site_years: pd.DataFrame, land: LandCheck, findings: Findings
) -> None:
    """Report sites that overlap each other, and the limits of the land-use check."""
    _overlapping_sites(sites, land, findings)
    _sites_at_one_place(sites, findings)
    if not land.maps:
        return
    site = site_years["site"].to_numpy()
    status = land.sites["overlap_status"]
    checked = land.site_years["checked_share"].groupby(site).min().reindex(sites.index)
    unchecked = (checked < FULLY_CHECKED) & sites["lon"].notna()
    unknown = land.overlaps[land.overlaps["overlap_ha"].isna() & (land.overlaps["kind"] != STAYING)]
    findings.add_each(
        NOT_CHECKED,
        sites[unchecked],
        (
            f"{1 - share:.0%} of the site lies beyond the land-use maps or on their no-data. That "
            "part is not checked, which is not the same as no overlap."
            for share in checked[unchecked]
        ),
    )
    findings.add_each(
        NO_AREA,
        sites.iloc[unknown["site"].unique()],
        "The site's point lies on mapped wetland. To get hectares, give its `area_m2` or an "
        "outline. For a domestic site with a capacity or people, it is enough to set `area_m2_pe` "
        "under `[parameters]`.",
    )
    findings.add_each(
        NOT_MAPPED,
        sites[(status == "clear") & (sites["type"] == "semi-natural")],
        "The site is semi-natural, but no land-use map calls it wetland. Check its place and type.",
    )
    for number, used in enumerate(land.maps):
        if not land.schedule.serves[number].any():
            message = "It is not used, since another dated map is nearer to every inventory year."
            findings.add(MAP_UNUSED, message, file=used.name)
        elif isinstance(used.layer, Raster):
            sized = sites[["lon", "lat"]].assign(area_m2=land.areas.footprint_m2)
            _coarse_cells(sized[land.checked[number] > 0], used.layer, findings)


def _coarse_cells(sites: pd.DataFrame, raster: Raster, findings: Findings) -> None:
    cells = raster.cells_at(sites["lon"].to_numpy(), sites["lat"].to_numpy())
    cell_m2 = measured_cell_area_m2(raster, *cells)
    small = cell_m2 > COARSE_CELL_RATIO * sites["area_m2"].to_numpy()
    if small.any():
        findings.add(
            COARSE,
            f"Its cells, of about {np.median(cell_m2[small]):,.0f} m2, are over "
            f"{COARSE_CELL_RATIO:g} times the size of {counted(small.sum(), 'site')}, whose "
            "overlap is only indicative.",
            file=raster.name,
        )


def _overlapping_sites(sites: pd.DataFrame, land: LandCheck, findings: Findings) -> None:
    # An estimated circle is no evidence of where a site ends.
    claims = land.claims[sites["area_m2"].notna().to_numpy()[land.claims["site"]]]
    claims = claims[claims.duplicated("face", keep=False)]
    if claims.empty:
        return
    # Each claim is paired with one other on its face: all pairs would grow as the square.
    on_face = claims.groupby("face")["site"]
    first, last = on_face.transform("min"), on_face.transform("max")
    pairs = claims.assign(other=first.mask(first == claims["site"], last))
    pairs = pairs.groupby(["site", "other"], as_index=False)["site_share"].sum()
    pairs = pairs[(pairs["site_share"] > NOTABLE_OVERLAP_SHARE) & _open_together(sites, pairs)]
    findings.add_each(
        SITES_OVERLAP,
        sites.iloc[pairs["site"]],
        (
            f'{share:.0%} of the site is also in "{other}". The shared hectares count once, but '
            "the emissions of both count: remove one if they are the same site."
            for share, other in zip(
                pairs["site_share"], sites["site_id"].iloc[pairs["other"]], strict=True
            )
        ),
    )


def _sites_at_one_place(sites: pd.DataFrame, findings: Findings) -> None:
    located = np.flatnonzero(sites["lon"].notna())
    lon, lat = sites["lon"].to_numpy()[located], sites["lat"].to_numpy()[located]
    # Sites on the very same spot pair with the first of them, again to avoid all pairs.
    spot, first = number_combinations([lon, lat])
    reach = (
        SAME_PLACE_M / METRES_PER_DEGREE / max(np.cos(np.radians(np.abs(lat).max(initial=0))), 0.01)
    )
    points = shapely.points(lon[first], lat[first])
    near = first[shapely.STRtree(points).query(points, predicate="dwithin", distance=1.1 * reach)]
    one, other = np.hstack([near, [np.arange(len(lon)), first[spot]]])
    one, other = one[one > other], other[one > other]
    if not len(one):
        return
    apart_m = np.linalg.norm(
        geocentric_m(lon[one], lat[one]) - geocentric_m(lon[other], lat[other]), axis=1
    )
    pairs = pd.DataFrame({"site": located[one], "other": located[other], "apart_m": apart_m})
    pairs = pairs[(apart_m <= SAME_PLACE_M) & _open_together(sites, pairs)]
    pairs = pairs.sort_values(["site", "apart_m", "other"]).drop_duplicates("site")
    findings.add_each(
        SITES_COINCIDE,
        sites.iloc[pairs["site"]],
        (
            f'The site stands {metres:.0f} m from "{other}". Both count: remove one if they are '
            "the same site."
            for metres, other in zip(
                pairs["apart_m"], sites["site_id"].iloc[pairs["other"]], strict=True
            )
        ),
    )


def _open_together(sites: pd.DataFrame, pairs: pd.DataFrame) -> np.ndarray:
    opened, closed = sites["opened"].to_numpy(), sites["closed"].to_numpy()
    one, other = pairs["site"].to_numpy(), pairs["other"].to_numpy()
    return ~(closed[one] < opened[other]) & ~(closed[other] < opened[one])
