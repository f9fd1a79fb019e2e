"""The estimate regrouped into strata: site-years for which one line of arithmetic holds.

A hybrid is split between flow types by its shares, so a stratum's factors are always cited
values, never means. The worksheets and the ranges are both built from these.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleet.estimate.emissions import Estimate
from fleet.estimate.loads import Rate
from fleet.factors.assign import NOT_APPLIED
from fleet.factors.catalogue import Factor
from fleet.names import FLOW_TYPES, FlowType
from fleet.survey.guesses import NO_GUESS
from gis.core.arrays import Floats, Ints, number_combinations

# The emission factors that multiply a load of each substance.
FACTOR_NAMES = {
    "BOD": ("bo_bod", "mcf", "vcf", "tcf"),
    "COD": ("bo_cod", "mcf", "vcf", "tcf"),
    "N": ("ef_n2o",),
}


@dataclass(frozen=True)
class Stratum:
    """What the site-years of one stratum have in common."""

    year_position: int
    rate: Rate
    factors: dict[str, Factor]
    """By name, without those that the edition lacks."""
    first_row: int
    """One of its site-years, from which to read the type and category."""


@dataclass(frozen=True)
class FlowPart:
    """One flow type's part of the site-years in which a gas is estimated."""

    flow: FlowType
    strata: list[Stratum]
    row: Ints
    """Positions in the site-years. The next two arrays go with it."""
    stratum: Ints
    share: Floats


def flow_parts(estimate: Estimate, gas: str, *, every_guess: bool = False) -> Iterator[FlowPart]:
    """Split a gas's estimate by flow type, and each part into strata.

    With `every_guess`, a site whose type is a guess is whole in each type that it could be.
    """
    fleet, factors, rates = estimate.fleet, estimate.factors, estimate.loads[gas].rates
    factor_case, load_case = factors.cases.of_row, fleet.load_cases.of_row
    for at, flow in enumerate(FLOW_TYPES):
        share = factors.shares[factor_case, at]
        if every_guess:
            share = np.where(fleet.site_years["type_guess"] == NO_GUESS, share, 1.0)
        row = np.flatnonzero(~np.isnan(estimate.kg[gas]) & (share > 0))
        if not len(row):
            continue
        chosen = {name: positions[:, at] for name, positions in factors.chosen.items()}
        alike = number_combinations([factors.cases.table["type"], *chosen.values()])[0]
        keys = [alike[factor_case[row]], load_case[row], fleet.year_position[row]]
        keys += [fleet.site_years[name].to_numpy()[row] for name in ("type_guess", "listed")]
        stratum, first = number_combinations(keys)
        strata = []
        for example in row[first].tolist():
            rate = rates[load_case[example]]
            assert rate is not None
            names = FACTOR_NAMES[rate.formula.substance]
            positions = {name: chosen[name][factor_case[example]] for name in names}
            used = {name: factors.listed[p] for name, p in positions.items() if p != NOT_APPLIED}
            strata.append(Stratum(int(fleet.year_position[example]), rate, used, example))
        yield FlowPart(flow, strata, row, stratum, share[row])
