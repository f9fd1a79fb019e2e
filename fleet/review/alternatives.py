"""The national total under another edition, under Tier 1, and under what-if assumptions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleet.estimate import equations as eq
from fleet.estimate.coverage import ESTIMATED, coverage
from fleet.estimate.emissions import Estimate, at_full_capacity
from fleet.estimate.loads import Loads, compute_loads
from fleet.factors.assign import assign_factors
from fleet.factors.catalogue import default_values
from fleet.factors.method import Method
from fleet.factors.settings import Parameters
from fleet.names import (
    BASES,
    EDITIONS,
    FLOW_TYPES,
    GASES,
    LOAD_COLUMNS,
    PEOPLE_COLUMNS,
    RESIDENT_BASES,
    SHARE_COLUMNS,
)
from fleet.totals.roll_up import EMISSIONS
from gis.core.arrays import sum_by
from gis.core.findings import Findings

AS_TYPE = {
    "SF": "Unknown types are surface flow",
    "HSSF": "Unknown types are horizontal flow",
    "VSSF": "Unknown types are vertical flow",
}
CALIBRATED = "Capacity is calibrated on the measured sites"
FRENCH_MEDIAN = "Capacity is used as at the median French reed bed"


def national_totals(
    sites: pd.DataFrame, site_years: pd.DataFrame, loads: Loads, method: Method
) -> pd.DataFrame:
    """`year` and the emissions that a whole run would give, without its tables and findings."""
    site, years = site_years["site"].to_numpy(), loads.parameters.index.to_numpy()
    factors = assign_factors(sites, method, Findings())
    ch4_in, n2o_in = (
        np.where(reason == ESTIMATED, 1, np.nan) for reason in coverage(sites, method.edition)
    )
    vcf, tcf = (factors.values(name)[:, 0] for name in ("vcf", "tcf"))
    per_bod, per_cod = (
        eq.methane_kg(ch4_in, factors.mean(bo, "mcf"), vcf, tcf) for bo in ("bo_bod", "bo_cod")
    )
    per_tow, as_cod = per_bod[site], (loads.table["tow_unit"] == "COD").to_numpy()
    per_tow[as_cod] = per_cod[site[as_cod]]
    per_n = eq.nitrous_oxide_kg(n2o_in, factors.mean("ef_n2o"))[site]
    offset, span = site_years["year"].to_numpy() - years[0], years[-1] - years[0] + 1
    ch4_kg, n2o_kg = (
        sum_by(offset, loads.table[load].to_numpy() * per_kg, span)[years - years[0]]
        for load, per_kg in (("tow_kg", per_tow), ("n_kg", per_n))
    )
    totals = {"ch4_kg": ch4_kg, "n2o_kg": n2o_kg, "co2e_t": method.co2e_t(ch4_kg, n2o_kg)}
    return pd.DataFrame({"year": years, **totals})


def editions(
    sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate, reported: pd.DataFrame
) -> pd.DataFrame:
    """What each edition gives with the project's own national values."""
    tables = {estimate.method.edition: reported}
    for edition in (edition for edition in EDITIONS if edition not in tables):
        method = replace(estimate.method, edition=edition)
        loads = _rescaled(site_years, estimate.loads, method, keep_utilisation=True)
        tables[edition] = national_totals(sites, site_years, loads, method)
    table = pd.concat([tables[name].assign(edition=name) for name in EDITIONS], ignore_index=True)
    return table[["edition", "year", *EMISSIONS]]


def tier1_totals(sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate) -> pd.DataFrame:
    """With defaults alone. A national protein supply stays where there is no default."""
    given = estimate.method.parameters
    parameters = Parameters(
        garbage_disposal=given.garbage_disposal,
        protein_kg_person_year=(
            None if estimate.method.default_protein else given.protein_kg_person_year
        ),
    )
    method = replace(estimate.method, parameters=parameters, factors=())
    loads = _rescaled(site_years, estimate.loads, method, keep_utilisation=False)
    return national_totals(sites, site_years, loads, method)


