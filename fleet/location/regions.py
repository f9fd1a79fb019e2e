"""Region layers, and each site's one region on each level."""

import re
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from pydantic import Field

from fleet.names import UNASSIGNED
from fleet.register.headings import read_people
from fleet.register.sites import STATED_REGION
from gis.core.arrays import Ints
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.core.source import Section, Source
from gis.geometry.ellipsoid import area_m2
from gis.geometry.join import NOWHERE, first_holder, holders, in_several, nearest
from gis.read.cells import as_text
from gis.read.files import read_table
from gis.read.shapes import merged_by, polygons_of
from gis.read.table import BAD_VALUE, Table, fold

REGION_COLUMN = "region_{}"
NEAREST_REGION_M = 2_000.0
# Headings, folded, of the columns that say which region a feature is.
NAME_OR_CODE = re.compile(
    r".*(name|nombre|naam|navn|nazwa|code).*|(.* )?(nom|nome|nm|cod|insee|gen|ags|geoid)( .*)?"
)

NEAREST_REGION = FindingType("note", "region-nearest", "Sites just outside a region, given to it")
NO_REGION = FindingType("warning", "region-unassigned", "Sites in no region")
SHARED_CODE = FindingType("warning", "region-code-shared", "Different regions with one code")
REGIONS_OVERLAP = FindingType("warning", "regions-overlap", "Sites in several regions of one level")


class RegionColumns(Section):
    """The region layer's own column names."""

    code: str = "code"
    """Identifies the region. Features that share a code and a name are one region."""
    name: str | None = None
    """Its name. Default: a column called `name`, else the code."""
    population: str | None = None
    """Its residents, for figures per person and as a check on people served."""


class RegionSource(Source):
    """One level of regions, as polygons."""

    level: str = Field(pattern=r"^\w[\w -]{0,39}$")
    """What the level is called, such as "province"."""
    columns: RegionColumns = RegionColumns()
    """Which columns hold the code, name and population."""


@dataclass(frozen=True)
class Level:
    """One level of regions, such as provinces."""

    name: str
    file: str
    regions: gpd.GeoDataFrame
    """`code`, `name` and `population`, sorted by code, in the layer's own coordinate system."""

    @property
    def column(self) -> str:
        """The column of the sites that holds their region on this level."""
        return REGION_COLUMN.format(self.name)


def read_level(source: RegionSource, findings: Findings) -> Level:
    """Read one layer of regions."""
    names = source.columns
    table = read_table(source, [names.code, names.name or "name"])
    code_column = table.require(names.code, "columns.code")
    codes = table.text(code_column)
    for row in codes.index[codes.isna() | (codes == UNASSIGNED)]:
        message = f'column "{code_column}": the region has no code of its own. Give it one.'
        findings.add(BAD_VALUE, message, file=table.name, row=row)
    name_column = table.require(names.name, "columns.name") if names.name else table.find("name")
    region_names = table.text(name_column or code_column)
    codes = _told_apart(codes, region_names, code_column, table.name, findings)
    if not names.name and name_column in (None, code_column):
        _warn_of_merged(table, codes, code_column, findings)
    features = pd.DataFrame({"code": codes, "name": region_names})
    features["population"] = np.nan
    if names.population:
        column = table.require(names.population, "columns.population")
        features["population"] = read_people(table, column, findings)
    # The parts of one region either repeat its population or each hold their own.
    by_code = features.drop_duplicates(["code", "population"]).groupby("code")
    regions = pd.DataFrame(
        {"name": by_code["name"].min(), "population": by_code["population"].sum(min_count=1)}
    )
    regions["name"] = regions["name"].fillna(regions.index.to_series())
    polygons = merged_by(codes, polygons_of(table, findings))
    return Level(
        source.level, table.name, gpd.GeoDataFrame(regions, geometry=polygons).reset_index()
    )


def _told_apart(
    codes: pd.Series, names: pd.Series, column: str, file: str, findings: Findings
) -> pd.Series:
    """The codes, with the name added where regions of different names share one."""
    repeated = names[codes.duplicated(keep=False) & codes.notna()].dropna()
    if repeated.empty:
        return codes
    spelling = repeated.groupby([codes, repeated.map(fold)]).transform("min")
    spelling = spelling[spelling.groupby(codes).transform("nunique") > 1]
    if spelling.empty:
        return codes
    shared = codes[spelling.index]
    code = shared.min()
    message = (
        f"Regions with different names share {counted(shared.nunique(), 'code')}, as "
        f'{quoted(sorted(set(spelling[shared == code])), 4)} do "{code}". They are kept apart, '
        "with the name added to the code. Set `columns.code` to a column that is unique, or, to "
        f'merge them, columns.name = "{column}".'
    )
    findings.add(SHARED_CODE, message, file=file)
    return (shared + " (" + spelling + ")").combine_first(codes)


