"""Tables of the review: other editions, the sources of uncertainty, and completeness."""

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from outputs.content.breakdown import co2e_by_gas
from outputs.content.labels import BASES, EDITION_NAMES, KEY_WORDS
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
from outputs.content.wording import figure, percent, signed_percent, subscripted, whole

LARGEST_SOURCES = 6
KEYS = {key: f"{words.capitalize()} ({key})" for key, words in KEY_WORDS.items()}


def editions_table(inventory: Inventory, year: int) -> ReportTable | None:
    """Build the table of the year's total under each edition."""
    review, edition = inventory.review, inventory.method.edition
    rows = review.editions[review.editions["year"] == year]
    if not (rows["co2e_t"] > 0).any():
        return None
    names = [EDITION_NAMES[name] + " (this report)" * (name == edition) for name in rows["edition"]]
    if review.above_tier1:
        rows = pd.concat([rows, review.tier1[review.tier1["year"] == year]])
        names.append("This edition with defaults only (Tier 1)")
    columns = _against_reported(inventory, rows)
    return ReportTable(
        f"The same sites under each edition, {year}", [text("Edition", names), *columns]
    )


def what_if_table(inventory: Inventory) -> ReportTable | None:
    """Build the table of what-if totals, latest year first. None if nothing is assumed."""
    scenarios = inventory.review.what_if
    if scenarios.empty:
        return None
    years = sorted(scenarios["year"].unique(), reverse=True)
    reported = inventory.totals.nation.loc[years].reset_index().assign(scenario="As reported")
    rows = pd.concat([reported, scenarios]).sort_values("year", ascending=False, kind="stable")
    names = map(subscripted, rows["scenario"])
    if len(years) > 1:
        names = map("{}: {}".format, rows["year"], names)
    return ReportTable(
        f"The total under other assumptions, {', '.join(map(str, reversed(years)))}",
        [text("Assumption", names), *_against_reported(inventory, rows)],
    )


def _against_reported(inventory: Inventory, rows: pd.DataFrame) -> list[ReportColumn]:
    reported = inventory.totals.nation["co2e_t"].replace(0, np.nan)
    change = 100 * (rows["co2e_t"] / rows["year"].map(reported) - 1)
    co2e, ch4, n2o = emission_columns(rows)
    return [
        bars("CO₂e by gas", **co2e_by_gas(inventory.method, rows)),
        co2e,
        number("Difference", change, signed_percent),
        ch4,
        n2o,
    ]


def variance_table(inventory: Inventory, year: int) -> ReportTable:
    """Build the table of the largest sources of uncertainty."""
    sources = inventory.review.variance
    shown, rest = sources.iloc[:LARGEST_SOURCES], sources.iloc[LARGEST_SOURCES:]
    notes = [f"All other sources together: {percent(rest['share'].sum())}."] * bool(len(rest))
    return ReportTable(
        f"Largest sources of uncertainty in the total, {year}",
        [
            text("Source", map(subscripted, shown["source"])),
            bars("Share of the variance", plain=shown["share"]),
            number("Share", shown["share"], percent),
            prose("What would narrow it", map(subscripted, shown["advice"])),
        ],
        note=" ".join(notes),
    )


def completeness_table(inventory: Inventory, year: int) -> ReportTable:
    """Build the table of sites and loads by basis."""
    table = inventory.review.completeness
    rows = table[table["year"] == year]
    loads = [
        Cell(f"{figure(load)} kg {unit}", load)
        if isinstance(unit, str)
        else Cell(NO_FIGURE, np.nan)
        for load, unit in zip(rows["load_kg"], rows["unit"], strict=True)
    ]
    return ReportTable(
        f"Where each gas's load comes from, {year}",
        [
            text("Source of the load", rows["basis"].map(BASES | KEYS)),
            text("Gas", map(subscripted, rows["gas"])),
            number("Sites", rows["sites"], whole),
            ReportColumn("Load", "number", loads),
        ],
    )
