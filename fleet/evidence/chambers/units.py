"""The treatment units under the chambers: their areas, and the loads that they take and remove."""

import pandas as pd

from fleet.evidence.chambers.equations import load_kg_day
from fleet.evidence.chambers.samples import PLACE, UNNAMED
from fleet.evidence.records import Column, Records
from fleet.terms import SITE_TYPES, WASTEWATERS
from gis.findings import Findings, Kind, quoted

SUBSTANCES = ("BOD", "COD", "N")
DAYS_IN_A_YEAR = (360, 370)

UNIT_COLUMNS = (
    *(Column(name, "text") for name in PLACE),
    Column("area_m2", "positive"),
    Column("type", "text", choices=SITE_TYPES),
    Column("wastewater", "text", choices=WASTEWATERS),
    Column("stage"),
    Column("season_days", "positive", (0, 366)),
    Column("flow_m3_day", "positive"),
    *(Column(f"{substance.lower()}_in_mg_l", "positive") for substance in SUBSTANCES),
    *(Column(f"{substance.lower()}_out_mg_l") for substance in SUBSTANCES),
)

UNKNOWN_UNIT = Kind("error", "flux-unknown-unit", "Samples come from a unit that is not described")
PART_YEAR = Kind("warning", "flux-part-year", "Seasons that do not add up to a year")
EQUAL_SEASONS = Kind("note", "flux-equal-seasons", "Seasons taken to be equally long")


def unit_seasons(records: Records, sampled: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """A row for every unit of a site in every season of that site, sampled or not.

    `inlet` marks the units that take the site's inflow, and `weight` is the season's share of the
    year. Loads are in `entering_<substance>` and `removed_<substance>`, as kg a day.
    """
    rows = records.rows.fillna({"unit": UNNAMED}).assign(season=records.rows["season"].str.lower())
    records = records.with_rows(rows)
    records.require(["site_id"], findings)
    described = [column.name for column in UNIT_COLUMNS if column.name not in PLACE]
    records.require_agreement(PLACE, described, findings)
    records.require_agreement(["site_id", "unit"], ["type", "stage"], findings)
    records.require_agreement(["site_id"], ["wastewater"], findings)
    records.require_agreement(["site_id", "season"], ["season_days"], findings)
    _check_sampled(records, sampled, findings)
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

    units = units.reset_index(drop=True).fillna({"stage": 1, "wastewater": "domestic"})
    units["inlet"] = units["stage"] == units.groupby("site_id")["stage"].transform("min")
    units["weight"] = _season_weights(units, records.file, findings)
    for substance in SUBSTANCES:
        entering, leaving = (units[f"{substance.lower()}_{end}_mg_l"] for end in ("in", "out"))
        units[f"entering_{substance}"] = load_kg_day(units["flow_m3_day"], entering)
        units[f"removed_{substance}"] = load_kg_day(units["flow_m3_day"], entering - leaving)
    return units


def _check_sampled(records: Records, sampled: pd.DataFrame, findings: Findings) -> None:
    known = dict.fromkeys(zip(records.rows["site_id"], records.rows["unit"], strict=True))
    for site, unit in sampled[["site_id", "unit"]].drop_duplicates().itertuples(index=False):
        if (site, unit) not in known:
            findings.add(
                UNKNOWN_UNIT,
                f'no row for site "{site}", unit "{unit}", which has samples. Add one, or spell '
                f"the samples' labels as here: {quoted(f'{s}, {u}' for s, u in known)}.",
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


def _season_weights(units: pd.DataFrame, file: str, findings: Findings) -> pd.Series:
    for site, seasons in units.drop_duplicates(["site_id", "season"]).groupby("site_id"):
        days = seasons["season_days"].sum()
        if days == 0 and len(seasons) > 1:
            message = f'{site}: its seasons count equally. Give "season_days" to weight them.'
            findings.add(EQUAL_SEASONS, message, file=file, site_id=site)
        elif days and not DAYS_IN_A_YEAR[0] <= days <= DAYS_IN_A_YEAR[1]:
            findings.add(
                PART_YEAR,
                f'{site}: "season_days" adds up to {days:g}, and is scaled to a whole year. It '
                "should be the days that each season stands for, not the days sampled.",
                file=file,
                site_id=site,
            )
    length = units["season_days"].fillna(1)
    return length / length.groupby([units["site_id"], units["unit"]]).transform("sum")
