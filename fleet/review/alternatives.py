"""The national total under another edition, under Tier 1, and under what-if assumptions."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from fleet.estimate.emissions import Estimate, evaluate
from fleet.factors.catalogue import default_values
from fleet.factors.settings import Parameters
from fleet.names import EDITIONS, FLOW_TYPES, GASES, SHARE_COLUMNS
from fleet.prepared import Fleet
from fleet.totals.roll_up import EMISSIONS
from gis.core.arrays import Mask
from gis.core.language import N_, _, as_percent

AS_TYPE = {
    "SF": N_("Unknown types are surface flow"),
    "HSSF": N_("Unknown types are horizontal flow"),
    "VSSF": N_("Unknown types are vertical flow"),
}
HYBRIDS_AS = {
    "HSSF": N_("Hybrids with no shares are all horizontal flow"),
    "VSSF": N_("Hybrids with no shares are all vertical flow"),
}
BOTH = N_("Unknown types are vertical flow, and capacity is used as in the line above")
CALIBRATED = N_("Capacity is calibrated on the measured sites")
FRENCH_MEDIAN = N_("Capacity is used as at the median French reed bed ({share})")
PARTLY_CALIBRATED = {
    "ch4": N_(
        "Capacity is used as at the median French reed bed ({share}) for CH4, and calibrated for "
        "the other gas"
    ),
    "n2o": N_(
        "Capacity is used as at the median French reed bed ({share}) for N2O, and calibrated for "
        "the other gas"
    ),
}


def editions(estimate: Estimate, reported: pd.DataFrame) -> pd.DataFrame:
    """Give the national totals under each edition, with the project's own national values."""
    tables = [
        reported
        if edition == estimate.method.edition
        else evaluate(estimate.fleet, replace(estimate.method, edition=edition)).national
        for edition in EDITIONS
    ]
    return pd.concat(tables, keys=EDITIONS, names=["edition"]).reset_index(0).reset_index(drop=True)


def tier1_totals(estimate: Estimate) -> pd.DataFrame:
    """Give the national totals with defaults alone. A value that has no default stays."""
    method, given = estimate.method, estimate.method.parameters
    parameters = Parameters(
        garbage_disposal=given.garbage_disposal,
        sewage_bod_mg_l=given.sewage_bod_mg_l,
        sewage_n_mg_l=given.sewage_n_mg_l,
        protein_kg_person_year=None if method.default("protein") else given.protein_kg_person_year,
    )
    return evaluate(estimate.fleet, replace(method, parameters=parameters, factors=())).national


def what_if(estimate: Estimate, year: int) -> pd.DataFrame:
    """Give one year's total with each open question answered in turn.

    `key` names the answer, and `scenario_name` turns `scenario` into words.
    """
    table = [
        (year, key, scenario, *other.national.loc[0, list(EMISSIONS)])
        for key, scenario, other in _scenarios(estimate, year)
    ]
    kinds = {"year": int, "key": "str", "scenario": "str", **dict.fromkeys(EMISSIONS, float)}
    return pd.DataFrame(table, columns=list(kinds)).astype(kinds)


def scenario_name(scenario: str) -> str:
    """Word one of `what_if`'s scenarios in the current language."""
    return _(scenario, share=as_percent(f"{100 * _median_utilisation():.0f}"))


def _median_utilisation() -> float:
    return default_values("bod_per_pe_of_capacity")["FR"] / default_values("bod_per_pe")["all"]


def _scenarios(estimate: Estimate, year: int) -> Iterator[tuple[str, str, Estimate]]:
    results = estimate.table[estimate.fleet.site_years["year"] == year].reset_index(drop=True)
    fleet, method = estimate.fleet.in_year(year), estimate.method
    estimated = results["co2e_t"].notna().to_numpy()
    unknown, hybrid = (fleet.guessed(kind) & estimated for kind in ("unknown", "hybrid"))
    for flow, scenario in AS_TYPE.items() if unknown.any() else ():
        yield flow, scenario, evaluate(_as_type(fleet, unknown, flow), method)
    for flow, scenario in HYBRIDS_AS.items() if hybrid.any() else ():
        yield f"hybrid {flow}", scenario, evaluate(_as_type(fleet, hybrid, flow), method)
    if gases := [gas for gas in GASES if results[f"{gas}_at_full_capacity"].any()]:
        asked = method.parameters.model_copy(update={"utilisation": "calibrate"})
        method = replace(method, parameters=asked, assumed_utilisation=_median_utilisation())
        lighter = evaluate(fleet, method)
        yield *_lighter_name(lighter, gases), lighter
        if unknown.any():
            yield "both", BOTH, evaluate(_as_type(fleet, unknown, "VSSF"), method)


def _as_type(fleet: Fleet, chosen: Mask, flow: str) -> Fleet:
    rows = fleet.site_years
    shares = {
        column: rows[column].mask(chosen, float(other == flow))
        for column, other in zip(SHARE_COLUMNS, FLOW_TYPES, strict=True)
    }
    return replace(fleet, site_years=rows.assign(type=rows["type"].mask(chosen, flow), **shares))


def _lighter_name(lighter: Estimate, gases: list[str]) -> tuple[str, str]:
    """Say which of the gases could be calibrated, and which took the French median."""
    assumed = [gas for gas in GASES if lighter.loads[gas].capacity_use.assumed.all()]
    if not set(assumed) & set(gases):
        return "calibrated", CALIBRATED
    if len(assumed) == len(GASES):
        return "median", FRENCH_MEDIAN
    return "partly calibrated", PARTLY_CALIBRATED[assumed[0]]
