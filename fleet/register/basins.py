"""A works that is drawn as several basins is one site, whose people and loads count once."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from fleet.register.schema import SITE_COLUMNS, YEARLY_COLUMNS
from gis.core.arrays import Ints, number_combinations
from gis.core.findings import Findings, FindingType
from gis.crs.transform import WGS84
from gis.geometry.ellipsoid import area_m2, inner_points

# About 200 m. Our choice.
NEIGHBOUR_DEGREES = 0.002
WIDEST_WORKS_DEGREES = 0.02
# Neighbouring households have like systems as a matter of course. Our choice of size.
HOUSEHOLD_PE = 50
PEOPLE_COLUMNS = ("population", "load_pe", "capacity_pe")
# What ends the names "Mill bed 2", "Mill (B)" and "Mill II".
BASIN_NUMBER = r"(?:[ _#(-]*\d{1,2}|[ _(-]+(?:[a-h]|i{1,3}|iv))\)?$"
# Basins of one works agree in all of these. Each may state its own area.
SHARED_COLUMNS = [name for name in SITE_COLUMNS if name not in ("site_id", "x", "y", "area_m2")]

BASINS_JOINED = FindingType("note", "basins-joined", "Outlines with one id, taken as one site")
LIKELY_BASINS = FindingType(
    "warning", "likely-basins", "Neighbouring outlines with the same values and no id"
)


def joined_basins(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Join the outlines that share their values and an id, or their values, a name and a place.

    Other neighbours with the same loads may be basins too, and get a warning.
    """
    rows = _joined_outlines(rows, findings)
    _warn_of_neighbours(rows, findings)
    return rows


def _joined_outlines(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    drawn = rows[rows["polygon_area_m2"].notna()]
    if len(drawn) < 2:
        return rows
    with_id = drawn[~drawn["positional"] & drawn.duplicated("site_id", keep=False)]
    rows, joined = united(rows, _numbered(with_id, ["site_id", *SHARED_COLUMNS]))
    findings.add_each(
        BASINS_JOINED, joined, "Several outlines have this id and its values. They are one site."
    )

    unnamed = drawn[drawn["positional"] & drawn[list(YEARLY_COLUMNS)].notna().any(axis="columns")]
    works = _neighbours(unnamed)
    has_name, advice = unnamed["name"].notna(), "Give the rows a `site_id` to settle it."
    rows, joined = united(rows, works[has_name])
    findings.add_each(
        LIKELY_BASINS,
        joined,
        "Outlines beside this one have the same name and the same values. They are taken as the "
        f"basins of one site, and its load counts once. {advice}",
    )
    findings.add_each(
        LIKELY_BASINS,
        unnamed[works.duplicated() & ~has_name],
        "An outline beside this one has the same values. Both count, which is too much if they "
        f"are basins of one works. {advice}",
    )
    return rows


def _warn_of_neighbours(rows: pd.DataFrame, findings: Findings) -> None:
    """Warn of neighbours with the same values, whose names differ at most in a final number."""
    given = [name for name in YEARLY_COLUMNS if rows[name].notna().any()]
    loaded = rows["name"].notna() & rows["lon"].notna() & rows[given].notna().any(axis="columns")
    loaded &= ~(rows[list(PEOPLE_COLUMNS)] <= HOUSEHOLD_PE).any(axis="columns")
    if loaded.sum() < 2:
        return
    works = rows.loc[loaded, "name"].str.lower().str.replace(BASIN_NUMBER, "", regex=True)
    alike = _numbered(rows.loc[loaded, given].assign(name=works), ["name", *given])
    # Sorting by latitude rules out nearly all rows before any shape is made.
    order = alike.index[np.lexsort((rows.loc[alike.index, "lat"], alike))]
    close = (np.diff(alike[order]) == 0) & (np.diff(rows.loc[order, "lat"]) < WIDEST_WORKS_DEGREES)
    suspects = order[np.append(close, False) | np.append(False, close)].sort_values()
    named = rows.loc[suspects].assign(name=works[suspects])
    # Rows with one id are repeats or a conflict, which a later step reports.
    named = named.drop_duplicates("site_id")
    if len(named) < 2:
        return
    points = shapely.points(named[["lon", "lat"]].to_numpy())
    shapes = np.where(named["polygon_area_m2"].notna(), named["geometry"].to_numpy(), points)
    findings.add_each(
        LIKELY_BASINS,
        named[_neighbours(named.assign(geometry=shapes)).duplicated()],
        "A site beside this one has the same values and much the same name. Both count, which is "
        "too much if they are basins of one works: then keep one row, or share the load out.",
    )


def united(rows: pd.DataFrame, works: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Replace the outlines of each of the `works` by one row. Also returns those new rows.

    `works` numbers some of the rows. An outline that only repeats another is left as it is.
    """
    if works.is_unique:
        return rows, rows.iloc[:0]
    outline = pd.Series(shapely.to_wkb(rows.loc[works.index, "geometry"].to_numpy()), works.index)
    works = works[outline.groupby(works).transform("nunique") > 1]
    if works.empty:
        return rows, rows.iloc[:0]
    parts = rows.loc[works.index].groupby(works, sort=False)
    shapes = np.array([shapely.union_all(part.to_numpy()) for _, part in parts["geometry"]])
    lon, lat = inner_points(shapes)
    # The parts either repeat the area of the whole, or each state their own.
    stated = parts["area_m2"]
    measured_m2 = area_m2(gpd.GeoSeries(shapes, crs=WGS84))
    whole, summed = stated.max().to_numpy(), stated.sum(min_count=1).to_numpy()
    joined = parts.head(1).assign(
        geometry=shapes,
        lon=lon,
        lat=lat,
        polygon_area_m2=measured_m2,
        area_m2=np.where(abs(whole - measured_m2) < abs(summed - measured_m2), whole, summed),
    )
    return pd.concat([rows.drop(works.index), joined]).sort_index(), joined


def _numbered(rows: pd.DataFrame, columns: list[str]) -> pd.Series:
    return pd.Series(number_combinations(rows[name] for name in columns)[0], rows.index)


def _neighbours(rows: pd.DataFrame) -> pd.Series:
    """Number the clusters of outlines that lie side by side and agree in every value."""
    alike = _numbered(rows, SHARED_COLUMNS)
    if alike.is_unique:
        return alike
    shapes = rows["geometry"].to_numpy()
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", NEIGHBOUR_DEGREES)
    same = alike.to_numpy()[one] == alike.to_numpy()[other]
    return pd.Series(_clusters(one[same], other[same], len(rows)), rows.index)


def _clusters(one: Ints, other: Ints, count: int) -> Ints:
    """Give the same number to all of `count` things that a chain of pairs connects."""
    from scipy.sparse.csgraph import connected_components

    pairs = sparse.coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    return connected_components(pairs, directed=False)[1]
