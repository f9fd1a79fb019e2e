"""Where a year's total comes from: by type, category, load basis and climate."""

import numpy as np
import pandas as pd

from fleet.factors.method import Method
from fleet.inventory import Inventory
from fleet.totals.breakdown import NO_VALUE, dimension_values
from gis.core.language import N_, _
from outputs.content.labels import BASES, CATEGORY_NAMES
from outputs.content.listings import emission_columns, largest_first
from outputs.content.notation import keys_by_group
from outputs.content.table import ReportTable, bars, number, text
from outputs.content.wording import capitalised, percent, whole
from outputs.theme import TYPE_LABELS

# For each dimension: its column's heading, its table's title, and the labels of its values.
DIMENSIONS = {
    "type": (N_("Type of wetland"), N_("Emissions by type of wetland, {year}"), TYPE_LABELS),
    "category": (
        N_("Reporting category"),
        N_("Emissions by reporting category, {year}"),
        CATEGORY_NAMES | {NO_VALUE: N_("Outside the waste sector")},
    ),
    "basis": (
        N_("Source of the load"),
        N_("Emissions by source of the load, {year}"),
        BASES | {NO_VALUE: N_("No load counted")},
    ),
    "climate_class": (N_("Climate"), N_("Emissions by climate, {year}"), {}),
    "listing": (
        N_("Listed or unlisted"),
        N_("Emissions by listed or unlisted, {year}"),
        {},
    ),
}
NOTES = {
    "category": N_("Codes of the common reporting tables. The IPCC's own are 4.D.1 and 4.D.2."),
    "basis": N_(
        "A site whose two gases use different loads counts under both; its emissions count once."
    ),
}


def co2e_by_gas(method: Method, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    """Give each row's CH4 and N2O in tonnes of CO2 equivalent."""
    none = np.full(len(rows), np.nan)
    return {
        "ch4": method.co2e_t(rows["ch4_kg"].to_numpy(float), none),
        "n2o": method.co2e_t(none, rows["n2o_kg"].to_numpy(float)),
    }


def breakdown_rows(inventory: Inventory, dimension: str, year: int) -> pd.DataFrame:
    """Give one dimension's totals, largest first, with the notation keys of their sites."""
    parts = inventory.national_breakdown
    rows = largest_first(parts[(parts["year"] == year) & (parts["by"] == dimension)])
    if dimension == "basis":
        return rows
    return rows.join(_keys_by_value(inventory, dimension, year), on="value")


def breakdown_tables(inventory: Inventory, year: int) -> list[ReportTable]:
    """Build a table of the year's emissions for each dimension, such as type."""
    nation = inventory.totals.nation.loc[year]
    tables = []
    for dimension, (heading, title, labels) in DIMENSIONS.items():
        rows = breakdown_rows(inventory, dimension, year)
        names = [capitalised(_(labels.get(value, value))) for value in rows["value"]]
        shares = rows["co2e_t"] / (nation["co2e_t"] or np.nan)
        co2e, ch4, n2o = emission_columns(rows, nation)
        columns = [
            text(_(heading), names, total=_("All sites")),
            bars(_("CO₂e by gas"), **co2e_by_gas(inventory.method, rows)),
            co2e,
            number(_("Share"), shares, percent, detail=True),
            number(_("Sites"), rows["sites"], whole, total=nation["sites"], detail=True),
            ch4,
            n2o,
        ]
        if len(rows):
            note = _(NOTES.get(dimension, ""))
            tables.append(ReportTable(_(title, year=year), columns, note=note))
    return tables


def _keys_by_value(inventory: Inventory, dimension: str, year: int) -> pd.DataFrame:
    rows = inventory.site_years[inventory.site_years["year"] == year]
    labels = pd.Series(dimension_values(inventory.sites, rows, dimension))
    group, values = pd.factorize(labels.astype("str").fillna(NO_VALUE))
    return keys_by_group(rows, group, len(values)).set_axis(values)
