"""The estimate regrouped into strata, in each of which one line of arithmetic holds.

A hybrid is split between flow types by its shares, so a stratum's factors are always cited
values, never means.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fleet.estimate import equations as eq
from fleet.estimate.emissions import Estimate
from fleet.factors.catalogue import default_values
from fleet.names import FLOW_TYPES, LOAD_COLUMNS, PEOPLE_COLUMNS, RESIDENT_BASES
from fleet.series.site_years import quantity

ROWS_PER_PART = 1_000_000


def methane_strata(
    sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate
) -> pd.DataFrame:
    """As `_strata`, with `per_person` in g BOD a day, and `bo`, `mcf`, `vcf`, `tcf`, `ch4_kg`."""
    table = _strata(sites, site_years, estimate, "ch4", ["bo_bod", "bo_cod", "mcf", "vcf", "tcf"])
    table["bo"] = table.pop("bo_bod").where(table["unit"] == "BOD", table.pop("bo_cod"))
    table = _with_values(table, estimate, ["bo", "mcf", "vcf", "tcf"])
    per_person = table["year"].map(estimate.loads.parameters["bod_g_person_day"])
    per_person = per_person.where(
        table["basis"].isin(RESIDENT_BASES), default_values("bod_per_pe")["all"]
    )
    ef = table["bo"] * table["mcf"]
    return table.assign(
        per_person=per_person.where(table["people"].notna()),
        ef=ef,
        ch4_kg=eq.methane_kg(table["load_kg"], ef, table["vcf"], table["tcf"]),
    )


def nitrous_oxide_strata(
    sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate
) -> pd.DataFrame:
    """As `_strata`, with `per_person` in kg N a year, and `ef_n2o` and `n2o_kg`."""
    table = _with_values(
        _strata(sites, site_years, estimate, "n2o", ["ef_n2o"]), estimate, ["ef_n2o"]
    )
    per_person = table["year"].map(estimate.loads.parameters["n_kg_person_year"])
    return table.assign(
        per_person=per_person.where(table["people"].notna()),
        n2o_kg=eq.nitrous_oxide_kg(table["load_kg"], table["ef_n2o"]),
    )


def _strata(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    estimate: Estimate,
    gas: str,
    factors: Sequence[str],
) -> pd.DataFrame:
    """`year`, `category`, `type`, `flow`, `basis`, `unit`, `sites` and `load_kg`.

    A load that starts from `people` also has `co_discharge`, `remaining` (after pretreatment) and
    `utilisation`. Each of `factors` is a position in the estimate's list of factors.
    """
    kind_of_load = ["basis", "unit", "co_discharge", "remaining"]
    keys = ["year", "category", "type", "flow", *kind_of_load, *factors]
    sums = [
        part.groupby(keys, dropna=False, as_index=False)[["sites", "people", "load_kg"]].sum(
            min_count=1
        )
        for part in _parts(sites, site_years, estimate, gas, factors)
    ]
    table = pd.concat(sums).sort_values(keys, ignore_index=True)
    utilisation = table["year"].map(estimate.loads.parameters[f"{gas}_utilisation"])
    utilisation = utilisation.where(table["basis"] == "capacity", 1.0)
    return table.assign(utilisation=utilisation.where(table["people"].notna()))


def _parts(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    estimate: Estimate,
    gas: str,
    factors: Sequence[str],
) -> Iterator[pd.DataFrame]:
    """Each flow type's share of the estimated site-years, in whole years, to bound memory."""
    assigned = estimate.factors
    removed = default_values("organics_removed" if gas == "ch4" else "nitrogen_removed")
    remaining = 1 - sites["pretreatment"].map(removed).to_numpy(float)
    sewers = default_values("co_discharge")
    co_discharge = np.where(sites["collected"], sewers["collected"], sewers["uncollected"])
    estimated = site_years[f"{gas}_kg"].notna()
    years = estimate.loads.parameters.index
    for some in np.array_split(
        years.to_numpy(), min(len(years), len(site_years) // ROWS_PER_PART + 1)
    ):
        rows = site_years[estimated & site_years["year"].isin(some)]
        site, basis = rows["site"].to_numpy(), rows[f"{gas}_basis"]
        people = np.select(
            [basis == name for name in PEOPLE_COLUMNS],
            [quantity(rows, column) for column in PEOPLE_COLUMNS.values()],
            np.nan,
        )
        from_people = np.where(np.isnan(people), np.nan, 1.0)
        whole = rows[["year"]].assign(
            category=sites["category"].array.take(site),
            type=sites["type"].array.take(site),
            basis=basis,
            unit=rows["tow_unit"] if gas == "ch4" else "N",
            co_discharge=np.where(basis.isin(RESIDENT_BASES), co_discharge[site], from_people),
            remaining=remaining[site] * from_people,
            sites=1,
        )
        for column, flow in enumerate(FLOW_TYPES):
            share = assigned.shares[site, column]
            yield whole.assign(
                flow=flow,
                people=people * share,
                load_kg=rows[LOAD_COLUMNS[gas]] * share,
                **{name: assigned.chosen[name][site, column] for name in factors},
            )[share > 0]


def _with_values(table: pd.DataFrame, estimate: Estimate, names: Sequence[str]) -> pd.DataFrame:
    """Factors in place of their positions (1 if not applied), and the highest `factor_tier`."""
    listed = estimate.factors.factors
    values = np.array([*(factor.value for factor in listed), 1.0])
    tiers = np.array([*(factor.tier for factor in listed), 1])
    return table.assign(
        factor_tier=tiers[table[list(names)].to_numpy(int)].max(axis=1),
        **{name: values[table[name]] for name in names},
    )
