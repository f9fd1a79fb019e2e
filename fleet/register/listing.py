"""One register's wetlands, as rows of typed site columns."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleet.register import values
from fleet.register.basins import joined_basins
from fleet.register.location import naming_likely_system, read_footprints
from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn, Register
from fleet.register.technology import (
    classify,
    refuse_unmapped_labels,
    stated_stages,
    strongest_stages,
    with_own_shares,
)
from fleet.register.vocabulary import known_type
from gis.core.findings import Findings, FindingType
from gis.read.files import read_table
from gis.read.table import BAD_VALUE, MISSING_COLUMN, Table

# Where the register's own value for a region level is kept.
STATED_REGION = "stated_{}"
# Marks the cells of a column that were blank and took a default. `[[attributes]]` may fill them.
ASSUMED = "assumed_{}"
TYPE_COLUMN = MappedColumn(column="type")
AREA_DISAGREEMENT = 0.25

NO_TYPE_COLUMN = FindingType("warning", "no-type-column", "A register has no technology column")
NO_SITE_ID = FindingType("warning", "no-site-id", "Sites with a blank id")
TWIN_WITHOUT_ID = FindingType("warning", "twin-without-id", "Identical rows with no id")
CLOSED_BEFORE_OPENED = FindingType("error", "closed-before-opened", "A site closes before it opens")
AREA_DIFFERS = FindingType("note", "area-differs", "Polygons whose area is not the one stated")


@dataclass(frozen=True)
class Listing:
    """What one register lists."""

    register: Register
    wetlands: pd.DataFrame
    """A row a wetland. `positional` marks those whose id is only their position in the file."""
    table: Table
    """The rows that `where` keeps, of every kind of plant."""
    matched: dict[str, MappedColumn]

    @property
    def plant_ids(self) -> pd.Series:
        """The id of every plant, wetland or not. Empty if the file has no ids."""
        if "site_id" not in self.matched:
            return pd.Series(dtype="str")
        return self.table.text(self.matched["site_id"].column).dropna()


def read_listing(register: Register, findings: Findings, country: str | None) -> Listing:
    """Read one register. The `country` only names the likely system of metres that have none."""
    whole = read_table(register, values.expected_names(register, register.columns, SITE_COLUMNS))
    matched = values.match_columns(whole, register.columns, SITE_COLUMNS, findings)
    problems = Findings()
    selected = whole
    with problems.carrying_on():
        selected = whole.rows(values.selected(whole, register.where))
    table, labelled = _wetland_rows(selected, register, matched, findings, problems)
    values.refuse_shifted_rows(table, findings)

    sites = _site_columns(table, register, matched, findings)
    sites = sites.assign(file=table.name, row=sites.index)
    if register.types and "type" in matched:
        stages = _pretreatments(selected, register, matched, problems).reindex(sites.index)
        by_label = sites[ASSUMED.format("pretreatment")] & stages.notna()
        sites["pretreatment"] = sites["pretreatment"].mask(by_label, stages)
    for level, column in register.region_columns.items():
        with problems.carrying_on():
            sites[STATED_REGION.format(level)] = table.text(table.require(column, "region_columns"))
    mapped = set(values.mapped_names(register.columns))
    with problems.carrying_on():
        for name in sorted(mapped & {"x", "y"}):
            table.require(register.columns[name].column, f"columns.{name}")
        with naming_likely_system(table, matched, country):
            sites = sites.join(read_footprints(table, matched, "x" in mapped, findings))
    for name in sorted(mapped - matched.keys()):
        with problems.carrying_on():
            table.require(register.columns[name].column, f"columns.{name}")
    problems.raise_errors()
    position = pd.Series(whole.cells.index.get_indexer(sites.index) + 1, sites.index).astype("str")
    sites = sites.assign(type=labelled["type"], label=labelled["label"])
    sites = _with_ids(sites, position, "site_id" in matched, findings)
    sites = with_own_shares(sites, labelled.loc[sites.index], findings)
    sites[ASSUMED.format("type")] = ~sites["shares_given"] | (sites["label"] == "")
    check_years(sites, findings)
    sites = _with_measured_area(joined_basins(sites, findings), findings)
    if len(table.cells) == len(selected.cells):
        # With no other plants to place, the file's own shapes would only take up memory.
        selected = replace(selected, geometry=None, whole=None)
    return Listing(register, sites, selected, matched)


def _wetland_rows(
    table: Table,
    register: Register,
    matched: dict[str, MappedColumn],
    findings: Findings,
    problems: Findings,
) -> tuple[Table, pd.DataFrame]:
    """The wetlands and their types. If these are in doubt, the rows still worth checking."""
    labelled = pd.DataFrame()
    labels = values.blank_values(SITE_COLUMNS["type"], table.cells.index[:0])
    with problems.carrying_on():
        labels = _labels(table, register, matched, findings)
        labelled = classify(labels, register, findings)
    wetlands = labelled.index
    if labelled.empty and register.types is None:
        known = [label for label in labels.dropna().unique() if known_type(label)]
        wetlands = labels.index[labels.isin(known)]
    return table.rows(table.cells.index.isin(wetlands)), labelled


def _labels(
    table: Table, register: Register, matched: dict[str, MappedColumn], findings: Findings
) -> pd.Series:
    if "type" in {*matched, *values.mapped_names(register.columns)} or register.types is not None:
        column = (matched.get("type") or register.columns.get("type") or TYPE_COLUMN).column
        return table.text(table.require(column, "columns.type"))
    refuse_unmapped_labels(table, register, findings)
    if "type" not in register.defaults and not any(name.startswith("share_") for name in matched):
        message = (
            "It has no `type` column, so every row counts as a wetland of unknown type. "
            "Map `columns.type` if it lists other plants too, or set `defaults.type`."
        )
        findings.add(NO_TYPE_COLUMN, message, file=table.name)
    return values.blank_values(SITE_COLUMNS["type"], table.cells.index)


def _pretreatments(
    table: Table, register: Register, matched: dict[str, MappedColumn], problems: Findings
) -> pd.Series:
    """Each row's pretreatment by its own label, else by the other rows that have its id."""
    labels = table.text(matched["type"].column)
    own = stated_stages(labels, register.types, "pretreatment")
    if blank := register.defaults.get("type"):
        own = own.fillna(stated_stages(labels.fillna(str(blank)), register.types, "pretreatment"))
    upstream = stated_stages(labels, register.types, "upstream")
    if upstream.isna().all():
        return own
    if "site_id" not in matched:
        message = "`upstream` in `types` links a site's rows by their id. Map `columns.site_id`."
        problems.add(MISSING_COLUMN, message, file=table.name)
        return own
    return own.fillna(strongest_stages(upstream, table.text(matched["site_id"].column)))


