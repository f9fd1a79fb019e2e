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
from fleet.register.site_years import quantity
from fleet.terms import BASES, FLOW_TYPES, FlowType
from fleet.uncertainty.unknowns import LoadKind, Part, Unknown, emission_factor, load_parts
from gis.arrays import Floats, Ints

LOAD_COLUMNS = {"ch4": "tow_kg", "n2o": "n_kg"}
FACTOR_NAMES = {"ch4": ["bo_bod", "bo_cod", "mcf", "vcf", "tcf"], "n2o": ["ef_n2o"]}
# What can differ between a site's years: the basis, the unit, default volume, default strength.
VARIANTS = (len(BASES), 2, 2, 2)
MOST_DENSE_CELLS = 4_000_000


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

    terms = []
    for gas in LOAD_COLUMNS:
        for row, amount, case, parts in _cases(sites, site_years, estimate, gas):
            stratum = np.array([stratum_of(of_case) for of_case in parts], dtype=np.int32)
            terms.append(Terms(gas, row.astype(np.int32), stratum[case], amount))
    gwps = [defaults(f"gwp_{gas}")[estimate.method.gwp] for gas in LOAD_COLUMNS]
    factors = sorted([*used, *gwps], key=lambda factor: (factor.name, factor.tier, factor.key))
    return Strata(list(strata), terms, factors)


def _cases(
    sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate, gas: str
) -> Iterator[tuple[Ints, Floats, Ints, list[list[Part]]]]:
    """For each flow type: its rows, their amounts, each one's case, and each case's parts."""
    site, years = site_years["site"].to_numpy(), estimate.loads.parameters.index.to_numpy()
    load = estimate.table[LOAD_COLUMNS[gas]].to_numpy() * (N2O_PER_N if gas == "n2o" else 1)
    span = years[-1] - years[0] + 1
    of_row = _variants(site_years, estimate, gas) * span + site_years["year"].to_numpy() - years[0]
    estimated, per_class = load > 0, np.prod(VARIANTS) * span
    load_parts_once = cache(lambda kind, year: list(load_parts(kind, estimate, year)))
    for flow, share in zip(FLOW_TYPES, estimate.factors.shares.T, strict=True):
        row = np.flatnonzero(estimated & (share > 0)[site])
        if not len(row):
            continue
        of_site, classes = _site_classes(sites, estimate, gas, flow)
        case, codes = pd.factorize(of_site[site[row]] * per_class + of_row[row])
        parts = []
        for cls, basis, as_cod, volume, strength, year in np.transpose(
            np.unravel_index(codes, (len(classes), *VARIANTS, span))
        ).tolist():
            collected, pretreatment, industry, chosen = classes[cls]
            kind = LoadKind(gas, BASES[basis], collected, pretreatment, industry, volume, strength)
            factors = _factor_parts(estimate, chosen, flow, "bo_bod" if as_cod else "bo_cod")
            parts.append([*factors, *load_parts_once(kind, int(years[0]) + year)])
        yield row, load[row] * share[site[row]], case, parts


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


def _site_classes(
    sites: pd.DataFrame, estimate: Estimate, gas: str, flow: FlowType
) -> tuple[Ints, list[tuple[bool, str, str, dict[str, int]]]]:
    """Each site's class, and each class's sewer, pretreatment, industry and factors."""
    column = FLOW_TYPES.index(flow)
    chosen = {name: estimate.factors.chosen[name][:, column] for name in FACTOR_NAMES[gas]}
    industry = sites["industry"].where(sites["wastewater"] == "industrial")
    table = sites[["collected", "pretreatment"]].assign(industry=industry, **chosen)
    of_site = table.groupby(list(table), dropna=False, sort=False).ngroup().to_numpy()
    first = table.iloc[np.unique(of_site, return_index=True)[1]]
    return of_site, [
        (
            bool(of["collected"]),
            of["pretreatment"],
            "" if pd.isna(of["industry"]) else of["industry"],
            {name: of[name] for name in chosen},
        )
        for of in first.to_dict("records")
    ]


def _factor_parts(estimate: Estimate, chosen: dict[str, int], flow: str, unused: str) -> list[Part]:
    parts = []
    for name, position in chosen.items():
        if name != unused and position != NOT_APPLIED:
            factor, table = (
                estimate.factors.factors[position],
                defaults(name, estimate.method.edition),
            )
            parts.append(emission_factor(factor, table.get(flow) or table.get("all") or factor))
    return parts
