"""Readings of a standard gas, which check the analyser and give no flux."""

import pandas as pd

from fleet.field.chambers.readings import DOUBTFUL_LABEL, HIGHEST
from fleet.field.columns import and_more
from fleet.field.records import MISSING_VALUE, Records
from gis.core.findings import Findings, FindingType
from gis.read.table import BAD_VALUE

STANDARD_TOLERANCE_PERCENT = 20

OFF_STANDARD = FindingType("error", "flux-standard-gas", "A standard gas reads more than 20% off")
NO_STANDARD = FindingType("note", "flux-no-standard", "Gases with no standard-gas check")


def check_marked(standards: Records, no_others: bool, findings: Findings) -> None:
    """A certified value that is copied down its column turns field readings into standards."""
    rows = standards.rows
    if not no_others:
        rows = rows.dropna(subset=["time", "site_id", "chamber_area_m2"])
        rows = rows.dropna(subset=["air_flow_l_min", "chamber_volume_l"], how="all")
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


def check_standard(records: Records, gas: str, findings: Findings) -> pd.DataFrame:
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
