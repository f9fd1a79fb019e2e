"""All the registers as one table of sites, and the dated rows that say how those changed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fleet.names import SITE_TYPES
from fleet.register.attributes import PLACE_COLUMNS, AttributeSource, join_attributes
from fleet.register.listing import ASSUMED, Listing, check_years, read_listing
from fleet.register.listing import STATED_REGION as STATED_REGION
from fleet.register.repeats import without_repeats
from fleet.register.schema import DATED_COLUMNS, SITE_COLUMNS
from fleet.register.series import NO_SERIES, check_series, number_series, own_ids
from fleet.register.settings import Register
from fleet.register.technology import NO_WETLANDS, TYPE_COLUMNS
from fleet.register.unlisted import UnlistedRegister
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.crs.transform import WGS84
from gis.read.codes import among, positions_in

# Two rows for one site may differ in these.
NOT_COMPARED = ("site_id", "file", "row", "as_given", "geometry", "label", "shares_given")

ID_IN_TWO_SERIES = FindingType("warning", "id-in-two-series", "Ids that two series both use")


@dataclass(frozen=True)
class Registers:
    """What the registers say, put together."""

    sites: gpd.GeoDataFrame
    """See READ_SITES. Sorted by id, so that the order of the files' rows changes nothing."""
    dated: pd.DataFrame
    """See DATED_ROWS: a row for each site in each register that has a `year`."""
    series_years: dict[int, list[int]]
    """For each value of the sites' `series`, the years of its registers."""
    listings: Sequence[Listing]
    """Of their `wetlands`, only the `label` is kept."""


def read_sites(
    registers: Sequence[Register], findings: Findings, country: str | None = None
) -> gpd.GeoDataFrame:
    """Read the registers for their sites alone."""
    return read_registers(registers, (), findings, country).sites


def read_registers(
    registers: Sequence[Register],
    attributes: Sequence[AttributeSource],
    findings: Findings,
    country: str | None = None,
) -> Registers:
    """Read the registers, follow each site through its series, and fill its blanks."""
    listings, problems = [], Findings()
    for register in registers:
        with problems.carrying_on():
            listings.append(read_listing(register, findings, country))
    problems.raise_errors()
    if all(listing.wetlands.empty for listing in listings):
        raise NO_WETLANDS.error(
            "none of its labels is in `types`. Check the file and `types`.", file=registers[0].name
        )
    numbers = number_series(listings)
    check_series(listings, numbers, findings)
    rows = _once_each(_all_rows(listings, numbers, findings), ["register_year", "series"], findings)
    listings = [replace(of, wetlands=of.wetlands[["label"]]) for of in listings]
    sites = _once_each(_latest_values(rows), [], findings)
    sites = sites.sort_values("site_id", ignore_index=True)
    sites, replaced = join_attributes(sites, attributes, findings, country)
    check_years(sites, findings)

    series_years: dict[int, list[int]] = {}
    for number, register in zip(numbers, registers, strict=True):
        if register.year is not None:
            series_years[number] = sorted({register.year, *series_years.get(number, ())})
    dated = _dated_rows(rows, sites, replaced)
    sites = with_declared_types(sites.drop(columns=_assumed_columns(sites)))
    sites["catchment_id"] = sites["catchment_id"].fillna(sites["site_id"])
    flags = [name for name, column in SITE_COLUMNS.items() if column.kind == "flag"]
    sites = sites.astype(dict.fromkeys(flags, bool))
    return Registers(gpd.GeoDataFrame(sites, crs=WGS84), dated, series_years, listings)


def with_declared_types(rows: pd.DataFrame) -> pd.DataFrame:
    """Store the columns that have a fixed list of values as categories of that list."""
    choices = {name: of.choices for name, of in SITE_COLUMNS.items() if of.kind == "choice"}
    lists = {"type": SITE_TYPES, **choices}
    return rows.assign(
        **{name: pd.Categorical(rows[name], lists[name]) for name in lists if name in rows}
    )


def _assumed_columns(rows: pd.DataFrame) -> list[str]:
    return [column for name in SITE_COLUMNS if (column := ASSUMED.format(name)) in rows]


def _all_rows(
    listings: Sequence[Listing], numbers: Sequence[int], findings: Findings
) -> pd.DataFrame:
    tables = [
        listing.wetlands.assign(
            site_id=_distinct_ids(at, listings, numbers, findings),
            register_year=listing.register.year or np.nan,
            series=numbers[at],
            listed=not isinstance(listing.register, UnlistedRegister),
        )
        for at, listing in enumerate(listings)
        if len(listing.wetlands)
    ]
    rows = pd.concat(tables, ignore_index=True).drop(columns="positional")
    return rows.assign(**{name: rows[name].eq(True) for name in _assumed_columns(rows)})


