"""Tables of the review: other editions, the sources of uncertainty, and completeness."""

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from gis.core.language import N_, _, joined
from outputs.content.breakdown import co2e_by_gas
from outputs.content.labels import BASES, EDITION_NAMES
from outputs.content.listings import emission_columns
from outputs.content.table import (
    NO_FIGURE,
    Cell,
    ReportColumn,
    ReportTable,
    bars,
    number,
    prose,
    text,
)
from outputs.content.wording import figure, labelled, percent, signed_percent, subscripted, whole

LARGEST_SOURCES = 6
KEYS = {"NE": N_("Not estimated (NE)"), "IE": N_("Included elsewhere (IE)")}


def editions_table(inventory: Inventory, year: int) -> ReportTable | None:
    """Build the table of the year's total under each edition."""
    review, edition = inventory.review, inventory.method.edition
    rows = review.editions[review.editions["year"] == year]
    if not (rows["co2e_t"] > 0).any():
        return None
    labels = {name: _(label) for name, label in EDITION_NAMES.items()}
    labels[edition] = _("{edition} (this report)", edition=labels[edition])
    names = [labels[name] for name in rows["edition"]]
    if review.above_tier1:
        rows = pd.concat([rows, review.tier1[review.tier1["year"] == year]])
        names.append(_("This edition with defaults only (Tier 1)"))
    columns = _against_reported(inventory, rows)
    return ReportTable(
        _("The same sites under each edition, {year}", year=year),
        [text(_("Edition"), names), *columns],
    )


def what_if_table(inventory: Inventory) -> ReportTable | None:
    """Build the table of what-if totals, latest year first. None if nothing is assumed."""
    scenarios = inventory.review.what_if
    if scenarios.empty:
        return None
    years = sorted(scenarios["year"].unique(), reverse=True)
    reported = inventory.totals.nation.loc[years].reset_index().assign(scenario=_("As reported"))
    rows = pd.concat([reported, scenarios]).sort_values("year", ascending=False, kind="stable")
    names = map(subscripted, rows["scenario"])
    if len(years) > 1:
        names = map(labelled, rows["year"], names)
    return ReportTable(
        _(
            "The total under other assumptions, {years}",
            years=joined(map(str, reversed(years)), "commas"),
        ),
        [text(_("Assumption"), names), *_against_reported(inventory, rows)],
    )


def _against_reported(inventory: Inventory, rows: pd.DataFrame) -> list[ReportColumn]:
    reported = inventory.totals.nation["co2e_t"].replace(0, np.nan)
    change = 100 * (rows["co2e_t"] / rows["year"].map(reported) - 1)
    co2e, ch4, n2o = emission_columns(rows)
    return [
        bars(_("CO₂e by gas"), **co2e_by_gas(inventory.method, rows)),
        co2e,
        number(_("Difference"), change, signed_percent),
        ch4,
        n2o,
    ]


def variance_table(inventory: Inventory, year: int) -> ReportTable:
    """Build the table of the largest sources of uncertainty."""
    sources = inventory.review.variance
    shown, rest = sources.iloc[:LARGEST_SOURCES], sources.iloc[LARGEST_SOURCES:]
    notes = [_("All other sources together: {share}.", share=percent(rest["share"].sum()))] * bool(
        len(rest)
    )
    return ReportTable(
        _("Largest sources of uncertainty in the total, {year}", year=year),
        [
            text(_("Source"), map(subscripted, shown["source"])),
            bars(_("Share of the variance"), plain=shown["share"]),
            number(_("Share"), shown["share"], percent),
            prose(_("What would narrow it"), map(subscripted, shown["advice"])),
        ],
        note=" ".join(notes),
    )


def completeness_table(inventory: Inventory, year: int) -> ReportTable:
    """Build the table of sites and loads by basis."""
    table = inventory.review.completeness
    rows = table[table["year"] == year]
    loads = [
        Cell(f"{figure(load)} kg {_(unit)}", load)
        if isinstance(unit, str)
        else Cell(NO_FIGURE, np.nan)
        for load, unit in zip(rows["load_kg"], rows["unit"], strict=True)
    ]
    return ReportTable(
        _("Where each gas's load comes from, {year}", year=year),
        [
            text(_("Source of the load"), rows["basis"].map(BASES | KEYS).map(_)),
            text(_("Gas"), map(subscripted, rows["gas"])),
            number(_("Sites"), rows["sites"], whole),
            ReportColumn(_("Load"), "number", loads),
        ],
    )
