"""Findings on what an estimate assumes, and what it leaves out."""

from fleet.estimate import bases, coverage
from fleet.estimate.emissions import Estimate
from fleet.estimate.loads import FEWEST_CALIBRATION_SITES, calibration, lacks_term
from fleet.names import GASES
from fleet.tables import quantity
from gis.core.findings import Findings, FindingType, counted
from gis.countries import country_name

UNKNOWN_TYPE = FindingType(
    "warning", "unknown-type", "Sites of unknown flow type, taken as surface flow"
)
HYBRID_SPLIT = FindingType("warning", "hybrid-split", "Hybrids whose split is a guess")
PARAMETER_UNUSED = FindingType(
    "warning", "parameter-unused", "A value that the edition does not use"
)
NO_LOAD = FindingType("warning", "no-load", "Gases not estimated, because the site has no load")
NO_PROTEIN = FindingType(
    "warning", "no-protein", "N2O not estimated, because there is no protein supply"
)
DEFAULT_PROTEIN = FindingType("note", "default-protein", "The protein supply is a default")
UNCALIBRATED = FindingType(
    "warning", "uncalibrated-capacity", "Design capacity stands in for the load"
)
CALIBRATED = FindingType("note", "calibrated-capacity", "Capacity was calibrated on measured loads")


def add_caveats(estimate: Estimate, findings: Findings) -> None:
    """Report the sites with a guessed type, no load, an assumed capacity use or default protein."""
    fleet, in_any_year = estimate.fleet, estimate.fleet.sites_with
    table, places = estimate.table, fleet.sites[["site_id", "file", "row"]]
    unknown = in_any_year(table["co2e_t"].notna() & fleet.guessed("unknown"))
    for rows, advice in (
        (fleet.sites["listed"], "run `reedbed survey`"),
        (~fleet.sites["listed"], "state an expert's `mix` under [survey]"),
    ):
        findings.add_each(
            UNKNOWN_TYPE,
            places[unknown & rows],
            "The flow type is unknown, so the site takes the highest MCF, that of surface flow. "
            f"Its CH4 may be far too high: set its `type`, or {advice}.",
        )
    findings.add_each(
        HYBRID_SPLIT,
        places[in_any_year(table["co2e_t"].notna() & fleet.guessed("hybrid"))],
        "The site is a hybrid with no shares, so it is taken as half vertical and half horizontal "
        "flow. That is a guess: give `share_vssf` and `share_hssf`.",
    )
    for name, given in estimate.method.parameters:
        if given and lacks_term(estimate.method, name):
            message = f"{estimate.method.edition} has no `{name}`, so that value is not used."
            findings.add(PARAMETER_UNUSED, message)
    for gas in GASES:
        _no_load_caveat(estimate, gas, findings)
        _capacity_caveat(
            in_any_year(table[f"{gas}_at_full_capacity"]).sum(), estimate, gas, findings
        )
    no_protein = in_any_year(table["n2o_reason"].cat.codes == coverage.NO_PROTEIN)
    _protein_caveat(no_protein.sum(), estimate, findings)


def _no_load_caveat(estimate: Estimate, gas: str, findings: Findings) -> None:
    fleet, sewage = estimate.fleet, bases.first_formula(bases.SEWAGE, gas)
    no_load = estimate.table[f"{gas}_reason"].cat.codes == coverage.NO_DATA
    if not no_load.any():
        return
    has_flow = (quantity(fleet.site_years, bases.FLOW.column) > 0) & fleet.site_years[
        "wastewater"
    ].isin(sewage.wastewater)
    advice = {
        "the site has no load. Give a measured load, a flow and concentration, or for domestic "
        "sewage a population or capacity.": ~has_flow,
        f"the site has only a flow. Add `{sewage.cited[0].national}`, the national strength of "
        "raw sewage, under [parameters].": has_flow,
    }
    for words, rows in advice.items():
        sites = fleet.sites[["site_id", "file", "row"]][fleet.sites_with(no_load & rows)]
        findings.add_each(NO_LOAD, sites, f"{gas.upper()} is not estimated (NE): {words}")


def _capacity_caveat(
    uncalibrated_sites: int, estimate: Estimate, gas: str, findings: Findings
) -> None:
    by_year = estimate.parameters
    calibrated = by_year[f"{gas}_calibrated_on"] > 0
    if uncalibrated_sites:
        advice = (
            f"Calibration needs {FEWEST_CALIBRATION_SITES} sites with both a capacity and a "
            "measured load; set `utilisation` to a number instead."
        )
        measured = calibration(estimate.fleet, estimate.method, gas).calibrated_on.max()
        if measured and estimate.method.parameters.utilisation is None:
            advice = (
                f'{measured:,} sites have a measured load too, so add utilisation = "calibrate" '
                "under [parameters]."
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
    used = estimate.table["n2o_basis"].isin(bases.bases_with(bases.PROTEIN)).any()
    if (
        used
        and (default := method.default("protein"))
        and not method.parameters.protein_kg_person_year
    ):
        findings.add(
            DEFAULT_PROTEIN,
            f"Nitrogen uses FAO's protein supply for 2017, {default.value:g} g "
            f"a person a day, which is a poor guide to early years. {setting}",
        )
