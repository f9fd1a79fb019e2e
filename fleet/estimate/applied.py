"""The factors behind a run's totals, in a form that is stored with its results."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fleet.factors.assign import NOT_APPLIED, specificity
from fleet.factors.catalogue import Factor, defaults
from fleet.factors.settings import Parameter
from fleet.inventory import Inventory
from fleet.names import GASES, PEOPLE_COLUMNS, RESIDENT_BASES

PARAMETER_UNITS = {
    "bod_g_person_day": "g/person/day",
    "protein_kg_person_year": "kg/person/yr",
    "utilisation": "fraction",
}


@dataclass(frozen=True)
class AppliedFactor:
    name: str
    key: str
    value: float | dict[int, float]
    """A national parameter may be given by year."""
    low: float | dict[int, float] | None
    high: float | dict[int, float] | None
    unit: str
    source: str
    tier: int
    caveat: str = ""
    conditions: dict[str, str] = field(default_factory=dict)
    """Those of a `[[factors]]` entry."""


def applied_factors(inventory: Inventory) -> list[AppliedFactor]:
    """Of those with one name, the first that matches a site is the one that it took."""
    method = inventory.method
    warming = [defaults(name)[method.gwp] for name in ("gwp_ch4", "gwp_n2o")]
    return [
        *_emission_factors(inventory),
        *_national_parameters(inventory),
        *map(as_applied, [*_load_defaults(inventory), *warming]),
    ]


def supporting_factors(inventory: Inventory) -> list[AppliedFactor]:
    """The tables behind the ranges, the overlap's CH4 and the memo items. None enters a total."""
    screens = inventory.screens
    used = {
        ("land_ch4", "land_ch4_c"): inventory.land.maps,
        ("area_flux_ch4", "area_flux_n2o"): screens.by_area.dropna(),
        ("ef5", "ef5_downstream", "ef5g", "nitrate_removal"): screens.swapping,
        ("k_u", "c_pw"): screens.aging,
    }
    tables = [defaults(name) for names, rows in used.items() if len(rows) for name in names]
    in_totals = {factor.name for factor in applied_factors(inventory)}
    ranges = [f for f in inventory.review.factors_used if f.tier == 1 and f.name not in in_totals]
    return [*map(as_applied, [*ranges, *(f for table in tables for f in table.values())])]


def as_applied(factor: Factor, conditions: dict[str, str] | None = None) -> AppliedFactor:
    return AppliedFactor(
        *(factor.name, factor.key, factor.value, factor.low, factor.high, factor.unit),
        *(factor.source, factor.tier, factor.caveat, conditions or {}),
    )


def _emission_factors(inventory: Inventory) -> Iterator[AppliedFactor]:
    assigned, entries = inventory.estimate.factors, inventory.method.factors
    taken = {
        int(position)
        for chosen in assigned.chosen.values()
        for position in pd.unique(chosen[assigned.shares > 0])
    } - {NOT_APPLIED}
    national = dict(enumerate(entries, start=len(assigned.factors) - len(entries)))
    for at in sorted(national, key=lambda at: specificity(national[at]), reverse=True):
        if at in taken:
            yield as_applied(assigned.factors[at], national[at].conditions)
    yield from (as_applied(assigned.factors[at]) for at in sorted(taken - set(national)))


def _national_parameters(inventory: Inventory) -> Iterator[AppliedFactor]:
    for name, unit in PARAMETER_UNITS.items():
        if isinstance(given := getattr(inventory.method.parameters, name), Parameter):
            yield AppliedFactor(
                name, "all", given.value, given.low, given.high, unit, given.source, tier=2
            )


def _load_defaults(inventory: Inventory) -> Iterator[Factor]:
    method, rows = inventory.method, inventory.site_years
    traits = pd.DataFrame(inventory.sites[["wastewater", "collected", "pretreatment", "industry"]])

    def among(gas: str, *bases: str) -> pd.DataFrame:
        site = rows["site"].to_numpy()[rows[f"{gas}_basis"].isin(bases).to_numpy()]
        return traits[np.bincount(site, minlength=len(traits)) > 0]

    def selected(name: str, keys: pd.Series) -> Iterator[Factor]:
        present = set(keys.unique())
        return (factor for key, factor in defaults(name).items() if key in present)

    residents = [among(gas, *RESIDENT_BASES) for gas in GASES]
    sewered = pd.concat(residents)["collected"].map({True: "collected", False: "uncollected"})
    nitrogen = among("n2o", *PEOPLE_COLUMNS)
    if len(residents[0]) and not method.parameters.bod_g_person_day:
        yield method.default_bod
    if len(among("ch4", "load_pe", "capacity")):
        yield defaults("bod_per_pe")["all"]
    if len(nitrogen):
        if method.default_protein and not method.parameters.protein_kg_person_year:
            yield method.default_protein
        yield from method.nitrogen_factors
    yield from selected("co_discharge", sewered)
    yield from selected("organics_removed", among("ch4", *PEOPLE_COLUMNS)["pretreatment"])
    yield from selected("nitrogen_removed", nitrogen["pretreatment"])

    producers = [among(gas, "production") for gas in GASES]
    yield from selected("industry_water", pd.concat(producers)["industry"])
    yield from selected("industry_cod", producers[0]["industry"])
    yield from selected("industry_n", producers[1]["industry"])
    if (producers[1]["wastewater"] == "leachate").any():
        yield from (defaults(name)["all"] for name in ("leachate_n", "leachate_share_of_rain"))
