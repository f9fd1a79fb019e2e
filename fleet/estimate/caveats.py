"""Findings on what an estimate rests on, and what it leaves out."""

import numpy as np
import pandas as pd

from fleet.estimate import coverage
from fleet.estimate.emissions import Estimate, at_full_capacity
from fleet.estimate.loads import PEOPLE_COLUMNS
from fleet.estimate.utilisation import FEWEST_CALIBRATION_SITES
from gis.arrays import Mask
from gis.countries import country_name
from gis.findings import Findings, Kind

GASES = {"ch4": "CH4", "n2o": "N2O"}

UNKNOWN_TYPE = Kind("warning", "unknown-type", "Sites of unknown flow type, taken as surface flow")
NO_LOAD = Kind("warning", "no-load", "Gases not estimated for want of a load")
NO_PROTEIN = Kind("warning", "no-protein", "N2O not estimated for want of a protein supply")
DEFAULT_PROTEIN = Kind("note", "default-protein", "The protein supply is a default")
UNCALIBRATED = Kind("warning", "uncalibrated-capacity", "Design capacity stands in for the load")
CALIBRATED = Kind("note", "calibrated-capacity", "Capacity was calibrated on measured loads")


def add_caveats(
    sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate, findings: Findings
) -> None:
    def sites_where(rows: Mask | pd.Series) -> pd.DataFrame:
        count = np.bincount(site_years["site"].to_numpy()[np.asarray(rows)], minlength=len(sites))
        return sites.loc[count > 0, ["site_id", "file", "row", "type"]]

    table, reasons = estimate.table, list(coverage.REASONS)
    counted = sites_where(table["co2e_t"].notna())
    findings.add_each(
        UNKNOWN_TYPE,
        counted[counted["type"] == "unknown"],
        "The flow type is unknown, so the site takes the highest MCF, that of surface flow. "
        "Its CH4 may be far too high: set its `type`.",
    )
    for gas, label in GASES.items():
        findings.add_each(
            NO_LOAD,
            sites_where(table[f"{gas}_reason"] == reasons[coverage.NO_DATA]),
            f"{label} is not estimated (NE): the site has no load. Give a measured load, a flow "
            "and "
            "concentration, or for domestic sewage a population or capacity.",
        )
        uncalibrated = at_full_capacity(site_years, estimate.loads, estimate.method, gas)
        _capacity_caveat(
            len(sites_where(uncalibrated & table[f"{gas}_kg"].notna())), estimate, gas, findings
        )
    _protein_caveat(
        len(sites_where(table["n2o_reason"] == reasons[coverage.NO_PROTEIN])), estimate, findings
    )


def _capacity_caveat(
    uncalibrated_sites: int, estimate: Estimate, gas: str, findings: Findings
) -> None:
    if uncalibrated_sites:
        advice = 'Set `utilisation` to a number, or to "calibrate" if some loads are measured.'
        if estimate.method.parameters.utilisation == "calibrate":
            advice = (
                f"Calibration needs {FEWEST_CALIBRATION_SITES} sites with both a capacity and a "
                "measured load; set `utilisation` to a number instead."
            )
        findings.add(
            UNCALIBRATED,
            f"{GASES[gas]} of {uncalibrated_sites:,} sites assumes that they run at full design "
            f"capacity, which usually overstates it. {advice}",
        )
    by_year = estimate.loads.parameters[[f"{gas}_utilisation", f"{gas}_calibrated_on"]]
    for year, utilisation, sites in by_year[by_year.iloc[:, 1] > 0].itertuples():
        message = (
            f"{GASES[gas]}, {year}: {sites:,} measured sites receive {utilisation:.1%} of their "
            "capacity."
        )
        findings.add(CALIBRATED, message)


def _protein_caveat(sites_without: int, estimate: Estimate, findings: Findings) -> None:
    method, setting = estimate.method, "Set `protein_kg_person_year` under [parameters]."
    if sites_without:
        findings.add(
            NO_PROTEIN,
            f"N2O of {sites_without:,} sites is not estimated (NE): Reedbed has no protein supply "
            f"for {country_name(method.country)}. {setting}",
        )
    used = estimate.table["n2o_basis"].isin(list(PEOPLE_COLUMNS)).any()
    if used and method.default_protein and not method.parameters.protein_kg_person_year:
        findings.add(
            DEFAULT_PROTEIN,
            f"Nitrogen rests on FAO's protein supply for 2017, {method.default_protein.value:g} g "
            "a "
            f"person a day, which is a poor guide to early years. {setting}",
        )
