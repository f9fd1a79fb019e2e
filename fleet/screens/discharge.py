"""The people whom wetlands serve, as the general wastewater equations would count them.

Under the 2019 Refinement they leave the N2O of centralised plants, and stay in for discharge.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleet.catchments.served import serves_people
from fleet.estimate import bases
from fleet.estimate import equations as eq
from fleet.estimate.emissions import Estimate
from fleet.estimate.loads import unit_load_kg
from fleet.factors.catalogue import default_values
from fleet.tables import quantity
from fleet.totals.areas import Areas
from gis.core.arrays import Floats, Mask

EDITION = "ipcc-2019"
# The Refinement's tables of removal have no row for wetlands (choice).
REMOVAL_LEVEL = "secondary"
DISCHARGE_FACTORS = ("ef_discharge_ch4", "ef_discharge_n2o")


def people_equivalents(estimate: Estimate) -> Floats:
    """By site-year: the p.e. that would give the organics counted, as BOD or as COD."""
    organics, per_pe = estimate.loads["ch4"], bases.first_formula(bases.LOAD_PE, "ch4")
    per_bod = np.where(organics.substance == "COD", default_values("cod_per_bod")["all"], 1)
    return organics.kg / per_bod / unit_load_kg(estimate.fleet, estimate.method, per_pe)


def wetland_only(site_years: pd.DataFrame) -> Mask:
    """Mark the site-years in which a wetland is the only treatment of people's sewage."""
    return serves_people(site_years) & (site_years["pretreatment"] == "none").to_numpy()


def raw_load_kg(estimate: Estimate, gas: str) -> Floats:
    """By site-year: the default BOD or nitrogen of its people, else of its p.e.

    The BOD is without I, as in the Refinement's Eq. 6.3D.
    """
    fleet, method = estimate.fleet, estimate.method
    per_person = bases.first_formula(bases.POPULATION, gas)
    terms = tuple(term for term in per_person.terms if term != bases.I_FACTOR)
    person_kg = unit_load_kg(fleet, method, replace(per_person, terms=terms))
    pe_kg = unit_load_kg(fleet, method, bases.first_formula(bases.LOAD_PE, gas))
    people = quantity(fleet.site_years, "population_served")
    return np.where(people > 0, people * person_kg, people_equivalents(estimate) * pe_kg)


def plant_n2o_kg(estimate: Estimate) -> Floats:
    """By site-year: the N2O that its people would give at a centralised plant (Eq. 6.9)."""
    return eq.nitrous_oxide_kg(raw_load_kg(estimate, "n2o"), default_values("ef_plant_n2o")["all"])


def discharge_totals(estimate: Estimate, areas: Sequence[Areas]) -> pd.DataFrame:
    """By area and year: what is discharged for people with no other treatment, and its emissions.

    It has no rows under the other editions.
    """
    site_years = estimate.fleet.site_years
    chosen = wetland_only(site_years) & (estimate.method.edition == EDITION)
    bod_kg, n_kg = (
        raw_load_kg(estimate, gas)[chosen] * (1 - default_values(removed)[REMOVAL_LEVEL])
        for gas, removed in (("ch4", "organics_removed"), ("n2o", "nitrogen_removed"))
    )
    ch4_kg = bod_kg * default_values("ef_discharge_ch4")["all"]
    n2o_kg = eq.nitrous_oxide_kg(n_kg, default_values("ef_discharge_n2o")["all"])
    rows = site_years[["site", "year", "listed"]][chosen]
    values = {
        "listed": rows["listed"].to_numpy(),
        "bod_kg": bod_kg,
        "n_kg": n_kg,
        "ch4_kg": ch4_kg,
        "n2o_kg": n2o_kg,
        "co2e_t": estimate.method.co2e_t(ch4_kg, n2o_kg),
    }
    table = pd.concat([level.sums(rows, values) for level in areas])
    table = table[table["sites"] > 0].reset_index(drop=True)
    return table.assign(sites=table["listed"].astype(int)).drop(columns="listed")