def _site_columns(
    table: Table, register: Register, matched: dict[str, MappedColumn], findings: Findings
) -> pd.DataFrame:
    stated = Table(register, pd.DataFrame([register.defaults], dtype=object))
    columns = {}
    for name, column in SITE_COLUMNS.items():
        if name in ("type", "x", "y"):
            continue
        if name in matched:
            found = values.read_values(table, name, matched[name], findings)
        else:
            found = values.blank_values(column, table.cells.index)
        if name in register.defaults or column.default is not None:
            columns[ASSUMED.format(name)] = found.isna()
        if name in register.defaults:
            parsed = values.parse(stated, column, MappedColumn(column=name))
            for problem in parsed.problems:
                message = f'`defaults.{name}`: {problem}, found "{register.defaults[name]}".'
                findings.add(BAD_VALUE, message, file=table.name)
            if not (column.zero_is_blank and parsed.values[0] == 0):
                found = found.fillna(parsed.values[0])
        if column.default is not None:
            found = found.fillna(float(column.default) if column.kind == "flag" else column.default)
        columns[name] = found
    return pd.DataFrame(columns)


def _with_ids(
    sites: pd.DataFrame, position: pd.Series, has_ids: bool, findings: Findings
) -> pd.DataFrame:
    """Sites without an id take their position. Twins are one site if they have a place or name."""
    blank = sites["site_id"].isna()
    sites = sites.assign(
        site_id=sites["site_id"].fillna("row-" + position if has_ids else position),
        positional=blank,
    )
    if has_ids:
        message = "The site has no id, so it was given one from its position. Fill in the cell."
        findings.add_each(NO_SITE_ID, sites[blank], message)
    unnamed = sites[blank]
    twins = unnamed[unnamed.drop(columns=["site_id", "row", "geometry"]).duplicated()]
    same_site = twins["lon"].notna() | twins["name"].notna()
    advice = "Give the rows a `site_id` to settle it."
    findings.add_each(
        TWIN_WITHOUT_ID,
        twins[same_site],
        f"The row repeats an earlier one, and counts once. {advice}",
    )
    findings.add_each(
        TWIN_WITHOUT_ID,
        twins[~same_site],
        f"The row repeats an earlier one but has no place or name, so both count. {advice}",
    )
    return sites.drop(twins.index[same_site])


def check_years(sites: pd.DataFrame, findings: Findings) -> None:
    """Report the sites that close before they open."""
    wrong = sites[sites["closed"] < sites["opened"]]
    findings.add_each(
        CLOSED_BEFORE_OPENED,
        wrong,
        (
            f"the site closes in {closed:.0f} but opens in {opened:.0f}. Correct one of the two."
            for opened, closed in zip(wrong["opened"], wrong["closed"], strict=True)
        ),
    )


def _with_measured_area(sites: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    measured_m2, stated_m2 = sites["polygon_area_m2"], sites["area_m2"]
    differs = np.abs(stated_m2 / measured_m2 - 1) > AREA_DISAGREEMENT
    findings.add_each(
        AREA_DIFFERS,
        sites[differs],
        (
            f"The register states {stated:,.0f} m2; the polygon's {measured:,.0f} m2 is used."
            for stated, measured in zip(stated_m2[differs], measured_m2[differs], strict=True)
        ),
    )
    return sites.assign(area_m2=measured_m2.fillna(stated_m2)).drop(columns="polygon_area_m2")
