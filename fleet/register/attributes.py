"""`[[attributes]]`: further tables and layers that fill the registers' blanks."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from fleet.register import values
from fleet.register.basins import united
from fleet.register.by_id import rows_of_sites
from fleet.register.listing import ASSUMED, STATED_REGION
from fleet.register.location import naming_likely_system, read_footprints
from fleet.register.outlines import (
    check_outline_places,
    check_outline_sizes,
    list_unmatched,
    nearest_sites,
)
from fleet.register.repeats import without_repeats
from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import FilteredSource, Mapped, MappedColumn, Types, check_mapping
from fleet.register.technology import TYPE_COLUMNS, stated_stages, types_of_known_sites
from gis.core.findings import Findings, FindingType, InputError, counted, quoted
from gis.geometry.repair import is_polygon
from gis.read.files import read_table
from gis.read.shapes import NO_POLYGONS, NOT_A_POLYGON
from gis.read.table import MISSING_COLUMN, Table

FARTHEST_OUTLINE_M = 10_000
# These change together.
PLACE_COLUMNS = ("geometry", "lon", "lat", "as_given", "place_file", "place_row")
PLAIN_COLUMNS = [n for n in SITE_COLUMNS if n not in ("site_id", "x", "y", *TYPE_COLUMNS)]

NO_MATCH = FindingType("error", "attributes-match-nothing", "An attribute table matches no site")
UNMATCHED_ROWS = FindingType("note", "attributes-unmatched", "Attribute rows that match no site")
WITHOUT_ROW = FindingType("warning", "attributes-missing", "Sites that an attribute table lacks")
OVERRULED = FindingType("warning", "attributes-overruled", "Attributes that the register overrules")


class AttributeSource(FilteredSource):
    """A table or layer with more columns for the registers' sites. It fills their blanks."""

    columns: dict[str, Mapped] = Field(default_factory=dict)
    """From site column to the file's column. `site_id` joins it to the registers."""
    types: Types = None
    """From the file's labels to types or shares."""
    region_columns: dict[str, str] = Field(default_factory=dict)
    """From region level to the file's column, for sites with no usable location."""
    within_m: float | None = Field(None, gt=0, le=FARTHEST_OUTLINE_M, strict=True)
    """For outlines with no ids: each goes to the nearest site within this many metres. The
    layer's columns are then not read."""

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, MappedColumn]) -> dict[str, MappedColumn]:
        check_mapping(columns, SITE_COLUMNS)
        return columns

    @model_validator(mode="after")
    def _check_nearness(self) -> Self:
        if self.within_m and (self.columns or self.types or self.region_columns):
            raise ValueError(
                "with `within_m` only the outlines are read, so `columns`, `types` and "
                "`region_columns` have no use. Remove them, or remove `within_m` to join by id."
            )
        return self


