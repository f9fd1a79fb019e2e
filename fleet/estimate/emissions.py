"""Loads and factors to CH4, N2O and CO2e."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.estimate import coverage
from fleet.estimate import equations as eq
from fleet.estimate.loads import Loads
from fleet.factors.assign import SiteFactors, assign_factors
from fleet.factors.method import Method
from fleet.names import PEOPLE_COLUMNS, RESIDENT_BASES
from fleet.series.site_years import quantity
from gis.core.arrays import Ints, Mask
from gis.core.findings import Findings


@dataclass(frozen=True)
class Estimate:
    """One method's result."""

    method: Method
    loads: Loads
    factors: SiteFactors
    table: pd.DataFrame
    """By site-year: `ch4_kg`, `n2o_kg`, `co2e_t`, the load columns, and for each gas its `_tier`,
    `_notation` and `_reason`. A gas that is not estimated has no load or basis here, and tier 0."""


def compute_emissions(
    sites: pd.DataFrame, site_years: pd.DataFrame, loads: Loads, method: Method, findings: Findings
) -> Estimate:
    site, given = site_years["site"].to_numpy(), loads.table
    factors = assign_factors(sites, method, findings)
    ch4_reason, n2o_reason = _reasons(sites, site_years, loads, method)
    has_ch4, has_n2o = ch4_reason == coverage.ESTIMATED, n2o_reason == coverage.ESTIMATED
    organics = given[["ch4_basis", "tow_kg", "tow_unit"]].where(pd.Series(has_ch4), axis=0)
    nitrogen = given[["n2o_basis", "n_kg"]].where(pd.Series(has_n2o), axis=0)

    as_cod = (given["tow_unit"] == "COD").to_numpy()

    def with_own_bo(of_factors: Callable[..., np.ndarray]) -> np.ndarray:
        """Bo follows the unit of each year's load."""
        per_cod, per_bod = of_factors("bo_cod", "mcf"), of_factors("bo_bod", "mcf")
        return np.where(as_cod, per_cod[site], per_bod[site])

    vcf, tcf = (factors.values(name)[site, 0] for name in ("vcf", "tcf"))
    ch4_kg = eq.methane_kg(organics["tow_kg"].to_numpy(), with_own_bo(factors.mean), vcf, tcf)
    n2o_kg = eq.nitrous_oxide_kg(nitrogen["n_kg"].to_numpy(), factors.mean("ef_n2o")[site])

    ch4_tier = np.maximum(with_own_bo(factors.tier), _load_tier(site_years, loads, method, "ch4"))
    n2o_tier = np.maximum(
        factors.tier("ef_n2o")[site], _load_tier(site_years, loads, method, "n2o")
    )
    results = {
        "ch4_kg": ch4_kg,
        "n2o_kg": n2o_kg,
        "co2e_t": method.co2e_t(ch4_kg, n2o_kg),
        "ch4_tier": ch4_tier * has_ch4,
        "n2o_tier": n2o_tier * has_n2o,
        "ch4_notation": coverage.notation_keys(ch4_reason),
        "n2o_notation": coverage.notation_keys(n2o_reason),
        "ch4_reason": pd.Categorical.from_codes(ch4_reason, list(coverage.REASONS)),
        "n2o_reason": pd.Categorical.from_codes(n2o_reason, list(coverage.REASONS)),
    }
    table = pd.concat([organics, nitrogen, pd.DataFrame(results, copy=False)], axis="columns")
    return Estimate(method, loads, factors, table)


def _reasons(
    sites: pd.DataFrame, site_years: pd.DataFrame, loads: Loads, method: Method
) -> tuple[Ints, Ints]:
    site = site_years["site"].to_numpy()
    ch4, n2o = (reason[site] for reason in coverage.coverage(sites, method.edition))
    ch4[(ch4 == coverage.ESTIMATED) & loads.table["tow_kg"].isna()] = coverage.NO_DATA
    n2o[(n2o == coverage.ESTIMATED) & loads.table["n_kg"].isna()] = coverage.NO_DATA
    if loads.parameters["protein_kg_person_year"].isna().any():
        has_people = np.any(
            [quantity(site_years, name) > 0 for name in PEOPLE_COLUMNS.values()], axis=0
        )
        domestic = (sites["wastewater"] == "domestic").to_numpy()[site]
        n2o[(n2o == coverage.NO_DATA) & has_people & domestic] = coverage.NO_PROTEIN
    return ch4, n2o


def _load_tier(site_years: pd.DataFrame, loads: Loads, method: Method, gas: str) -> Ints:
    """2 where a national parameter went into the load, else 1."""
    stated, basis = method.parameters, loads.table[f"{gas}_basis"]
    national = (basis == "capacity").to_numpy() & ~at_full_capacity(site_years, loads, method, gas)
    if gas == "ch4" and stated.bod_g_person_day:
        national |= basis.isin(RESIDENT_BASES).to_numpy()
    if gas == "n2o" and stated.protein_kg_person_year:
        national |= basis.isin(list(PEOPLE_COLUMNS)).to_numpy()
    return national.astype(np.int8) + 1


def at_full_capacity(site_years: pd.DataFrame, loads: Loads, method: Method, gas: str) -> Mask:
    """Whether a gas's load is design capacity with a utilisation neither stated nor calibrated."""
    if method.parameters.utilisation not in (None, "calibrate"):
        return np.zeros(len(site_years), dtype=bool)
    by_year = loads.parameters[f"{gas}_calibrated_on"]
    on_capacity = (loads.table[f"{gas}_basis"] == "capacity").to_numpy()
    if not by_year.any():
        return on_capacity
    return on_capacity & np.isin(site_years["year"], by_year.index[by_year == 0])
