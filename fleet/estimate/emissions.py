"""`evaluate`: from a prepared fleet and a method to CH4, N2O and CO2e."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fleet.estimate import bases, coverage
from fleet.estimate import equations as eq
from fleet.estimate.loads import Loads, compute_loads, fitting_formulas, multiplier_of
from fleet.estimate.terms import Cited, Product
from fleet.factors.assign import EmissionFactors, assign_factors
from fleet.factors.method import Method
from fleet.names import GASES, LOAD_COLUMNS, ORGANIC_UNITS
from fleet.prepared import Fleet
from gis.core.arrays import Floats, Ints, Mask, sum_by
from gis.core.findings import Findings


def evaluate(fleet: Fleet, method: Method, findings: Findings | None = None) -> "Estimate":
    """Apply a method to a fleet. The reported result, each edition and each what-if is one call."""
    loads = {gas: compute_loads(fleet, method, gas) for gas in GASES}
    return Estimate(fleet, method, loads, assign_factors(fleet, method, findings or Findings()))


@dataclass(frozen=True)
class Estimate:
    """One method's result. Each table is worked out when first asked for."""

    fleet: Fleet
    method: Method
    loads: Mapping[str, Loads]
    """By gas."""
    factors: EmissionFactors

    @cached_property
    def kg(self) -> dict[str, Floats]:
        """By gas: each site-year's emission, or NaN where it is not estimated."""
        factors, case = self.factors, self.factors.cases.of_row
        organics, nitrogen = (
            np.where(self._coverage[gas] == coverage.ESTIMATED, self.loads[gas].kg, np.nan)
            for gas in GASES
        )
        ef = self.with_own_bo(factors.methane_factor("bo_bod"), factors.methane_factor("bo_cod"))
        vcf, tcf = (factors.by_flow(name)[case, 0] for name in ("vcf", "tcf"))
        return {
            "ch4": eq.methane_kg(organics, ef, vcf, tcf),
            "n2o": eq.nitrous_oxide_kg(nitrogen, factors.mean("ef_n2o")[case]),
        }

    def with_own_bo(self, per_bod: np.ndarray, per_cod: np.ndarray) -> np.ndarray:
        """Give each site-year the value of its factor case that suits the unit of its load."""
        case = self.factors.cases.of_row
        return np.where(self.loads["ch4"].substance == "COD", per_cod[case], per_bod[case])

    @cached_property
    def national(self) -> pd.DataFrame:
        """A row for each `year`, with the fleet's `ch4_kg`, `n2o_kg` and `co2e_t`."""
        fleet = self.fleet
        ch4, n2o = (sum_by(fleet.year_position, self.kg[gas], len(fleet.years)) for gas in GASES)
        totals = {"ch4_kg": ch4, "n2o_kg": n2o, "co2e_t": self.method.co2e_t(ch4, n2o)}
        return pd.DataFrame({"year": fleet.years, **totals})

    @cached_property
    def table(self) -> pd.DataFrame:
        """By site-year; see RESULTS. A gas that is not estimated has no load, and tier 0."""
        factors, columns = self.factors, dict[str, Any]()
        factor_tier = {
            "ch4": self.with_own_bo(factors.tier("bo_bod", "mcf"), factors.tier("bo_cod", "mcf")),
            "n2o": factors.tier("ef_n2o")[factors.cases.of_row],
        }
        for gas, loads in self.loads.items():
            reason = self._reasons(gas)
            estimated = reason == coverage.ESTIMATED
            tier = np.maximum(factor_tier[gas], loads.is_national + np.int8(1))
            columns |= {
                f"{gas}_basis": pd.Series(loads.basis).where(estimated),
                LOAD_COLUMNS[gas]: np.where(estimated, loads.kg, np.nan),
                f"{gas}_kg": self.kg[gas],
                f"{gas}_tier": tier * estimated,
                f"{gas}_notation": coverage.notation_keys(reason),
                f"{gas}_reason": pd.Categorical.from_codes(reason, list(coverage.REASONS)),
                f"{gas}_at_full_capacity": loads.at_full_capacity & estimated,
                f"{gas}_held": (loads.years_held > 0) & estimated,
            }
        unit = pd.Series(self.loads["ch4"].substance.set_categories(ORGANIC_UNITS))
        columns["tow_unit"] = unit.where(~np.isnan(self.kg["ch4"]))
        columns["co2e_t"] = self.method.co2e_t(self.kg["ch4"], self.kg["n2o"])
        return pd.DataFrame(columns, copy=False)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """By year: the nitrogen per person, all that may be a national value, and utilisation."""
        years = self.fleet.years
        terms: dict[str, Cited | Product] = {bases.N_PER_PERSON.parameter: bases.N_PER_PERSON}
        terms |= bases.NATIONAL_TERMS
        sewered = {"collected": True}
        columns: dict[str, np.ndarray] = {
            name: multiplier_of(term, sewered, self.method, years).values
            for name, term in terms.items()
        }
        for gas, loads in self.loads.items():
            columns[f"{gas}_utilisation"] = loads.capacity_use.share
            columns[f"{gas}_calibrated_on"] = loads.capacity_use.calibrated_on
        return pd.DataFrame(columns, index=pd.Index(years, name="year"))

    @cached_property
    def _coverage(self) -> dict[str, Ints]:
        cases = self.factors.cases
        of_case = coverage.coverage(cases.table, self.method.edition)
        return {gas: reason[cases.of_row] for gas, reason in zip(GASES, of_case, strict=True)}

    def _reasons(self, gas: str) -> Ints:
        reason = self._coverage[gas].copy()
        no_load = (reason == coverage.ESTIMATED) & np.isnan(self.loads[gas].kg)
        reason[no_load] = coverage.NO_DATA
        reason[no_load & self._needs_protein(gas)] = coverage.NO_PROTEIN
        return reason

    def _needs_protein(self, gas: str) -> Mask:
        of_case = [
            any(bases.PROTEIN in formula.cited for _, formula in formulas)
            for _, formulas in fitting_formulas(self.fleet, gas)
        ]
        return np.array(of_case, dtype=bool)[self.fleet.load_cases.of_row]