def join_attributes(
    sites: pd.DataFrame, sources: Sequence[AttributeSource], findings: Findings, country: str | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fill the sites' blanks from each table in turn, and note in `origins` where from.

    Also returns, for each column that took a value, the sites that took one.
    """
    sites = sites.assign(origins=pd.Series(index=sites.index, dtype="str"))
    filled: dict[str, pd.Series] = {}
    if not sources:
        return sites, pd.DataFrame(filled, sites.index)
    drawn_before = _has_outline(sites)
    # Nearness comes last, since the other tables may hold the sites' coordinates.
    for source in sorted(sources, key=lambda source: source.within_m is not None):
        with findings.carrying_on():
            if source.within_m:
                rows = _read_nearby(source, source.within_m, sites, findings, country)
                taken = {"area_m2": _take_outlines(sites, _one_outline_each(rows))}
            else:
                rows = _read_rows(source, pd.Index(sites["site_id"]), findings, country)
                taken = _fill(sites, rows, findings)
            filled |= {name: took | filled.get(name, False) for name, took in taken.items()}
    check_outline_sizes(sites[_has_outline(sites) & ~drawn_before], findings)
    return sites, pd.DataFrame(filled, sites.index)


def _read_rows(
    source: AttributeSource, site_ids: pd.Index, findings: Findings, country: str | None
) -> pd.DataFrame:
    """The file's rows for known sites, with `site` and whichever site columns it has."""
    table = read_table(source, values.expected_names(source, source.columns, SITE_COLUMNS))
    matched = values.match_columns(table, source.columns, SITE_COLUMNS, findings)
    table = table.rows(values.selected(table, source.where))
    whole = table
    table, rows = rows_of_sites(table, matched, site_ids, NO_MATCH, UNMATCHED_ROWS, findings)
    if whole.geometry is not None:
        strays = is_polygon(whole.geometry.to_numpy()) & ~whole.cells.index.isin(rows.index)
        if strays.any():
            # Faults in rows that are not used must not stop the run.
            with suppress(InputError):
                outlines = read_footprints(whole.rows(strays), {}, False, Findings())
                list_unmatched(outlines, whole.name, findings)
    if matched.keys() <= {"site_id"} and table.geometry is None and not source.region_columns:
        message = "it has no site column besides the id. Map one in `columns`."
        raise MISSING_COLUMN.error(message, file=table.name)
    for name in matched.keys() - {"site_id", "x", "y"}:
        rows[name] = values.read_values(table, name, matched[name], findings)
    for level, column in source.region_columns.items():
        rows[STATED_REGION.format(level)] = table.text(table.require(column, "region_columns"))
    if (
        "type" in rows
        and (stages := stated_stages(rows["type"], source.types, "pretreatment")).notna().any()
    ):
        rows["pretreatment"] = rows.get("pretreatment", stages).fillna(stages)
    types = types_of_known_sites(rows, source.types, findings)
    rows = rows.drop(columns=TYPE_COLUMNS, errors="ignore").join(types[types["type"] != "unknown"])
    return _with_places(rows, table, source, matched, findings, country)


def _read_nearby(
    source: AttributeSource,
    within_m: float,
    sites: pd.DataFrame,
    findings: Findings,
    country: str | None,
) -> pd.DataFrame:
    """The layer's outlines that lie near a site, each with that `site`."""
    table = read_table(source)
    table = table.rows(values.selected(table, source.where))
    rows = pd.DataFrame({"file": table.name, "row": table.cells.index}, table.cells.index)
    rows = _with_places(rows, table, source, {}, findings, country)
    drawn = rows["polygon_area_m2"].notna()
    if not drawn.any():
        message = "`within_m` joins outlines, and it has no polygons. Check `layer` and `where`."
        raise NO_POLYGONS.error(message, file=table.name)
    message = "The feature has no polygon, so it is no site's outline. Draw it, or remove it."
    findings.add_each(NOT_A_POLYGON, rows[~drawn].assign(site_id=""), message)
    return nearest_sites(rows[drawn], sites, within_m, findings)


def _has_outline(sites: pd.DataFrame) -> pd.Series:
    shapes = sites["geometry"].to_numpy(object, na_value=None)
    return pd.Series(is_polygon(shapes), sites.index)


def _one_outline_each(rows: pd.DataFrame) -> pd.DataFrame:
    """Unite each site's basins, and measure them."""
    drawn = rows[rows["polygon_area_m2"].notna()].assign(area_m2=np.nan)
    outlines = united(drawn, drawn["site"])[0].drop_duplicates("site")
    return outlines.assign(area_m2=outlines["polygon_area_m2"])


def _take_outlines(sites: pd.DataFrame, outlines: pd.DataFrame) -> pd.Series:
    """Give the sites that have no outline theirs, with its area. Marks those that took one."""
    taken = _take(sites, outlines, "outline", ["area_m2"], ~_has_outline(sites))
    sites.loc[taken, "geometry"] = outlines.set_index("site")["geometry"]
    return taken


def _with_places(
    rows: pd.DataFrame,
    table: Table,
    source: AttributeSource,
    matched: dict[str, MappedColumn],
    findings: Findings,
    country: str | None,
) -> pd.DataFrame:
    with naming_likely_system(table, matched, country):
        mapped_xy = "x" in values.mapped_names(source.columns)
        places = read_footprints(table, matched, mapped_xy, findings)
    return rows.join(places).assign(place_file=rows["file"], place_row=rows["row"])


def _fill(sites: pd.DataFrame, rows: pd.DataFrame, findings: Findings) -> dict[str, pd.Series]:
    """Fill the blanks of `sites` in place. Gives the sites that took a value, by column."""
    outlines = _one_outline_each(rows)
    taken = {"area_m2": _take_outlines(sites, outlines)}
    check_outline_places(outlines[taken["area_m2"].to_numpy()[outlines["site"]]], sites, findings)

    points = rows[rows["as_given"].notna() & rows["polygon_area_m2"].isna()]
    places = pd.concat([outlines, _agreed(points, ["lon", "lat"], findings)])
    _take(sites, places.drop_duplicates("site"), "place", PLACE_COLUMNS, sites["lon"].isna())

    stated = [name for name in rows if name.startswith(STATED_REGION.format(""))]
    groups = {name: [name] for name in (*PLAIN_COLUMNS, *stated) if name in rows}
    wanted = sites["lon"].isna() & (len(places) > 0)
    for name, columns in (groups | {"type": TYPE_COLUMNS}).items():
        if name not in sites:
            sites[name] = pd.Series(index=sites.index, dtype="str")
        blank = sites[name].isna() | sites.get(ASSUMED.format(name), False)
        given = _agreed(rows[rows[name].notna()], columns, findings)
        if name == "type":
            # A labelled hybrid lacks only its shares, so no other type may replace it.
            other = sites.index.isin(given["site"][given["type"] != "hybrid"])
            blank &= ~(other & (sites["type"] == "hybrid") & (sites["label"] != ""))
        _report_overruled(sites, given[~blank.to_numpy()[given["site"]]], name, findings)
        taken[name] = _take(sites, given, name, columns, blank) | taken.get(name, False)
        if ASSUMED.format(name) in sites:
            sites[ASSUMED.format(name)] &= ~taken[name]
        wanted |= blank & (len(given) > 0)
    lacking = sites[wanted & sites["listed"] & ~sites.index.isin(rows["site"])]
    message = f"{rows['file'].iloc[0]} has no row for the site, so its blanks stay blank."
    findings.add_each(WITHOUT_ROW, lacking, message)
    return taken


def _agreed(rows: pd.DataFrame, columns: Sequence[str], findings: Findings) -> pd.DataFrame:
    return without_repeats(rows, ["site_id"], columns, findings)


def _take(
    sites: pd.DataFrame, rows: pd.DataFrame, what: str, columns: Sequence[str], blank: pd.Series
) -> pd.Series:
    """Copy some columns to the sites that are `blank`, and add the row to their `origins`."""
    rows = rows[blank.to_numpy(bool)[rows["site"]]].set_index("site")
    if len(rows):
        for column in columns:
            sites.loc[rows.index, column] = rows[column].astype(sites[column].dtype)
        origin = f"{what}: " + rows["file"] + ", row " + rows["row"].astype("str")
        earlier = (sites.loc[rows.index, "origins"] + "; ").fillna("")
        sites.loc[rows.index, "origins"] = earlier + origin
    return pd.Series(sites.index.isin(rows.index), sites.index)


def _report_overruled(
    sites: pd.DataFrame, rows: pd.DataFrame, name: str, findings: Findings
) -> None:
    differs = rows[rows[name].to_numpy() != sites[name].to_numpy()[rows["site"]]]
    if len(differs) and name != "name":
        message = (
            f"Its `{name}` differs from the value that is already there for "
            f"{counted(len(differs), 'site')} ({quoted(differs['site_id'], 3)}), and is not used. "
            "`[[attributes]]` only fill blanks; use `[[activity]]` to replace values."
        )
        findings.add(OVERRULED, message, file=differs["file"].iloc[0])
