"""The chamber's readings, as a flux for each time and gas."""

from dataclasses import dataclass

import pandas as pd

from fleet.field.chambers import equations as eq
from fleet.field.columns import ColumnKind, FieldColumn, and_more
from fleet.field.plausibility import AIR_FLOW, warn_outside
from fleet.field.records import MISSING_VALUE, Records
from gis.core.findings import Findings, FindingType
from gis.read.table import BAD_VALUE, MISSING_COLUMN

GASES = tuple(eq.MOLAR_MASS_G)
PPM_PER_UNIT = {"ppm": 1, "ppb": 0.001}
HIGHEST = {"ppm": 1e6, "ppb": 1e9, "g_m3": 2000}
ROLES: dict[str, ColumnKind] = {"": "number", "_inlet": "number", "_standard": "positive"}
STANDARD_TOLERANCE_PERCENT = 20
# Not NaN, which grouping and merging drop.
UNNAMED = ""
PLACE = ["site_id", "unit", "season"]
CHAMBER_ALIASES = (
    "chamber id", "chamber no", "chamber number", "position", "collar", "plot", "sampling point",
)  # fmt: skip
CLOSED_CHAMBER = "Closed (static) chambers are not supported: the flux needs air flowing through."

SAMPLE_COLUMNS = (
    FieldColumn("time", "time", aliases=("timestamp", "datetime", "date time", "date")),
    *(FieldColumn(name, "text") for name in ("date", *PLACE)),
    FieldColumn("chamber", "text", aliases=CHAMBER_ALIASES),
    FieldColumn("air_flow_l_min", "positive", if_zero=CLOSED_CHAMBER),
    FieldColumn("chamber_area_m2", "positive"),
    FieldColumn("temperature_c", within=(-50, 70)),
    FieldColumn("pressure_kpa", within=(50, 110)),
    *(
        FieldColumn(f"{gas.lower()}{role}_{unit}", kind, (0, highest))
        for gas in GASES
        for role, kind in ROLES.items()
        for unit, highest in HIGHEST.items()
    ),
)

OFF_STANDARD = FindingType("error", "flux-standard-gas", "A standard gas reads more than 20% off")
NO_STANDARD = FindingType("note", "flux-no-standard", "Gases with no standard-gas check")
NO_BACKGROUND = FindingType("warning", "flux-no-background", "Gases with no inlet concentration")
DOUBTFUL_LABEL = FindingType(
    "warning", "flux-doubtful-label", "Seasons or standards that may be mislabelled"
)


@dataclass(frozen=True)
class Samples:
    """Each chamber sample as a flux, and the readings of standard gases."""

    fluxes: pd.DataFrame
    """`site_id`, `unit`, `season`, `chamber`, `gas`, `time`, `row` and `flux_g_m2_min`."""
    standards: pd.DataFrame


def place_name(*labels: str) -> str:
    """A site, unit, season or chamber for a message, by the labels that it has."""
    return ", ".join(filter(None, labels))


def to_fluxes(records: Records, findings: Findings) -> Samples:
    """Turn the concentrations in a table of samples into fluxes."""
    rows = records.rows.fillna({"pressure_kpa": eq.STANDARD_PRESSURE_KPA})
    rows["season"] = rows["season"].str.lower()
    is_standard = rows.filter(like="_standard_").notna().any(axis="columns")
    has_reading = rows[[f"{gas.lower()}_{unit}" for gas in GASES for unit in HIGHEST]].notna()
    field = records.with_rows(rows[~is_standard & has_reading.any(axis="columns")])
    _check_marked(records.with_rows(rows[is_standard]), field.rows.empty, findings)
    if field.rows.empty:
        raise MISSING_COLUMN.error(
            'no gas readings. Name each column by gas and unit, such as "ch4_ppm", "n2o_ppb" or '
            '"co2_g_m3". Convert any other unit to one of these.',
            file=records.file,
        )
    # A label is optional, but one that some rows lack would split a series in two.
    labels = [name for name in ("unit", "season", "chamber") if field.rows[name].notna().any()]
    field.require(["time", "site_id", *labels, "air_flow_l_min", "chamber_area_m2"], findings)
    warn_outside(AIR_FLOW, field, findings)
    gases = [gas for gas in GASES if _given(field.rows, gas).any()]
    fluxes = pd.concat([_flux(field.where(_given(field.rows, g)), g, findings) for g in gases])
    standards = pd.concat(
        [_check_standard(records.with_rows(rows[is_standard]), gas, findings) for gas in gases]
    )
    findings.raise_errors()
    return Samples(fluxes.reset_index(names="row"), standards)


