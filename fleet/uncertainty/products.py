"""Emissions as known amounts times unknowns, summed over the sites that share their unknowns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleet.estimate.emissions import Estimate
from fleet.estimate.equations import N2O_PER_N
from fleet.estimate.strata import flow_parts
from fleet.factors.catalogue import Factor, defaults
from fleet.names import GASES
from fleet.uncertainty.unknowns import HELD, UNDATED, Unknown, judged, unknowns_of
from gis.core.arrays import Floats, Ints

MOST_DENSE_CELLS = 4_000_000


@dataclass(frozen=True)
class Amounts:
    """One gas from one flow type. A row emits its `amount` times the unknowns of its `product`."""

    gas: str
    row: Ints
    """Positions in the site-years."""
    product: Ints
    amount: Floats


@dataclass(frozen=True)
class Products:
    """Every distinct product of unknowns in an estimate, and the amounts that each multiplies."""

    unknowns: list[tuple[Unknown, ...]]
    amounts: list[Amounts]
    factors_used: list[Factor]

    def sums(self, gas: str, group: Ints, groups: int) -> sparse.csr_array:
        """Sum the amounts, with a row for each group of site-years and a column a product."""
        shape = (groups, len(self.unknowns))
        total = sparse.csr_array(shape)
        for part in (part for part in self.amounts if part.gas == gas):
            cell = group[part.row], part.product
            if shape[0] * shape[1] <= MOST_DENSE_CELLS:
                dense = np.bincount(cell[0] * shape[1] + cell[1], part.amount, np.prod(shape))
                total += sparse.csr_array(dense.reshape(shape))
            else:
                total += sparse.csr_array((part.amount, cell), shape)
        return total


def as_products(estimate: Estimate) -> Products:
    """Rewrite an estimate as amounts and unknowns. Strata with the same unknowns are merged."""
    numbers: dict[tuple[Unknown, ...], int] = {}
    used = {defaults(f"gwp_{gas}")[estimate.method.gwp] for gas in GASES}
    amounts = []
    for gas in GASES:
        load, parts = estimate.loads[gas].kg * (N2O_PER_N if gas == "n2o" else 1), []
        for part in flow_parts(estimate, gas, every_guess=True):
            of_stratum = []
            for stratum in part.strata:
                factors, unknowns = zip(*unknowns_of(stratum, part.flow, estimate), strict=True)
                used.update(filter(None, factors))
                of_stratum.append(numbers.setdefault(tuple(filter(None, unknowns)), len(numbers)))
            product = np.array(of_stratum, dtype=np.int32)[part.stratum]
            parts.append(Amounts(gas, part.row, product, load[part.row] * part.share))
        distances = {
            HELD: estimate.loads[gas].years_held,
            UNDATED: estimate.fleet.site_years["years_undated"].to_numpy(),
        }
        for name, years in distances.items():
            if years.any():
                (full_range, unknown), reach = (
                    judged(name, name, "all"),
                    defaults("years_to_full_range")[name],
                )
                used |= {full_range, reach}
                weight = np.minimum(years / reach.value, 1)
                parts = [of for part in parts for of in _widened(part, weight, unknown, numbers)]
        amounts += parts
    in_order = sorted(used, key=lambda factor: (factor.name, factor.tier, factor.key, factor.value))
    return Products(list(numbers), amounts, in_order)


def _widened(
    part: Amounts, weight: Floats, unknown: Unknown, numbers: dict[tuple[Unknown, ...], int]
) -> Iterator[Amounts]:
    """Multiply each site-year's `weight` of its amount by one more unknown, and leave the rest.

    So the range grows evenly with the weight. New products are added to `numbers`.
    """
    weight, listed = weight[part.row], list(numbers)
    near, far = weight < 1, weight > 0
    yield Amounts(part.gas, part.row[near], part.product[near], (part.amount * (1 - weight))[near])
    wider = np.zeros(len(listed), np.int32)
    for product in np.flatnonzero(np.bincount(part.product[far])):
        wider[product] = numbers.setdefault((*listed[product], unknown), len(numbers))
    yield Amounts(part.gas, part.row[far], wider[part.product[far]], (part.amount * weight)[far])
