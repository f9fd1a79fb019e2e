"""The load that each basis would give, in kg a year. NaN or 0 where a site lacks its data.

A basis that no site has data for is skipped, since a fleet may have millions of site-years.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleet.estimate import equations as eq
from fleet.factors.catalogue import default_values
from fleet.names import PEOPLE_COLUMNS, RESIDENT_BASES
from fleet.series.site_years import quantity
from gis.core.arrays import Floats, Ints, Mask

BOD, COD = range(2)


class Candidate(NamedTuple):
    basis: str
    load_kg: Floats
    unit: Ints | int = BOD
    """For organics, a position in ORGANIC_UNITS."""


@dataclass(frozen=True)
class Rows:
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

    def default(self, name: str, by: str) -> Floats:
        """The default factor that each site's value in the column `by` selects."""
        return self.of_site(self.sites[by].map(default_values(name)).astype(float))

    @cached_property
    def domestic(self) -> Mask:
        return self.treats("domestic")

    @cached_property
    def co_discharge(self) -> Floats:
        """I and F_IND-COM."""
        factor = default_values("co_discharge")
        collected = self.sites["collected"]
        return self.of_site(np.where(collected, factor["collected"], factor["uncollected"]))


def organics_at_inlet(rows: Rows) -> Iterator[Candidate]:
    """The `measured`, `flow` and `production` bases, in order of preference."""
    if rows.has("bod_kg_day", "cod_kg_day"):
        kg_day, unit = _bod_or_cod(rows, "bod_kg_day", "cod_kg_day")
        yield Candidate("measured", kg_day * eq.DAYS_PER_YEAR, unit)
    if rows.has("flow_m3_day"):
        mg_l, unit = _bod_or_cod(rows, "bod_mg_l", "cod_mg_l")
        kg_m3 = mg_l * eq.KG_M3_PER_MG_L
        yield Candidate("flow", eq.flow_load_kg(kg_m3, rows["flow_m3_day"]), unit)
    for load_kg in _from_industry(rows, "industry_cod"):
        yield Candidate("production", load_kg, COD)


def nitrogen_at_inlet(rows: Rows) -> Iterator[Candidate]:
    """The `measured`, `flow` and `production` bases, in order of preference."""
    if rows.has("n_kg_day"):
        yield Candidate("measured", rows["n_kg_day"] * eq.DAYS_PER_YEAR)
    if rows.has("flow_m3_day"):
        kg_m3 = rows["n_mg_l"] * eq.KG_M3_PER_MG_L
        yield Candidate("flow", eq.flow_load_kg(kg_m3, rows["flow_m3_day"]))
    for load_kg in _from_industry(rows, "industry_n"):
        yield Candidate("production", load_kg)
    if rows.has("flow_m3_day", "landfill_area_m2"):
        yield Candidate("production", _leachate_nitrogen(rows))


def organics_from_people(rows: Rows, bod_g_day: Floats) -> dict[str, Floats]:
    """BOD by basis, in order of preference, with `capacity` taken as full."""
    remaining = _after_pretreatment(rows, "organics_removed")
    loads: dict[str, Floats] = {}
    for basis, people in _people(rows):
        if basis in RESIDENT_BASES:
            load_kg = eq.domestic_organics_kg(people, bod_g_day, rows.co_discharge)
        else:
            load_kg = eq.domestic_organics_kg(people, default_values("bod_per_pe")["all"], 1.0)
        loads[basis] = remaining * load_kg
    return loads


def nitrogen_from_people(rows: Rows, n_kg_year: Floats) -> dict[str, Floats]:
    """Nitrogen by basis, in order of preference, with `capacity` taken as full."""
    remaining = _after_pretreatment(rows, "nitrogen_removed")
    loads: dict[str, Floats] = {}
    for basis, people in _people(rows):
        industry_factor = rows.co_discharge if basis in RESIDENT_BASES else 1.0
        loads[basis] = remaining * eq.domestic_nitrogen_kg(people, n_kg_year, industry_factor)
    return loads


def _people(rows: Rows) -> Iterator[tuple[str, Floats]]:
    return ((basis, rows[name]) for basis, name in PEOPLE_COLUMNS.items() if rows.has(name))


def _after_pretreatment(rows: Rows, removed: str) -> Floats:
    """The share of a domestic load that reaches the wetland; NaN for other wastewater."""
    return np.where(rows.domestic, 1 - rows.default(removed, by="pretreatment"), np.nan)


def _bod_or_cod(rows: Rows, bod_column: str, cod_column: str) -> tuple[Floats, Ints]:
    """Domestic sites prefer BOD, and others COD."""
    bod, cod = rows[bod_column], rows[cod_column]
    use_bod = (bod > 0) & (rows.domestic | ~(cod > 0))
    return np.where(use_bod, bod, cod), np.where(use_bod, BOD, COD)


def _from_industry(rows: Rows, concentration: str) -> Iterator[Floats]:
    """The industry's default strength on its tonnes of product, then on the site's own flow."""
    if rows.sites["industry"].notna().any():
        kg_m3 = rows.default(concentration, by="industry")
        kg_m3 = np.where(rows.treats("industrial"), kg_m3, np.nan)
        water_m3_t = rows.default("industry_water", by="industry")
        yield eq.production_load_kg(rows["production_t_year"], water_m3_t, kg_m3)
        yield eq.flow_load_kg(kg_m3, rows["flow_m3_day"])


def _leachate_nitrogen(rows: Rows) -> Floats:
    """With a default for the volume, the strength or both."""
    share_of_rain = default_values("leachate_share_of_rain")["all"]
    from_rain = eq.leachate_m3_day(rows["landfill_area_m2"], rows["rain_mm_year"], share_of_rain)
    flow_m3_day = np.where(rows["flow_m3_day"] > 0, rows["flow_m3_day"], from_rain)
    own_kg_m3 = rows["n_mg_l"] * eq.KG_M3_PER_MG_L
    kg_m3 = np.where(own_kg_m3 > 0, own_kg_m3, default_values("leachate_n")["all"])
    return np.where(rows.treats("leachate"), eq.flow_load_kg(kg_m3, flow_m3_day), np.nan)