def _warn_of_merged(table: Table, codes: pd.Series, column: str, findings: Findings) -> None:
    """Warn where no names tell regions apart, but another column of names or codes would."""
    shared = codes[codes.duplicated(keep=False) & codes.notna()]
    for name, cells in table.cells.loc[shared.index].items():
        if not NAME_OR_CODE.fullmatch(fold(str(name))):
            continue
        text = as_text(cells).dropna()
        differing = text[text.map(fold).groupby(shared).transform("nunique") > 1]
        if len(differing):
            code = shared[differing.index].min()
            examples = sorted(set(differing[shared[differing.index] == code]))
            message = (
                f'Features that share a code were merged, but differ in "{name}": "{code}" has '
                f'{quoted(examples, 4)}. To keep them apart, set columns.name = "{name}". To merge '
                f'them, set columns.name = "{column}".'
            )
            findings.add(SHARED_CODE, message, file=table.name)
            return


def regions_holding(sites: pd.DataFrame, level: Level, findings: Findings) -> Ints:
    """Find the region that each site lies in: the smallest, or on a border the lowest code."""
    lon, lat = sites["lon"].to_numpy(), sites["lat"].to_numpy()
    site, holder = holders(lon, lat, level.regions.geometry)
    region = first_holder(site, holder, len(sites))
    if len(shared := np.flatnonzero(np.bincount(site) > 1)):
        region[shared] = _smallest(sites.iloc[shared], level, region[shared], findings)
    return region


def assign_region(
    sites: pd.DataFrame, level: Level, holding: Ints, findings: Findings
) -> pd.Categorical:
    """The region that holds each site, else the nearest, else the stated one, else unassigned."""
    region, codes = holding.copy(), level.regions["code"]
    if (region == NOWHERE).any():
        region[region == NOWHERE] = _regions_of_outsiders(sites[region == NOWHERE], level, findings)
    return pd.Categorical.from_codes(
        np.where(region == NOWHERE, len(codes), region), [*codes, UNASSIGNED]
    )


def _smallest(sites: pd.DataFrame, level: Level, region: Ints, findings: Findings) -> Ints:
    """Change `region` to the smallest one, for the sites that lie in several."""
    polygons = level.regions.geometry
    site, holder = in_several(sites["lon"].to_numpy(), sites["lat"].to_numpy(), polygons)
    if not len(site):
        return region
    holders, position = np.unique(holder, return_inverse=True)
    # Rounded, so that the lowest code wins between two copies of one polygon.
    size_m2 = np.round(area_m2(polygons.iloc[holders]))[position]
    order = np.lexsort((holder, size_m2, site))
    placed, first = np.unique(site[order], return_index=True)
    region[placed] = holder[order][first]
    example = level.regions["code"].iloc[np.sort(holder[site == placed[0]])]
    message = (
        f"Its regions overlap at {counted(len(placed), 'site')}: "
        f'"{sites["site_id"].iloc[placed[0]]}", for one, lies in {quoted(example, 5)}. Each counts '
        "only in the smallest. If the layer holds several levels, choose one with `where`."
    )
    findings.add(REGIONS_OVERLAP, message, file=level.file)
    return region


def _regions_of_outsiders(outside: pd.DataFrame, level: Level, findings: Findings) -> Ints:
    codes = level.regions["code"]
    lon, lat = outside["lon"].to_numpy(), outside["lat"].to_numpy()
    closest, distance_m = nearest(lon, lat, level.regions.geometry, NEAREST_REGION_M)
    near = closest != NOWHERE
    findings.add_each(
        NEAREST_REGION,
        outside[near],
        (
            f"The site lies {metres:,.0f} m outside {level.name} {code}, and counts in it."
            for metres, code in zip(distance_m[near], codes.to_numpy()[closest[near]], strict=True)
        ),
    )
    stated = outside.get(
        STATED_REGION.format(level.name), pd.Series(index=outside.index, dtype="str")
    )
    region = np.where(near, closest, _find_stated(stated, level.regions))
    lost = region == NOWHERE
    findings.add_each(
        NO_REGION,
        outside[lost],
        (
            f"The site is in no {level.name}"
            + (f', and {level.file} has no region "{text}"' if text else "")
            + f". It counts nationally, under {UNASSIGNED}."
            for text in stated[lost].fillna("")
        ),
    )
    return region


def _find_stated(stated: pd.Series, regions: pd.DataFrame) -> Ints:
    """By code; else by a code that lost its leading zeros, or by name, where only one fits."""

    if stated.isna().all():
        return np.full(len(stated), NOWHERE)

    def loose(text: str) -> str:
        return fold(text).lstrip("0")

    exact = {code: position for position, code in enumerate(regions["code"])}
    spellings = (
        pd.concat([regions["code"], regions["name"]]).map(loose).rename("text").reset_index()
    )
    unique = spellings.drop_duplicates().drop_duplicates("text", keep=False)
    loosely = dict(zip(unique["text"], unique["index"], strict=True))
    found = {
        text: exact.get(text, loosely.get(loose(text), NOWHERE))
        for text in stated.dropna().unique()
    }
    return stated.map(found).astype(float).fillna(NOWHERE).to_numpy(dtype=int)
