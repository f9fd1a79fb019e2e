"""The columns of a table of samples, and its gas readings as concentrations."""

import pandas as pd

from fleet.field.chambers import equations as eq
from fleet.field.columns import ColumnKind, FieldColumn, and_more
from fleet.field.records import Records
from fleet.field.units import MOLAR_MASS_G
from gis.core.findings import Findings, FindingType
from gis.read.table import BAD_VALUE

GASES = tuple(MOLAR_MASS_G)
PPM_PER_UNIT = {"ppm": 1, "ppb": 0.001}
HIGHEST = {"ppm": 1e6, "ppb": 1e9, "g_m3": 2000}
ROLES: dict[str, ColumnKind] = {"": "number", "_inlet": "number", "_standard": "positive"}
# Round figures, used only to notice ppb given as ppm, or the reverse.
OUTDOOR_PPM = {"CH4": 1.9, "N2O": 0.335, "CO2": 420}
# Air is never this many times richer than outdoors, but that slip makes it look 1,000 times.
SLIP_RATIO = 300
# Not NaN, which grouping and merging drop.
UNNAMED = ""
PLACE = ["site_id", "unit", "season"]
CHAMBER = [*PLACE, "chamber"]
CHAMBER_ALIASES = (
    "chamber id", "chamber no", "chamber number", "position", "collar", "plot", "sampling point",
)  # fmt: skip
PRESSURES = ("", "air", "chamber", "ambient", "atmospheric", "barometric")


def flux_column(gas: str) -> str:
    """Name the column of a gas's computed flux."""
    return f"{gas.lower()}_mg_m2_h"


def _concentration(gas: str, role: str, unit: str) -> FieldColumn:
    stem = gas.lower() + role.replace("_", " ")
    # Analysers give the mole fraction in dry air, which water vapour does not dilute, and in wet.
    starts = {"ppm": (f"{stem} dry", f"{stem} d", stem), "ppb": ()}.get(unit)
    name = f"{gas.lower()}{role}_{unit}"
    # An analyser that is warming up reads below 0, which matters only if the reading is used.
    lowest = 0 if role else -HIGHEST[unit]
    return FieldColumn(name, ROLES[role], (lowest, HIGHEST[unit]), gas=gas, starts=starts)


def _flux(gas: str) -> FieldColumn:
    stem = gas.lower()
    starts = (stem, f"flux {stem}", f"f {stem} dry", f"f {stem}")
    return FieldColumn(flux_column(gas), within=(-1e7, 1e7), gas=gas, starts=starts)


SAMPLE_COLUMNS = (
    FieldColumn(
        "time", "time", aliases=("timestamp", "time stamp", "datetime", "date time", "date")
    ),
    *(FieldColumn(name, "text") for name in ("date", *PLACE)),
    FieldColumn("chamber", "text", aliases=CHAMBER_ALIASES),
    FieldColumn("closure", "text", aliases=("closure id", "closure no", "closure number")),
    FieldColumn(
        "elapsed_min",
        aliases=("minutes", "time min", "time minutes"),
        starts=("elapsed", "elapsed time"),
    ),
    FieldColumn("dead_band_s"),
    FieldColumn("air_flow_l_min"),
    FieldColumn("chamber_volume_l", "positive", starts=("chamber volume", "volume")),
    FieldColumn("chamber_area_m2", "positive", starts=("chamber area", "collar area")),
    FieldColumn(
        "temperature_c",
        within=(-50, 70),
        starts=("chamber temperature", "temperature", "air temperature", "temp"),
    ),
    FieldColumn(
        "pressure_kpa",
        within=(50, 110),
        starts=tuple(f"{kind} pressure".strip() for kind in PRESSURES),
        assumed=(
            "The air is taken to be at sea level. Give the pressure of the chamber's air, and "
            "never that of an analyser's own cell."
        ),
    ),
    *(_concentration(gas, role, unit) for gas in GASES for role in ROLES for unit in HIGHEST),
    *map(_flux, GASES),
)

DOUBTFUL_LABEL = FindingType(
    "warning", "flux-doubtful-label", "Seasons or standards that may be mislabelled"
)


def place_name(*labels: str) -> str:
    """A site, unit, season or chamber for a message, by the labels that it has."""
    return ", ".join(filter(None, labels))


def has_reading(rows: pd.DataFrame, gas: str, role: str = "") -> pd.Series:
    """Mark the rows that give a concentration of the gas, in any unit."""
    return rows[[f"{gas.lower()}{role}_{unit}" for unit in HIGHEST]].notna().any(axis="columns")


def as_ppm(rows: pd.DataFrame, gas: str, role: str = "") -> pd.Series:
    """Give the readings that are mole fractions in ppm. Those that are masses are blank."""
    ppm, ppb = (rows[f"{gas.lower()}{role}_{unit}"] * size for unit, size in PPM_PER_UNIT.items())
    return ppm.fillna(ppb)


def as_g_m3(records: Records, gas: str, role: str, findings: Findings) -> pd.Series:
    """Give the readings of a gas as mass per volume, whatever unit they came in."""
    rows, stem = records.rows, gas.lower() + role
    twice = rows[[f"{stem}_{unit}" for unit in HIGHEST]].count(axis="columns") > 1
    if twice.any():
        message = f"{stem} is given in two units. Keep one."
        findings.add(BAD_VALUE, message, file=records.file, row=twice.idxmax())
    for name in (f"{stem}_{unit}" for unit in HIGHEST):
        if len(below := rows.index[rows[name] < 0]):
            message = (
                f'column "{records.heading(name)}": expected 0 or more, but it is negative here'
                f"{and_more(len(below))}. Correct it, or leave the cell blank if it is no reading."
            )
            findings.add(BAD_VALUE, message, file=records.file, row=below[0])
    ppm = as_ppm(rows, gas, role)
    records.where(ppm > 0).require(["temperature_c"], findings, ", to turn ppm into g/m3")
    pressure_kpa = rows["pressure_kpa"].fillna(eq.STANDARD_PRESSURE_KPA)
    converted = eq.concentration_g_m3(ppm, gas, rows["temperature_c"].fillna(0), pressure_kpa)
    return rows[f"{stem}_g_m3"].fillna(converted)


def times_outdoor(rows: pd.DataFrame, gas: str, role: str = "") -> pd.Series:
    """Give each mole fraction as a multiple of that in outdoor air."""
    return as_ppm(rows, gas, role).dropna() / OUTDOOR_PPM[gas]


def report_slip(
    kind: FindingType, records: Records, gas: str, role: str, what: str, findings: Findings
) -> None:
    """Report that these rows, if there are any, seem to mistake ppb for ppm or the reverse."""
    if records.rows.empty:
        return
    ppm, stem = as_ppm(records.rows, gas, role), gas.lower() + role
    name = f"{stem}_ppm" if pd.notna(records.rows[f"{stem}_ppm"].iloc[0]) else f"{stem}_ppb"
    more = and_more(len(ppm))
    meant = "ppb" if ppm.iloc[0] > OUTDOOR_PPM[gas] else "ppm"
    findings.add(
        kind,
        f'column "{records.heading(name)}": {what} {ppm.iloc[0]:,.4g} ppm here{more}, '
        f"but outdoor air has about {OUTDOOR_PPM[gas]:g} ppm of {gas}. If these are {meant}, name "
        f'the column "{stem}_{meant}", and check the other {gas} columns. If they are right, give '
        f'them as "{stem}_g_m3".',
        file=records.file,
        row=ppm.index[0],
    )
