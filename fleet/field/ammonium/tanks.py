"""Outlet ammonium through equal, well-mixed tanks in series, with and without the release."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fleet.estimate.equations import DAYS_PER_YEAR, KG_PER_G, Values
from fleet.factors.catalogue import defaults
from fleet.field.columns import FieldColumn
from fleet.field.plausibility import WATER_FLOW, ammonium, require_within_area, warn_outside
from fleet.field.records import ReadOptions, Records, read_records
from fleet.screens.aging import HIGHEST_K_U_M_DAY, AmmoniumValues, release_g_m2_day, release_values
from gis.core.arrays import Floats
from gis.core.findings import Findings, FindingType, quoted
from gis.read.table import BAD_VALUE

LABELS = ["site_id", "case"]
COLUMNS = (
    FieldColumn("site_id", "text"),
    FieldColumn("case", "text", aliases=("season", "scenario", "design", "label")),
    FieldColumn("area_m2", "positive"),
    FieldColumn("effective_area_m2", "positive"),
    FieldColumn("flow_m3_day", "positive"),
    FieldColumn("tanks", within=(1, 100)),
    FieldColumn("nh4_in_mg_l"),
    FieldColumn("organic_n_in_mg_l"),
    FieldColumn("k_a_m_day", within=(0, 2)),
    FieldColumn("k_n_m_day", within=(0, 2)),
    FieldColumn("uptake_g_m2_day"),
    FieldColumn("k_u_m_day", within=(0, HIGHEST_K_U_M_DAY)),
    FieldColumn("c_pw_mg_l"),
)

ASSUMED = FindingType("note", "ammonium-assumed", "Values that the prediction had to assume")


@dataclass(frozen=True)
class Prediction:
    """The predicted ammonium at each wetland's outlet, and in each of its tanks."""

    outlets: pd.DataFrame
    """A row for each row of the input, with the values used."""
    tanks: pd.DataFrame


def tank_outlet_mg_l(
    inlet_mg_l: Values, loading_m_day: Values, gain_g_m2_day: Values, loss_m_day: Values
) -> Floats:
    """Eq. 1 solved for C_out: Q C_out = Q C_in + (gain - loss x C_out) A, with loading Q / A.

    Plants cannot take up more than there is, so it stops at 0.
    """
    return np.maximum(
        (loading_m_day * inlet_mg_l + gain_g_m2_day) / (loading_m_day + loss_m_day), 0
    )


def through_tanks(wetlands: pd.DataFrame) -> pd.DataFrame:
    """A row for each wetland and tank, on the wetlands' index."""
    given = wetlands.drop(columns=LABELS).to_dict("series")
    tank_m2 = given["effective_area_m2"] / given["tanks"]
    loading = given["flow_m3_day"] / tank_m2
    k_a, k_n, k_u, c_pw = (given[n] for n in ("k_a_m_day", "k_n_m_day", "k_u_m_day", "c_pw_mg_l"))
    organic, without, aged = given["organic_n_in_mg_l"], given["nh4_in_mg_l"], given["nh4_in_mg_l"]
    tanks = []
    for tank in range(1, int(given["tanks"].max()) + 1):
        organic = tank_outlet_mg_l(organic, loading, 0, k_a)
        gain = k_a * organic - given["uptake_g_m2_day"]
        without = tank_outlet_mg_l(without, loading, gain, k_n)
        aged = tank_outlet_mg_l(aged, loading, gain + k_u * c_pw, k_n + k_u)
        row = wetlands[LABELS].assign(
            tank=tank,
            nh4_out_without_release_mg_l=without,
            nh4_out_with_release_mg_l=aged,
            release_kg_year=release_g_m2_day(k_u, c_pw, aged) * tank_m2 * DAYS_PER_YEAR * KG_PER_G,
        )
        tanks.append(row[tank <= given["tanks"]])
    return pd.concat(tanks).sort_index(kind="stable")


def predict_outlets(
    path: Path, reading: ReadOptions, fitted: Sequence[AmmoniumValues], findings: Findings
) -> Prediction:
    """Read a table of wetlands and run the tanks-in-series model for each."""
    wetlands = _with_defaults(_read(path, reading, findings), fitted, findings)
    tanks = through_tanks(wetlands)
    by_wetland = tanks.groupby(level=0)
    outlets = wetlands.astype({"tanks": int}).assign(
        **by_wetland.last().filter(like="nh4_out"),
        release_kg_year=by_wetland["release_kg_year"].sum(),
    )
    return Prediction(outlets.reset_index(names="row"), tanks.reset_index(names="row"))


def _read(path: Path, reading: ReadOptions, findings: Findings) -> Records:
    reading.check_names(COLUMNS)
    table = reading.open(path, COLUMNS)
    records = read_records(table, COLUMNS, reading, findings)
    rows = records.rows
    require_within_area("effective_area_m2", records, findings)
    rows["effective_area_m2"] = rows["area_m2"] = rows["effective_area_m2"].fillna(rows["area_m2"])
    records.require(["site_id", "area_m2", "flow_m3_day", "tanks", "nh4_in_mg_l"], findings)
    records.where(rows["organic_n_in_mg_l"] > 0).require(
        ["k_a_m_day"], findings, ", to turn organic nitrogen into ammonium"
    )
    pair = ["k_u_m_day", "c_pw_mg_l"]
    records.where(rows[pair].notna().any(axis="columns")).require(
        pair, findings, ", though k_u and C_pw are fitted as a pair"
    )
    for row, tanks in rows.loc[rows["tanks"] % 1 > 0, "tanks"].items():
        message = f'column "tanks": expected a whole number, found {tanks:g}. Round it.'
        findings.add(BAD_VALUE, message, file=table.name, row=row)
    findings.raise_errors()
    for bounds in (WATER_FLOW, *map(ammonium, ("nh4_in_mg_l", "organic_n_in_mg_l", "c_pw_mg_l"))):
        warn_outside(bounds, records, findings)
    return records.with_rows(rows.drop(columns="area_m2"))


def _with_defaults(
    records: Records, fitted: Sequence[AmmoniumValues], findings: Findings
) -> pd.DataFrame:
    rows, k_n = records.rows, defaults("k_n")["all"]
    covered = {values.site_id for values in fitted}
    on_paper = rows["k_u_m_day"].isna() & ~rows["site_id"].isin(covered) & (None not in covered)
    assumptions = {
        f"k_n is {k_n.value:g} m/day, a median over wetlands": rows["k_n_m_day"].isna(),
        "no organic nitrogen enters": rows["organic_n_in_mg_l"].isna(),
        "plants take up no ammonium": rows["uptake_g_m2_day"].isna(),
        "k_u and C_pw are those of the one wetland that Kamrath et al. studied": on_paper,
    }
    for assumption, applies in assumptions.items():
        if applies.any():
            sites = quoted(rows["site_id"][applies].unique(), 5)
            findings.add(ASSUMED, f"For {sites}: {assumption}.", file=records.file)
    k_u, c_pw = (pd.Series(v, rows.index) for v in release_values(rows, fitted, findings))
    absent = dict.fromkeys(["organic_n_in_mg_l", "k_a_m_day", "uptake_g_m2_day"], 0)
    return rows.fillna({"k_n_m_day": k_n.value, "k_u_m_day": k_u, "c_pw_mg_l": c_pw, **absent})
