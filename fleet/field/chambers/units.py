"""The treatment units under the chambers: their areas, and the loads that they take and remove."""

import pandas as pd

from fleet.field.chambers.equations import load_kg_day
from fleet.field.chambers.readings import PLACE, UNNAMED, place_name
from fleet.field.chambers.seasons import check_seasons, season_weights
from fleet.field.columns import FieldColumn
from fleet.field.plausibility import INLET_STRENGTHS, WATER_FLOW, warn_outside
from fleet.field.records import Records
from fleet.names import SITE_TYPES, WASTEWATERS
from gis.core.findings import Findings, FindingType, quoted

SUBSTANCES = ("BOD", "COD", "N")
ONE_VALUE = (
    "A unit has one value in a season: give all its rows the mean, or label the units or seasons "
    "that differ."
)

UNIT_COLUMNS = (
    *(FieldColumn(name, "text") for name in PLACE),
    FieldColumn("area_m2", "positive"),
    FieldColumn("type", "text", choices=SITE_TYPES),
    FieldColumn("wastewater", "text", choices=WASTEWATERS),
    FieldColumn("stage"),
    FieldColumn("season_days", "positive", (0, 366)),
    FieldColumn("flow_m3_day", "positive"),
    *(FieldColumn(f"{substance.lower()}_in_mg_l", "positive") for substance in SUBSTANCES),
    *(FieldColumn(f"{substance.lower()}_out_mg_l") for substance in SUBSTANCES),
)

UNKNOWN_UNIT = FindingType(
    "error", "flux-unknown-unit", "Samples come from a unit that is not described"
)


def unit_seasons(records: Records, sampled: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """A row for every unit of a site in every season of that site, sampled or not.

    `inlet` marks the units that take the site's inflow, and `weight` is the season's share of the
    year. Loads are in `entering_<substance>` and `removed_<substance>`, as kg a day.
    """
    rows = records.rows.fillna({"unit": UNNAMED}).assign(season=records.rows["season"].str.lower())
    records = records.with_rows(rows)
    records.require(["site_id"], findings)
    measured = [c.name for c in UNIT_COLUMNS if c.name.endswith(("_m2", "_m3_day", "_mg_l"))]
    records.require_agreement(PLACE, measured, findings, ONE_VALUE)
    records.require_agreement(["site_id", "unit"], ["type", "stage"], findings)
    records.require_agreement(["site_id"], ["wastewater"], findings)
    records.require_agreement(["site_id", "season"], ["season_days"], findings)
    _check_sampled(records, sampled, findings)
    check_seasons(records, sampled, findings)
    findings.raise_errors()

    units = _in_every_season(rows, sampled)
    complete = records.with_rows(units)
    complete.require(["area_m2"], findings)
    complete.where(units.groupby("site_id")["unit"].transform("nunique") > 1).require(
        ["stage"], findings, ", to say which units take a site's inflow (1) and which follow (2)"
    )
    complete.where(units.groupby("site_id")["season_days"].transform("count") > 0).require(
        ["season_days"], findings, ", though other seasons of the site have it"
    )
    findings.raise_errors()

    units = units.fillna({"stage": 1, "wastewater": "domestic"})
    warn_outside(WATER_FLOW, complete, findings)
    # Industry, runoff and leachate have no usual strength.
    for strength in INLET_STRENGTHS:
        warn_outside(strength, complete.where(units["wastewater"] == "domestic"), findings)
    units = units.reset_index(drop=True)
    units["inlet"] = units["stage"] == units.groupby("site_id")["stage"].transform("min")
    units["weight"] = season_weights(units, records.file, findings)
    for substance in SUBSTANCES:
        entering, leaving = (units[f"{substance.lower()}_{end}_mg_l"] for end in ("in", "out"))
        units[f"entering_{substance}"] = load_kg_day(units["flow_m3_day"], entering)
        units[f"removed_{substance}"] = load_kg_day(units["flow_m3_day"], entering - leaving)
    return units


def _check_sampled(records: Records, sampled: pd.DataFrame, findings: Findings) -> None:
    known = dict.fromkeys(zip(records.rows["site_id"], records.rows["unit"], strict=True))
    for site, unit in sampled[["site_id", "unit"]].drop_duplicates().itertuples(index=False):
        if (site, unit) not in known:
            which = f'unit "{unit}"' if unit else 'with no "unit"'
            findings.add(
                UNKNOWN_UNIT,
                f'no row for site "{site}", {which}, which has samples. Add one, or label the '
                f"samples as here: {quoted(place_name(*labels) for labels in known)}.",
                file=records.file,
            )


def _in_every_season(rows: pd.DataFrame, sampled: pd.DataFrame) -> pd.DataFrame:
    """A row with no season holds what is true of its unit all year."""
    rows = rows[rows["site_id"].isin(sampled["site_id"])].reset_index(names="row")
    seasons = pd.concat([sampled, rows])[["site_id", "season"]].dropna().drop_duplicates()
    by_unit = rows.groupby(["site_id", "unit"], as_index=False, sort=False)
    lasting = by_unit[["row", "type", "stage", "area_m2"]].first().merge(seasons)
    all_year = rows[rows["season"].isna()].drop(columns="season").merge(seasons)
    layers = pd.concat([rows[rows["season"].notna()], all_year, lasting])
    units = layers.groupby(PLACE, as_index=False, sort=False).first()
    for keys, name in ((["site_id"], "wastewater"), (["site_id", "season"], "season_days")):
        units[name] = units.groupby(keys)[name].transform("first")
    return units.set_index("row")
