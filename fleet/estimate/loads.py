"""Each site's yearly organics and nitrogen, from the best basis that it has data for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleet.estimate import equations as eq
from fleet.estimate.utilisation import utilisation_by_year
from fleet.factors.catalogue import default_values
from fleet.factors.method import Method
from fleet.register.site_years import quantity
from fleet.terms import BASES
from gis.arrays import Floats, Ints, Mask

ORGANIC_UNITS = ("BOD", "COD")
BOD, COD = range(2)
# The bases that start from people, and the column that holds them.
PEOPLE_COLUMNS = {
    "population": "population",
    "load_pe": "load_pe",
    "catchment": "catchment_people",
    "capacity": "capacity_pe",
}

Candidate = tuple[str, Floats, Ints | int]


@dataclass(frozen=True)
class Loads:
    table: pd.DataFrame
    """By site-year: `tow_kg`, `tow_unit`, `ch4_basis`, `n_kg`, `n2o_basis`, covered or not."""
    parameters: pd.DataFrame
    """By year: the BOD, protein and nitrogen per person, and each gas's utilisation."""


@dataclass(frozen=True)
class _Rows:
    """The site-years, with the site's own attributes at hand."""

    sites: pd.DataFrame
    site_years: pd.DataFrame

    def __getitem__(self, column: str) -> Floats:
        return quantity(self.site_years, column)

    def has(self, *columns: str) -> bool:
        return any(column in self.site_years for column in columns)

    def of_site(self, values: pd.Series | np.ndarray) -> np.ndarray:
        return np.asarray(values)[self.site_years["site"].to_numpy()]

    def treats(self, wastewater: str) -> Mask:
        return self.of_site(self.sites["wastewater"] == wastewater)

    def factor(self, name: str, column: str) -> Floats:
        """The default that each site's value in `column` selects."""
        return self.of_site(self.sites[column].map(default_values(name)).astype(float))

    @cached_property
    def domestic(self) -> Mask:
        return self.treats("domestic")

    @cached_property
    def co_discharge(self) -> Floats:
        values = default_values("co_discharge")
        return self.of_site(
            np.where(self.sites["collected"], values["collected"], values["uncollected"])
        )

    def reaching_wetland(self, removed: str) -> Floats:
        """The share of a domestic load that pretreatment leaves; NaN for other wastewater."""
        return np.where(self.domestic, 1 - self.factor(removed, "pretreatment"), np.nan)


def compute_loads(
    sites: pd.DataFrame, site_years: pd.DataFrame, years: Ints, method: Method
) -> Loads:
    rows = _Rows(sites, site_years)
    year = np.searchsorted(years, site_years["year"].to_numpy())
    bod_g_day, n_kg_year = method.bod_g_person_day(years), method.n_kg_person_year(years)
    from_people = {
        "ch4": _organics_from_people(rows, bod_g_day[year]),
        "n2o": _nitrogen_from_people(rows, n_kg_year[year]),
    }
    parameters = pd.DataFrame(
        {
            "bod_g_person_day": bod_g_day,
            "protein_kg_person_year": method.protein_kg_person_year(years),
            "n_kg_person_year": n_kg_year,
        },
        index=pd.Index(years, name="year"),
    )
    in_chapter = rows.of_site(sites["type"] != "bioreactor")
    for gas, measured in (("ch4", "bod_kg_day"), ("n2o", "n_kg_day")):
        at_capacity = np.where(in_chapter, from_people[gas].get("capacity", np.nan), np.nan)
        utilisation, calibrated_on = utilisation_by_year(
            method.parameters.utilisation,
            rows[measured] * eq.DAYS_PER_YEAR,
            at_capacity,
            year,
            years,
        )
        parameters[f"{gas}_utilisation"] = utilisation
        parameters[f"{gas}_calibrated_on"] = calibrated_on
        if "capacity" in from_people[gas]:
            from_people[gas]["capacity"] *= utilisation[year]

    tow_kg, ch4_basis, unit = _first_given(len(year), _organics(rows, from_people["ch4"]))
    n_kg, n2o_basis, _ = _first_given(len(year), _nitrogen(rows, from_people["n2o"]))
    table = {
        "tow_kg": tow_kg,
        "tow_unit": pd.Categorical.from_codes(unit, ORGANIC_UNITS),
        "ch4_basis": pd.Categorical.from_codes(ch4_basis, BASES),
        "n_kg": n_kg,
        "n2o_basis": pd.Categorical.from_codes(n2o_basis, BASES),
    }
    return Loads(pd.DataFrame(table, copy=False), parameters)