def _check_marked(standards: Records, no_others: bool, findings: Findings) -> None:
    """A certified value that is copied down its column turns field readings into standards."""
    rows = standards.rows
    if not no_others:
        rows = rows.dropna(subset=["time", "site_id", "air_flow_l_min", "chamber_area_m2"])
    if rows.empty:
        return
    column = rows.filter(like="_standard_").iloc[0].first_valid_index()
    message = (
        f'column "{column}": a value here{and_more(len(rows))} marks a reading of standard gas, '
        "which gives no flux. Leave it blank in field readings, and give each standard a row of "
        "its own, with no site_id."
    )
    if no_others:
        raise BAD_VALUE.error(message, file=standards.file, row=rows.index[0])
    findings.add(DOUBTFUL_LABEL, message, file=standards.file, row=rows.index[0])


def _given(rows: pd.DataFrame, gas: str, role: str = "") -> pd.Series:
    return rows[[f"{gas.lower()}{role}_{unit}" for unit in HIGHEST]].notna().any(axis="columns")


def _g_m3(records: Records, gas: str, role: str, findings: Findings) -> pd.Series:
    rows, stem = records.rows, gas.lower() + role
    twice = rows[[f"{stem}_{unit}" for unit in HIGHEST]].count(axis="columns") > 1
    if twice.any():
        message = f"{stem} is given in two units. Keep one."
        findings.add(BAD_VALUE, message, file=records.file, row=twice.idxmax())
    ppm = sum(rows[f"{stem}_{unit}"].fillna(0) * scale for unit, scale in PPM_PER_UNIT.items())
    as_mass = rows[f"{stem}_g_m3"]
    records.where(ppm > 0).require(["temperature_c"], findings, ", to turn ppm into g/m3")
    converted = eq.concentration_g_m3(
        ppm, gas, rows["temperature_c"].fillna(0), rows["pressure_kpa"]
    )
    return as_mass.fillna(converted).where(_given(rows, gas, role))


def _flux(records: Records, gas: str, findings: Findings) -> pd.DataFrame:
    rows = records.rows
    inlet = _g_m3(records, gas, "_inlet", findings)
    if inlet.isna().all():
        findings.add(
            NO_BACKGROUND,
            f"the air entering the chamber is taken to hold no {gas}, which overstates the flux if "
            f'it was outdoor air. Give "{gas.lower()}_inlet_ppm", as 0 for a clean sweep gas.',
            file=records.file,
        )
    elif inlet.isna().any():
        used = rows.filter(like=f"{gas.lower()}_inlet_").count().idxmax()
        records.with_rows(inlet.to_frame(used)).require([used], findings)
    outlet = _g_m3(records, gas, "", findings)
    excess_g_m3 = eq.without_round_off(outlet - inlet.fillna(0), outlet)
    flux = eq.flux_g_m2_min(rows["air_flow_l_min"], excess_g_m3, rows["chamber_area_m2"])
    labels = rows[[*PLACE, "chamber"]].fillna(UNNAMED)
    return labels.assign(gas=gas, time=rows["time"], flux_g_m2_min=flux)


def _check_standard(records: Records, gas: str, findings: Findings) -> pd.DataFrame:
    """A row with a certified concentration is a reading of that gas, not of the wetland."""
    checks = []
    for unit in HIGHEST:
        read, certified = f"{gas.lower()}_{unit}", f"{gas.lower()}_standard_{unit}"
        rows = records.rows[records.rows[certified].notna()]
        for row in rows.index[rows[read].isna()]:
            message = f'"{certified}" needs the reading of the standard in "{read}".'
            findings.add(MISSING_VALUE, message, file=records.file, row=row)
        values = {"certified": rows[certified], "reading": rows[read], "reading_unit": unit}
        checks.append(rows[["time"]].assign(gas=gas, **values))
    table = pd.concat(checks).reset_index(names="row")
    table["error_percent"] = (table["reading"] / table["certified"] - 1) * 100
    off = table["error_percent"].abs().round(9) > STANDARD_TOLERANCE_PERCENT
    for check in table[off].itertuples():
        findings.add(
            OFF_STANDARD,
            f"a {gas} standard of {check.certified:g} {check.reading_unit} reads {check.reading:g} "
            f"({check.error_percent:+.0f}%); it must read within {STANDARD_TOLERANCE_PERCENT}%. "
            "Correct the readings that depend on this calibration, or remove them and this row. "
            "If this is a field reading, leave its certified value blank.",
            file=records.file,
            row=check.row,
        )
    if table.empty:
        message = f'{gas} was not checked against a standard: see "{gas.lower()}_standard_ppm".'
        findings.add(NO_STANDARD, message, file=records.file)
    return table
