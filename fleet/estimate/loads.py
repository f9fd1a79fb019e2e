"""The pipeline's `loads` step: each gas takes the first basis that a site has data for."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, starmap

import numpy as np
import pandas as pd

from fleet.estimate import bases
from fleet.estimate.bases import Candidate
from fleet.estimate.equations import DAYS_PER_YEAR
from fleet.estimate.utilisation import utilisation_by_year
from fleet.factors.method import Method
from fleet.names import BASES, ORGANIC_UNITS
from gis.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Loads:
    table: pd.DataFrame
    """By site-year: `tow_kg`, `tow_unit`, `ch4_basis`, `n_kg`, `n2o_basis`, covered or not."""
    parameters: pd.DataFrame
    """By year: the BOD, protein and nitrogen per person, and each gas's utilisation."""


def compute_loads(
    sites: pd.DataFrame, site_years: pd.DataFrame, years: Ints, method: Method
) -> Loads:
    rows = bases.Rows(sites, site_years)
    year = np.searchsorted(years, site_years["year"].to_numpy())
    parameters: dict[str, np.ndarray] = {
        "bod_g_person_day": method.bod_g_person_day(years),
        "protein_kg_person_year": method.protein_kg_person_year(years),
        "n_kg_person_year": method.n_kg_person_year(years),
    }
    organics = bases.organics_from_people(rows, parameters["bod_g_person_day"][year])
    nitrogen = bases.nitrogen_from_people(rows, parameters["n_kg_person_year"][year])

    in_chapter = rows.of_site(sites["type"] != "bioreactor")
    for gas, by_basis, measured in ("ch4", organics, "bod_kg_day"), ("n2o", nitrogen, "n_kg_day"):
        at_capacity_kg = np.where(in_chapter, by_basis.get("capacity", np.nan), np.nan)
        utilisation, calibrated_on = utilisation_by_year(
            method.parameters.utilisation,
            rows[measured] * DAYS_PER_YEAR,
            at_capacity_kg,
            year,
            years,
        )
        parameters |= {f"{gas}_utilisation": utilisation, f"{gas}_calibrated_on": calibrated_on}
        if "capacity" in by_basis:
            by_basis["capacity"] *= utilisation[year]

    tow_kg, ch4_basis, unit = _first_given(len(year), bases.organics_at_inlet(rows), organics)
    n_kg, n2o_basis, _ = _first_given(len(year), bases.nitrogen_at_inlet(rows), nitrogen)
    table = {
        "tow_kg": tow_kg,
        "tow_unit": pd.Categorical.from_codes(unit, ORGANIC_UNITS),
        "ch4_basis": pd.Categorical.from_codes(ch4_basis, BASES),
        "n_kg": n_kg,
        "n2o_basis": pd.Categorical.from_codes(n2o_basis, BASES),
    }
    by_year = pd.DataFrame(parameters, index=pd.Index(years, name="year"))
    return Loads(pd.DataFrame(table, copy=False), by_year)


def _first_given(
    count: int, at_inlet: Iterable[Candidate], from_people: dict[str, Floats]
) -> tuple[Floats, Ints, Ints]:
    """The first load above zero, with the codes of its basis and unit; -1 where there is none."""
    load_kg = np.full(count, np.nan)
    basis, unit = np.full((2, count), -1, dtype=np.int8)
    for candidate in chain(at_inlet, starmap(Candidate, from_people.items())):
        take = (basis < 0) & (candidate.load_kg > 0)
        np.copyto(load_kg, candidate.load_kg, where=take)
        np.copyto(unit, candidate.unit, where=take, casting="unsafe")
        basis[take] = BASES.index(candidate.basis)
    return load_kg, basis, unit