def _first_given(count: int, candidates: Iterable[Candidate]) -> tuple[Floats, Ints, Ints]:
    """The first load above zero, with the codes of its basis and unit; -1 where there is none."""
    load_kg = np.full(count, np.nan)
    basis, unit = np.full((2, count), -1, dtype=np.int8)
    for name, candidate_kg, candidate_unit in candidates:
        take = (basis < 0) & (candidate_kg > 0)
        np.copyto(load_kg, candidate_kg, where=take)
        np.copyto(unit, candidate_unit, where=take, casting="unsafe")
        basis[take] = BASES.index(name)
    return load_kg, basis, unit


def _organics(rows: _Rows, from_people: dict[str, Floats]) -> Iterator[Candidate]:
    def preferred(bod: Floats, cod: Floats) -> tuple[Floats, Ints]:
        use_bod = (bod > 0) & (rows.domestic | ~(cod > 0))
        return np.where(use_bod, bod, cod), np.where(use_bod, BOD, COD)

    if rows.has("bod_kg_day", "cod_kg_day"):
        kg_day, unit = preferred(rows["bod_kg_day"], rows["cod_kg_day"])
        yield "measured", kg_day * eq.DAYS_PER_YEAR, unit
    if rows.has("flow_m3_day"):
        mg_l, unit = preferred(rows["bod_mg_l"], rows["cod_mg_l"])
        yield "flow", eq.flow_load_kg(mg_l * eq.KG_M3_PER_MG_L, rows["flow_m3_day"]), unit
    yield from (("production", kg, COD) for kg in _from_industry(rows, "industry_cod"))
    yield from ((basis, kg, BOD) for basis, kg in from_people.items())


def _nitrogen(rows: _Rows, from_people: dict[str, Floats]) -> Iterator[Candidate]:
    if rows.has("n_kg_day"):
        yield "measured", rows["n_kg_day"] * eq.DAYS_PER_YEAR, 0
    if rows.has("flow_m3_day"):
        yield "flow", eq.flow_load_kg(rows["n_mg_l"] * eq.KG_M3_PER_MG_L, rows["flow_m3_day"]), 0
    yield from (("production", kg, 0) for kg in _from_industry(rows, "industry_n"))
    if rows.has("flow_m3_day", "landfill_area_m2"):
        yield "production", _leachate_nitrogen(rows), 0
    yield from ((basis, kg, 0) for basis, kg in from_people.items())


def _from_industry(rows: _Rows, concentration: str) -> Iterator[Floats]:
    if rows.sites["industry"].notna().any():
        kg_m3 = np.where(rows.treats("industrial"), rows.factor(concentration, "industry"), np.nan)
        water_m3_t = rows.factor("industry_water", "industry")
        yield eq.production_load_kg(rows["production_t_year"], water_m3_t, kg_m3)
        yield eq.flow_load_kg(kg_m3, rows["flow_m3_day"])


def _leachate_nitrogen(rows: _Rows) -> Floats:
    share_of_rain = default_values("leachate_share_of_rain")["all"]
    from_rain = eq.leachate_m3_day(rows["landfill_area_m2"], rows["rain_mm_year"], share_of_rain)
    flow_m3_day = np.where(rows["flow_m3_day"] > 0, rows["flow_m3_day"], from_rain)
    own_kg_m3 = rows["n_mg_l"] * eq.KG_M3_PER_MG_L
    kg_m3 = np.where(own_kg_m3 > 0, own_kg_m3, default_values("leachate_n")["all"])
    return np.where(rows.treats("leachate"), eq.flow_load_kg(kg_m3, flow_m3_day), np.nan)


def _organics_from_people(rows: _Rows, bod_g_day: Floats) -> dict[str, Floats]:
    remaining = rows.reaching_wetland("organics_removed")
    per_equivalent = default_values("bod_per_pe")["all"], 1.0
    return {
        basis: remaining
        * eq.domestic_organics_kg(
            rows[column],
            *(per_equivalent if column.endswith("_pe") else (bod_g_day, rows.co_discharge)),
        )
        for basis, column in PEOPLE_COLUMNS.items()
        if rows.has(column)
    }


def _nitrogen_from_people(rows: _Rows, n_kg_year: Floats) -> dict[str, Floats]:
    remaining = rows.reaching_wetland("nitrogen_removed")
    return {
        basis: remaining
        * eq.domestic_nitrogen_kg(
            rows[column], n_kg_year, 1.0 if column.endswith("_pe") else rows.co_discharge
        )
        for basis, column in PEOPLE_COLUMNS.items()
        if rows.has(column)
    }
