"""Outlines from another layer: which site each belongs to, and what looks wrong with them."""

import numpy as np
import pandas as pd
import shapely

from gis.core.arrays import Floats, Ints, Shapes
from gis.core.findings import Findings, FindingType
from gis.crs.transform import METRES_PER_DEGREE
from gis.geometry.ellipsoid import geocentric_m

# Our choice: about ten times a usual design, so as to catch a whole parcel or a lake.
MOST_BED_M2_PE, MOST_OPEN_WATER_M2_PE = 50, 200
MOST_M2_WITH_NO_SIZE = 1_000_000
# Our choice: a register's point may be the village's, but is seldom farther off than this.
FARTHEST_FROM_POINT_M = 5_000
BED_TYPES = ("VSSF", "HSSF", "hybrid")

AMBIGUOUS = FindingType("warning", "outline-ambiguous", "Outlines that lie near several sites")
TOO_LARGE = FindingType("warning", "outline-too-large", "Outlines implausibly large for their site")
FAR = FindingType("warning", "outline-far", "Outlines far from their site's point")
UNMATCHED = FindingType("note", "outline-unmatched", "Outlines that match no site")
NONE_NEAR = FindingType("warning", "outlines-none-near", "A layer of outlines near no site")


def nearest_sites(
    outlines: pd.DataFrame, sites: pd.DataFrame, within_m: float, findings: Findings
) -> pd.DataFrame:
    """Keep the outlines within reach of a site, and give each the nearest as its `site`.

    Distance runs to the outline's edge, and is 0 inside it. In a tie the site that is open
    latest wins, since it has probably replaced the other, and then the lowest id.
    """
    located = np.flatnonzero(sites["lon"].notna())
    places = sites["geometry"].to_numpy()[located]
    outline, place, metres = _pairs_within(outlines["geometry"].to_numpy(), places, within_m)
    pairs = pd.DataFrame({"site": located[place], "metres": metres}, outlines.index[outline])
    pairs["site_id"] = sites["site_id"].to_numpy()[pairs["site"]]
    until = sites[["closed", "register_year"]].fillna(np.inf).min(axis="columns").to_numpy()
    pairs["earlier"] = -until[pairs["site"]]
    pairs = pairs.sort_values(["metres", "earlier", "site"])
    nearest, farther = pairs[~pairs.index.duplicated()], pairs[pairs.index.duplicated()]
    second = farther[~farther.index.duplicated()].sort_index()
    matched = outlines.join(nearest, how="inner")
    disputed = matched.loc[second.index]
    findings.add_each(
        AMBIGUOUS,
        disputed,
        (
            f'The outline goes to "{first}", {near:.0f} m away, but "{other}" is only {far:.0f} m '
            "away. If that is wrong, join the outlines by id."
            for first, near, other, far in zip(
                disputed["site_id"],
                disputed["metres"],
                second["site_id"],
                second["metres"],
                strict=True,
            )
        ),
    )
    file = outlines["file"].iloc[0]
    list_unmatched(outlines.drop(matched.index), file, findings)
    if matched.empty:
        message = (
            f"None of its outlines lies within {within_m:,.0f} m of a site. Check `within_m`, and "
            "the `crs` of this layer and of the register."
        )
        findings.add(NONE_NEAR, message, file=file)
    return matched


def list_unmatched(outlines: pd.DataFrame, file: str, findings: Findings) -> None:
    """Note each of these outlines, the largest first, with its area and place."""
    drawn = outlines.dropna(subset="polygon_area_m2")
    drawn = drawn.sort_values("polygon_area_m2", ascending=False, kind="stable")
    findings.add_each(
        UNMATCHED,
        drawn.assign(site_id="", file=file, row=drawn.index),
        (
            f"The outline of {area_m2:,.0f} m2 at longitude {lon:.5f}, latitude {lat:.5f} matches "
            "no site. It may be a wetland that the register lacks."
            for area_m2, lon, lat in drawn[["polygon_area_m2", "lon", "lat"]].to_numpy()
        ),
    )


def check_outline_places(outlines: pd.DataFrame, sites: pd.DataFrame, findings: Findings) -> None:
    """Warn of the outlines, joined by id, that lie far from the point of their `site`."""
    own = sites.iloc[outlines["site"]]
    here, there = (geocentric_m(*of[["lon", "lat"]].to_numpy(float).T) for of in (own, outlines))
    metres = np.linalg.norm(here - there, axis=1)
    far = metres > FARTHEST_FROM_POINT_M
    findings.add_each(
        FAR,
        outlines[far],
        (
            f"The outline lies {away / 1000:,.0f} km from the site's point. It is used for the "
            "land-use check, and the point for all else. Check the id and the coordinates."
            for away in metres[far]
        ),
    )


def check_outline_sizes(sites: pd.DataFrame, findings: Findings) -> None:
    """Warn of the sites whose joined outline is far larger than such a site would be."""
    size_pe = sites[["capacity_pe", "load_pe", "population"]].max(axis="columns")
    size_pe = size_pe.where((size_pe > 0) & (sites["wastewater"] == "domestic"))
    most_m2_pe = np.where(sites["type"].isin(BED_TYPES), MOST_BED_M2_PE, MOST_OPEN_WATER_M2_PE)
    most_m2 = (size_pe * most_m2_pe).fillna(MOST_M2_WITH_NO_SIZE)
    large = sites["area_m2"] > most_m2
    findings.add_each(
        TOO_LARGE,
        sites[large],
        (
            f"Its outline covers {area_m2:,.0f} m2, where up to {limit:,.0f} m2 is plausible. It "
            "is used, but may be a whole parcel or a lake. If so, leave it out with `where`."
            for area_m2, limit in zip(sites["area_m2"][large], most_m2[large], strict=True)
        ),
    )


def _pairs_within(shapes: Shapes, places: Shapes, within_m: float) -> tuple[Ints, Ints, Floats]:
    """Each shape and place, both in degrees, that lie within a distance, and how far apart."""
    west, south, east, north = shapely.bounds(places).T
    squeeze = np.maximum(np.cos(np.radians(south)), 0.01)
    reach = 1.2 * within_m / METRES_PER_DEGREE
    frames = shapely.box(
        west - reach / squeeze, south - reach, east + reach / squeeze, north + reach
    )
    place, shape = shapely.STRtree(shapes).query(frames)
    # Degrees of longitude scaled by a cosine find the same nearest points as metres would.
    scale = squeeze[place]
    lines = shapely.shortest_line(_squeezed(places[place], scale), _squeezed(shapes[shape], scale))
    ends = shapely.get_coordinates(lines).reshape(-1, 2, 2)
    in_space = geocentric_m(ends[..., 0] / scale[:, None], ends[..., 1])
    metres = np.linalg.norm(in_space[:, 0] - in_space[:, 1], axis=1)
    near = metres <= within_m
    return shape[near], place[near], metres[near]


def _squeezed(shapes: Shapes, scale: Floats) -> Shapes:
    coordinates, owner = shapely.get_coordinates(shapes, return_index=True)
    coordinates[:, 0] *= scale[owner]
    return shapely.set_coordinates(shapes.copy(), coordinates)
