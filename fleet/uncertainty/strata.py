"""Sites summed into strata: loads that are multiplied by the same unknowns."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import sparse

from fleet.estimate.emissions import Estimate
from fleet.estimate.equations import N2O_PER_N
from fleet.factors.assign import NOT_APPLIED
from fleet.factors.catalogue import Factor, defaults
from fleet.names import BASES, FLOW_TYPES, LOAD_COLUMNS
from fleet.series.site_years import quantity
from fleet.uncertainty.unknowns import LoadKind, Part, Unknown, emission_factor, load_parts
from gis.core.arrays import Floats, Ints

FACTOR_NAMES = {"ch4": ["bo_bod", "bo_cod", "mcf", "vcf", "tcf"], "n2o": ["ef_n2o"]}
# What can differ between a site's years: the basis, the unit, default volume, default strength.
VARIANTS = (len(BASES), 2, 2, 2)
MOST_DENSE_CELLS = 4_000_000

# Whether a site is collected, its pretreatment and its industry.
Traits = tuple[bool, str, str]


@dataclass(frozen=True)
class Terms:
    """One gas from one flow type. Each emits `amount` times the unknowns of its stratum."""

    gas: str
    row: Ints
    """Positions in the site-years."""
    stratum: Ints
    amount: Floats


@dataclass(frozen=True)
class Strata:
    unknowns: list[tuple[Unknown, ...]]
    """By stratum."""
    terms: list[Terms]
    factors_used: list[Factor]

    def sums(self, gas: str, group: Ints, groups: int) -> sparse.csr_array:
        """The amounts, with a row for each group of site-years and a column a stratum."""
        shape = (groups, len(self.unknowns))
        total = sparse.csr_array(shape)
        for terms in (terms for terms in self.terms if terms.gas == gas):
            cell = group[terms.row], terms.stratum
            if shape[0] * shape[1] <= MOST_DENSE_CELLS:
                dense = np.bincount(cell[0] * shape[1] + cell[1], terms.amount, np.prod(shape))
                total += sparse.csr_array(dense.reshape(shape))
            else:
                total += sparse.csr_array((terms.amount, cell), shape)
        return total


def stratify(sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate) -> Strata:
    strata: dict[tuple[Unknown, ...], int] = {}
    used: dict[Factor, None] = {}

    def stratum_of(parts: list[Part]) -> int:
        used.update(dict.fromkeys(factor for factor, _ in parts))
        return strata.setdefault(tuple(u for _, u in parts if u is not None), len(strata))

    terms, traits = [], _site_traits(sites)
    for gas in LOAD_COLUMNS:
        for row, amount, case, parts in _cases(traits, site_years, estimate, gas):
            stratum = np.array([stratum_of(of_case) for of_case in parts], dtype=np.int32)
            terms.append(Terms(gas, row.astype(np.int32), stratum[case], amount))
    gwps = [defaults(f"gwp_{gas}")[estimate.method.gwp] for gas in LOAD_COLUMNS]
    factors = sorted([*used, *gwps], key=lambda factor: (factor.name, factor.tier, factor.key))
    return Strata(list(strata), terms, factors)


def _cases(
    site_traits: tuple[Ints, list[Traits]], site_years: pd.DataFrame, estimate: Estimate, gas: str
) -> Iterator[tuple[Ints, Floats, Ints, list[list[Part]]]]:
    """For each flow type: its rows, their amounts, each one's case, and each case's parts."""
    site, years = site_years["site"].to_numpy(), estimate.loads.parameters.index.to_numpy()
    load = estimate.table[LOAD_COLUMNS[gas]].to_numpy() * (N2O_PER_N if gas == "n2o" else 1)
    span = years[-1] - years[0] + 1
    of_row = _variants(site_years, estimate, gas) * span + site_years["year"].to_numpy() - years[0]
    estimated, per_class = load > 0, np.prod(VARIANTS) * span
    load_parts_once = cache(lambda kind, year: list(load_parts(kind, estimate, year)))
    traits_of_site, traits = site_traits
    for column, flow in enumerate(FLOW_TYPES):
        share = estimate.factors.shares[:, column]
        row = np.flatnonzero(estimated & (share > 0)[site])
        if not len(row):
            continue
        chosen = {name: estimate.factors.chosen[name][:, column] for name in FACTOR_NAMES[gas]}
        of_site, examples = _distinct([traits_of_site, *chosen.values()])
        owner = site[row]
        case, codes = pd.factorize((of_site * per_class)[owner] + of_row[row], size_hint=1024)
        parts = []
        for cls, basis, as_cod, volume, strength, year in np.transpose(
            np.unravel_index(codes, (len(examples), *VARIANTS, span))
        ).tolist():
            example, other_bo = examples[cls], "bo_bod" if as_cod else "bo_cod"
            collected, pretreatment, industry = traits[traits_of_site[example]]
            kind = LoadKind(gas, BASES[basis], collected, pretreatment, industry, volume, strength)
            positions = [of[example] for name, of in chosen.items() if name != other_bo]
            factors = _factor_parts(estimate, positions, flow)
            parts.append([*factors, *load_parts_once(kind, int(years[0]) + year)])
        yield row, load[row] * share[owner], case, parts


def _variants(site_years: pd.DataFrame, estimate: Estimate, gas: str) -> Ints:
    """Each row's flat position in VARIANTS."""
    basis = estimate.table[f"{gas}_basis"].cat.codes.to_numpy()
    code = basis * np.int16(8)
    if gas == "ch4":
        code += (estimate.table["tow_unit"] == "COD").to_numpy() * np.int16(4)
    rows = np.flatnonzero(basis == BASES.index("production"))
    flow, tonnes, own_n = (
        quantity(site_years, name)[rows] > 0
        for name in ("flow_m3_day", "production_t_year", "n_mg_l")
    )
    code[rows] += 2 * (tonnes | ~flow) + ~own_n
    return code.astype(np.int64)


def _site_traits(sites: pd.DataFrame) -> tuple[Ints, list[Traits]]:
    """Each site's position in a list of what, besides its basis, shapes a load."""
    industry = sites["industry"].astype("str").where(sites["wastewater"] == "industrial").fillna("")
    columns = [sites["collected"], sites["pretreatment"], industry]
    of_site, example = _distinct([pd.factorize(column)[0] for column in columns])
    return of_site, list(zip(*(column.iloc[example].tolist() for column in columns), strict=True))


def _distinct(columns: list[Ints]) -> tuple[Ints, Ints]:
    """Each row's combination of codes, which start at -1, and a row that has each combination."""
    combination = np.zeros(len(columns[0]), dtype=int)
    for codes in columns:
        if codes.min() < codes.max():
            combination = pd.factorize(combination * (codes.max() + 2) + codes)[0]
    example = np.zeros(combination.max() + 1, dtype=int)
    example[combination] = np.arange(len(combination))
    return combination, example


def _factor_parts(estimate: Estimate, positions: list[int], flow: str) -> Iterator[Part]:
    for factor in (estimate.factors.factors[at] for at in positions if at != NOT_APPLIED):
        table = defaults(factor.name, estimate.method.edition)
        yield emission_factor(factor, table.get(flow) or table.get("all") or factor)