def _distinct_ids(
    at: int, listings: Sequence[Listing], numbers: Sequence[int], findings: Findings
) -> pd.Series:
    """A register's ids, with a prefix on those that would be mistaken for another register's."""
    register, rows = listings[at].register, listings[at].wetlands
    ids, positional = rows["site_id"], rows["positional"]
    others = [
        of.wetlands["site_id"] if position < at else own_ids(of)
        for position, of in enumerate(listings)
        if position != at
    ]
    if any(among(ids[positional], other).any() for other in others if positional.any()):
        ids = ids.mask(positional, f"{at + 1}:" + ids)
    rivals = [
        own_ids(of)
        for of, number in zip(listings, numbers, strict=True)
        if number not in (NO_SERIES, numbers[at])
    ]
    if numbers[at] == NO_SERIES or not rivals:
        return ids
    shared = ~positional & among(ids, pd.concat(rivals))
    if shared.any():
        same = (of for of, n in zip(listings, numbers, strict=True) if n == numbers[at])
        name = max(of.register.series or "" for of in same)
        message = (
            f"Another series also has {counted(shared.sum(), 'id')} of this one "
            f'({quoted(ids[shared], 3)}). Here they are separate sites, with "{name}:" before the '
            "id. If they are the same plants, they count twice: leave them out of one series."
        )
        findings.add(ID_IN_TWO_SERIES, message, file=register.name)
        ids = ids.mask(shared, f"{name}:" + ids)
    return ids


def _once_each(rows: pd.DataFrame, within: list[str], findings: Findings) -> pd.DataFrame:
    key = ["site_id", *within]
    twins = rows.duplicated(key, keep=False)
    if not twins.any():
        return rows
    outline = pd.Series(shapely.to_wkb(rows["geometry"][twins]), rows.index[twins])
    aside = [*NOT_COMPARED, *within, *_assumed_columns(rows), "series", "place_file", "place_row"]
    compared = [*rows.columns.difference(aside), "outline"]
    filled = rows.assign(outline=outline, register_year=rows["register_year"].fillna(0))
    return rows.loc[without_repeats(filled, key, compared, findings).index]


def _latest_values(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each site of a series, with the latest value that each column was given."""
    rows = rows.assign(place_file=rows["file"], place_row=rows["row"])
    followed = (rows["series"] != NO_SERIES) & rows.duplicated(["site_id", "series"], keep=False)
    if not followed.any():
        return rows
    listed = rows[followed].sort_values("register_year", kind="stable")
    site = listed.groupby(["site_id", "series"], sort=False).ngroup().to_numpy()

    def latest(columns: Sequence[str], known: pd.Series) -> pd.DataFrame:
        """Each site's last row in which the columns are known, else its last row."""
        rank = np.arange(len(listed)) + known.to_numpy() * len(listed)
        best = np.zeros(site.max() + 1, int)
        np.maximum.at(best, site, rank)
        return listed[list(columns)].iloc[best % len(listed)].reset_index(drop=True)

    assumed = _assumed_columns(listed)
    singles = listed.columns.difference([*PLACE_COLUMNS, *assumed], sort=False)
    parts = [latest([name], listed[name].notna()) for name in singles]
    parts.append(latest(PLACE_COLUMNS, listed["lon"].notna()))
    parts.append(listed[assumed].groupby(site).all())
    return pd.concat([rows[~followed], pd.concat(parts, axis="columns")], ignore_index=True)


def _dated_rows(rows: pd.DataFrame, sites: pd.DataFrame, replaced: pd.DataFrame) -> pd.DataFrame:
    """The dated registers' values, without the defaults that `[[attributes]]` have replaced."""
    keys = ["site_id", "file", "row", "register_year"]
    rows = rows.loc[rows["series"] != NO_SERIES, [*keys, *DATED_COLUMNS, "shares_given"]]
    site = positions_in(sites["site_id"], rows["site_id"])
    given = [name for name in (*DATED_COLUMNS, "shares_given") if rows[name].notna().any()]
    dated = with_declared_types(rows[["site_id", "file", "row", *given]])
    for name in replaced.columns.intersection(given):
        for column in TYPE_COLUMNS if name == "type" else [name]:
            dated[column] = dated[column].mask(replaced[name].to_numpy()[site])
    return dated.assign(site=site, year=rows["register_year"].astype(int), from_register=True)
