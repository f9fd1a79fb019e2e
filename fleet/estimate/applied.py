"""The factors behind a run's totals, in a form that is stored with its results."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fleet.catchments.served import serves_people
from fleet.estimate.loads import lacks_term
from fleet.estimate.strata import FACTOR_NAMES
from fleet.factors.assign import NOT_APPLIED, specificity
from fleet.factors.catalogue import Factor, catalogue, defaults
from fleet.factors.settings import PARAMETER_UNITS, Parameter
from fleet.inventory import Inventory
from fleet.screens.discharge import DISCHARGE_FACTORS


@dataclass(frozen=True)
class AppliedFactor:
    """A factor as it is stored with a run's results."""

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
    """List the factors behind the totals. A site took the first of each name that fits it."""
    method = inventory.method
    warming = [defaults(name)[method.gwp] for name in ("gwp_ch4", "gwp_n2o")]
    return [
        *_emission_factors(inventory),
        *_national_parameters(inventory),
        *map(as_applied, [*_load_defaults(inventory), *warming]),
    ]


def supporting_factors(inventory: Inventory) -> list[AppliedFactor]:
    """The tables behind the ranges, the overlap's CH4 and the memo items. None enters a total."""
    screens, rows = inventory.screens, inventory.site_years
    used = {
        ("land_ch4", "land_ch4_c"): inventory.land.maps,
        ("area_flux_ch4", "area_flux_n2o"): screens.by_area.dropna(),
        ("ef5", "ef5_downstream", "ef5g", "nitrate_removal"): screens.swapping,
        ("k_u", "c_pw"): screens.aging,
        ("ef_plant_n2o", *DISCHARGE_FACTORS): inventory.discharge,
        ("cod_per_bod",): rows.index[serves_people(rows) & (rows["tow_unit"] == "COD")],
    }
    tables = [defaults(name) for names, users in used.items() if len(users) for name in names]
    in_totals = {factor.name for factor in applied_factors(inventory)}
    ranges = [f for f in inventory.review.factors_used if f.tier == 1 and f.name not in in_totals]
    listed = [*map(as_applied, [*ranges, *(f for table in tables for f in table.values())])]
    return [*listed, *_area_per_pe(inventory)]


def _area_per_pe(inventory: Inventory) -> Iterator[AppliedFactor]:
    rate, stated = inventory.land.areas.m2_pe, inventory.method.parameters.area_m2_pe
    if rate is not None:
        own_range = isinstance(stated, Parameter) and stated.low is not None
        caveat = "" if own_range else "our choice: the range"
        yield AppliedFactor(
            "area_m2_pe", "all", rate.value, rate.low, rate.high, "m2/p.e.", rate.source, 2, caveat
        )


def as_applied(factor: Factor, conditions: dict[str, str] | None = None) -> AppliedFactor:
    """Turn a factor into the form that is stored."""
    return AppliedFactor(
        *(factor.name, factor.key, factor.value, factor.low, factor.high, factor.unit),
        *(factor.source, factor.tier, factor.caveat, conditions or {}),
    )


def _emission_factors(inventory: Inventory) -> Iterator[AppliedFactor]:
    estimate, entries = inventory.estimate, inventory.method.factors
    assigned, taken = estimate.factors, set[int]()
    for gas, loads in estimate.loads.items():
        for substance, names in FACTOR_NAMES.items():
            rows = (loads.substance == substance) & ~np.isnan(estimate.kg[gas])
            cases = pd.unique(assigned.cases.of_row[rows])
            for name in names:
                taken.update(assigned.chosen[name][cases][assigned.in_use[cases]].tolist())
    taken.discard(NOT_APPLIED)
    national = dict(enumerate(entries, start=len(assigned.listed) - len(entries)))
    for at in sorted(national, key=lambda at: specificity(national[at]), reverse=True):
        if at in taken:
            yield as_applied(assigned.listed[at], national[at].conditions)
    yield from (as_applied(assigned.listed[at]) for at in sorted(taken - set(national)))


def _national_parameters(inventory: Inventory) -> Iterator[AppliedFactor]:
    for name, unit in PARAMETER_UNITS.items():
        given = getattr(inventory.method.parameters, name)
        if isinstance(given, Parameter) and not lacks_term(inventory.method, name):
            yield AppliedFactor(
                name, "all", given.value, given.low, given.high, unit, given.source, tier=2
            )


def _load_defaults(inventory: Inventory) -> list[Factor]:
    estimate, used = inventory.estimate, dict[Factor, None]()
    for gas, loads in estimate.loads.items():
        cases = pd.unique(estimate.fleet.load_cases.of_row[~np.isnan(estimate.kg[gas])])
        for rate in filter(None, (loads.rates[case] for case in cases)):
            used |= {m.default: None for m in rate.factors if m.default and not m.national}
    return sorted(used, key=catalogue().index)
