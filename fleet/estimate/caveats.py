"""Findings on what an estimate rests on, and what it leaves out."""

import numpy as np
import pandas as pd

from fleet.estimate import coverage
from fleet.estimate.emissions import Estimate, at_full_capacity
from fleet.estimate.utilisation import FEWEST_CALIBRATION_SITES
from fleet.names import GASES, PEOPLE_COLUMNS
from gis.core.arrays import Mask
from gis.core.findings import Findings, FindingType, counted
from gis.countries import country_name

UNKNOWN_TYPE = FindingType(
    "warning", "unknown-type", "Sites of unknown flow type, taken as surface flow"
)
NO_LOAD = FindingType("warning", "no-load", "Gases not estimated for want of a load")
NO_PROTEIN = FindingType("warning", "no-protein", "N2O not estimated for want of a protein supply")
DEFAULT_PROTEIN = FindingType("note", "default-protein", "The protein supply is a default")
UNCALIBRATED = FindingType(
    "warning", "uncalibrated-capacity", "Design capacity stands in for the load"
)
CALIBRATED = FindingType("note", "calibrated-capacity", "Capacity was calibrated on measured loads")


def add_caveats(
    sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate, findings: Findings
) -> None:
    def in_any_year(rows: Mask | pd.Series) -> Mask:
        return np.bincount(site_years["site"].to_numpy()[np.asarray(rows)], None, len(sites)) > 0

    table, places = estimate.table, sites[["site_id", "file", "row"]]
    findings.add_each(
        UNKNOWN_TYPE,
        places[in_any_year(table["co2e_t"].notna()) & (sites["type"] == "unknown")],
        "The flow type is unknown, so the site takes the highest MCF, that of surface flow. "
        "Its CH4 may be far too high: set its `type`.",
    )
    for gas in GASES:
        findings.add_each(
            NO_LOAD,
            places[in_any_year(table[f"{gas}_reason"].cat.codes == coverage.NO_DATA)],
            f"{gas.upper()} is not estimated (NE): the site has no load. Give a measured "
            "load, a flow and concentration, or for domestic sewage a population or capacity.",
        )
        full = at_full_capacity(site_years, estimate.loads, estimate.method, gas)
        _capacity_caveat(
            in_any_year(full & table[f"{gas}_kg"].notna()).sum(), estimate, gas, findings
        )
    no_protein = in_any_year(table["n2o_reason"].cat.codes == coverage.NO_PROTEIN)
    _protein_caveat(no_protein.sum(), estimate, findings)


def _capacity_caveat(
    uncalibrated_sites: int, estimate: Estimate, gas: str, findings: Findings
) -> None:
    by_year = estimate.loads.parameters
    calibrated = by_year[f"{gas}_calibrated_on"] > 0
    if uncalibrated_sites:
        advice = 'Set `utilisation` to a number, or to "calibrate" if some loads are measured.'
        if estimate.method.parameters.utilisation == "calibrate":
            advice = (
                f"Calibration needs {FEWEST_CALIBRATION_SITES} sites with both a capacity and a "
                "measured load; set `utilisation` to a number instead."
            )
        if calibrated.any():
            years = ", ".join(map(str, by_year.index[~calibrated]))
            advice += f" Only {years} could not be calibrated, which distorts the trend."
        findings.add(
            UNCALIBRATED,
            f"{gas.upper()} of {counted(uncalibrated_sites, 'site')} assumes a load of the full "
            f"design capacity, which usually overstates it. {advice}",
        )
    columns = by_year.index, by_year[f"{gas}_utilisation"], by_year[f"{gas}_calibrated_on"]
    for year, utilisation, sites in zip(*columns, strict=True):
        if sites:
            findings.add(
                CALIBRATED,
                f"{gas.upper()}, {year}: {sites:,} measured sites receive {utilisation:.1%} of "
                "their capacity.",
            )


def _protein_caveat(sites_without: int, estimate: Estimate, findings: Findings) -> None:
    method, setting = estimate.method, "Set `protein_kg_person_year` under [parameters]."
    if sites_without:
        findings.add(
            NO_PROTEIN,
            f"N2O of {counted(sites_without, 'site')} is not estimated (NE): Reedbed has no "
            f"protein supply for {country_name(method.country)}. {setting}",
        )
    used = estimate.table["n2o_basis"].isin(list(PEOPLE_COLUMNS)).any()
    if used and method.default_protein and not method.parameters.protein_kg_person_year:
        findings.add(
            DEFAULT_PROTEIN,
            f"Nitrogen rests on FAO's protein supply for 2017, {method.default_protein.value:g} g "
            f"a person a day, which is a poor guide to early years. {setting}",
        )