def _rescaled(
    site_years: pd.DataFrame, loads: Loads, method: Method, *, keep_utilisation: bool
) -> Loads:
    """The loads with another method's BOD and nitrogen per person, which change no basis."""
    old, table = loads.parameters, loads.table
    years = old.index.to_numpy()
    per_person = {
        "ch4": (list(RESIDENT_BASES), method.bod_g_person_day, "bod_g_person_day"),
        "n2o": (list(PEOPLE_COLUMNS), method.n_kg_person_year, "n_kg_person_year"),
    }
    for gas, (bases, new, name) in per_person.items():
        scale = np.where(np.isin(BASES, bases), (new(years) / old[name].to_numpy())[:, None], 1)
        capacity = scale[:, BASES.index("capacity")]
        if keep_utilisation:
            # A calibrated load follows the measured ones, whatever a person is taken to give.
            capacity[old[f"{gas}_calibrated_on"] > 0] = 1.0
        else:
            capacity /= old[f"{gas}_utilisation"].to_numpy()
        if (scale != 1).any():
            by_year = np.ones((years[-1] + 1, len(BASES)))
            by_year[years] = scale
            basis, column = table[f"{gas}_basis"].cat.codes.to_numpy(), LOAD_COLUMNS[gas]
            of_row = by_year[site_years["year"].to_numpy(), basis]
            table = table.assign(**{column: table[column] * of_row})
    return Loads(table, old)


def what_if(sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate) -> pd.DataFrame:
    """The last year's total with each open question answered in turn."""
    method, of_year = estimate.method, estimate.loads.parameters.iloc[-1:]
    last = (site_years["year"] == of_year.index[0]).to_numpy()
    rows = site_years[last].reset_index(drop=True)
    loads = Loads(estimate.loads.table[last].reset_index(drop=True), of_year)
    totals = {}
    unknown = sites["type"] == "unknown"
    if unknown.to_numpy()[rows["site"][rows["co2e_t"].notna()]].any():
        for flow, scenario in AS_TYPE.items():
            shares = {
                column: sites[column].mask(unknown, float(other == flow))
                for column, other in zip(SHARE_COLUMNS, FLOW_TYPES, strict=True)
            }
            typed = sites.assign(type=sites["type"].mask(unknown, flow), **shares)
            totals[scenario] = national_totals(typed, rows, loads, method)
    full = {gas: at_full_capacity(rows, loads, method, gas) for gas in GASES}
    gases = [gas for gas in full if (full[gas] & rows[f"{gas}_kg"].notna()).any()]
    if gases:
        scenario, lighter = _lighter_loads(sites, rows, loads, method, gases)
        totals[scenario] = national_totals(sites, rows, lighter, method)
    table = [(scenario, *total.loc[0, list(EMISSIONS)]) for scenario, total in totals.items()]
    kinds = {"scenario": "str", **dict.fromkeys(EMISSIONS, float)}
    return pd.DataFrame(table, columns=list(kinds)).astype(kinds)


def _lighter_loads(
    sites: pd.DataFrame, rows: pd.DataFrame, loads: Loads, method: Method, gases: list[str]
) -> tuple[str, Loads]:
    """The loads with `gases` calibrated, or at the French median where too few are measured."""
    asked = method.parameters.model_copy(update={"utilisation": "calibrate"})
    years = loads.parameters.index.to_numpy()
    calibrated = compute_loads(sites, rows, years, replace(method, parameters=asked))
    borrowed = [gas for gas in gases if not calibrated.parameters[f"{gas}_calibrated_on"].any()]
    median = default_values("bod_per_pe_of_capacity")["FR"] / default_values("bod_per_pe")["all"]
    table = calibrated.table
    for gas in borrowed:
        table.loc[table[f"{gas}_basis"] == "capacity", LOAD_COLUMNS[gas]] *= median
    french = f"{FRENCH_MEDIAN} ({median:.0%})"
    if not borrowed:
        return CALIBRATED, calibrated
    if not calibrated.parameters.filter(like="calibrated_on").any(axis=None):
        return french, calibrated
    return f"{french} for {borrowed[0].upper()}, and calibrated for the other gas", calibrated
