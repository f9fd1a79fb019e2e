"""Census polygons, in which each person counts once."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis.core.findings import Findings, FindingType, counted
from gis.read.cells import as_text
from gis.read.shapes import merged_by
from gis.read.table import Table, fold

# Headings, folded, of columns that identify an area, and of those that describe one drawn part.
AREA_KEY = re.compile(
    r".*(code?|id|name|nom|nombre|nome|naam)\d*|(code?|id|name|nom|cd|insee|lau|nuts|fips).*|"
    r".*(nr|nummer|kode?|codigo|schlussel|schluessel)\d*|ags|ars|gen"
)
WHOLE_LAYER = re.compile(r".*(country|cntr|iso|pays|year|source).*")
OF_ONE_PART = re.compile(
    r"(ogc |orig |feature )?fid( \d+)?|object ?id( \d+)?|gml id|oid|part.*|shape.*|st (area|len).*|"
    r"global ?id|(area|perimeter|length|superficie|surface|flae?che) ?(m|m2|km2|ha|sq ?(km|m|mi))?"
)

CENSUS_OVERLAPS = FindingType("warning", "census-overlaps", "Census polygons that overlap")
CENSUS_PARTS = FindingType("note", "census-parts", "Census areas in several rows, counted once")
CENSUS_REPEATS = FindingType(
    "warning", "census-repeats", "Census rows that may repeat one area's people"
)


def with_parts_joined(
    census: gpd.GeoDataFrame, table: Table, people_column: str, findings: Findings
) -> gpd.GeoDataFrame:
    """Make one row of an area that is stored in parts, each with the whole area's people.

    Parts share a code or name, and agree in every column but those that describe a part.
    """
    people = census["population"]
    peopled = census.index[(people > 0) & census.geometry.notna()]
    if people[peopled].is_unique:
        return census
    cells = table.cells.loc[peopled, ~table.cells.columns.duplicated()]
    cells = cells[[name for name in cells if not OF_ONE_PART.fullmatch(fold(name))]]
    keys = [
        name
        for name in cells
        if name != people_column and _is_area_key(name, cells[name], people[peopled])
    ]
    if not keys:
        _warn_of_equal_rows(cells, people[peopled], people_column, table.name, findings)
        return census
    cells = cells[cells[keys].notna().any(axis=1)].astype("str")
    area = cells.groupby(list(cells), dropna=False, sort=False).ngroup()
    later = area.duplicated()
    if (doubtful := cells.index[cells.duplicated([*keys, people_column]) & ~later]).size:
        message = (
            f'{counted(len(doubtful), "row")} with the "{keys[0]}" and the people of an earlier '
            "row, such as this one, differ from it in other columns, so they count in full. If "
            "they are parts of one area, dissolve them."
        )
        findings.add(CENSUS_REPEATS, message, file=table.name, row=doubtful[0])
    if not later.any():
        return census
    message = (
        f'Taken as further parts of an area, since they repeat its "{keys[0]}" and its people: '
        f"{counted(later.sum(), 'row')}, such as this one. That keeps "
        f"{people[later.index[later]].sum():,.0f} people from counting again."
    )
    findings.add(CENSUS_PARTS, message, file=table.name, row=later.idxmax())
    parts = area[area.duplicated(keep=False)]
    first_row = parts.index.to_series().groupby(parts).transform("first")
    whole = merged_by(first_row, census.geometry[parts.index])
    census = census.drop(later.index[later])
    census.loc[whole.index, census.geometry.name] = whole
    return census


def _warn_of_equal_rows(
    cells: pd.DataFrame, people: pd.Series, people_column: str, file: str, findings: Findings
) -> None:
    """Warn of rows that agree in everything, where some text always comes with the same people.

    It may be an area's name under a heading that does not show it, or only a class.
    """
    equal = cells.astype("str").duplicated()
    for name in cells.columns.drop(people_column, errors="ignore") if equal.any() else ():
        if pd.api.types.is_numeric_dtype(cells[name]) or WHOLE_LAYER.fullmatch(fold(name)):
            continue
        text = as_text(cells[name])
        if (repeats := equal & text.notna()).any() and people.groupby(text).nunique().max() == 1:
            message = (
                f'{counted(repeats.sum(), "row")} with the "{name}" and the people of an earlier '
                "row, such as this one, count in full. If they are parts of one area, dissolve "
                "them, or add a column `code` that identifies each area."
            )
            findings.add(CENSUS_REPEATS, message, file=file, row=repeats.idxmax())
            return


def check_overlaps(polygons: gpd.GeoSeries, file: str, findings: Findings) -> None:
    """Warn of a layer that mixes towns with their districts, whose people would count twice."""
    shapes = polygons.to_numpy()
    outer, inner = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, "contains")
    nested = np.flatnonzero(outer != inner)
    if len(nested):
        rows = polygons.index[[outer[nested[0]], inner[nested[0]]]]
        findings.add(
            CENSUS_OVERLAPS,
            f"The people of {counted(len(np.unique(inner[nested])), 'census polygon')} may count "
            f"twice: row {rows[1]}, for one, lies on row {rows[0]}. Keep one level of areas.",
            file=file,
        )


def _is_area_key(name: str, cells: pd.Series, people: pd.Series) -> bool:
    """Whether a column repeats, and each of its values always has the same people."""
    heading = fold(name)
    if cells.astype("str").dropna().is_unique or WHOLE_LAYER.fullmatch(heading):
        return False
    text = as_text(cells)
    # Under any heading, text that seldom repeats is a name or a code.
    if not AREA_KEY.fullmatch(heading) and (
        pd.api.types.is_numeric_dtype(cells) or 2 * text.nunique() <= text.count()
    ):
        return False
    return bool(text.dropna().duplicated().any() and people.groupby(text).nunique().max() == 1)
