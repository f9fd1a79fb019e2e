"""The rows of the IPCC-style worksheets: each stratum with its activity, factors and emission."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from fleet.estimate import equations as eq
from fleet.estimate.bases import BASES, FORMULAS
from fleet.estimate.emissions import Estimate
from fleet.estimate.strata import Stratum, flow_parts
from fleet.estimate.terms import Constant, Formula
from fleet.names import CATEGORIES, SITE_TYPES

SUMS = ["sites", "people", "load_kg"]
LABELS = {"category": CATEGORIES, "type": SITE_TYPES, "basis": list(BASES)}
FACTORS = {"ch4": ["bo", "mcf", "vcf", "tcf"], "n2o": ["ef_n2o"]}


def worksheet_rows(estimate: Estimate, gas: str) -> pd.DataFrame:
    """Sum a gas's estimate to rows that share their year, labels, load terms and factors.

    A load that starts from `people` has a value in each column that `load_terms` names.
    """
    loads = estimate.loads[gas]
    keys = ["year", "category", "type", "flow", "basis", "unit"]
    keys += [*load_terms(gas)[0], *FACTORS[gas], "factor_tier"]
    rows = []
    for part in flow_parts(estimate, gas):
        listed = estimate.fleet.site_years["listed"].to_numpy()[part.row]
        weights = listed, loads.activity[part.row] * part.share, loads.kg[part.row] * part.share
        sums = zip(*(np.bincount(part.stratum, weight) for weight in weights), strict=True)
        rows += [
            {"flow": part.flow, **dict(zip(SUMS, summed, strict=True))}
            | _described(stratum, estimate, gas)
            for stratum, summed in zip(part.strata, sums, strict=True)
        ]
    numbers = dict.fromkeys([*load_terms(gas)[0], *FACTORS[gas], *SUMS], float)
    table = pd.DataFrame(rows, columns=[*keys, *SUMS]).astype(numbers | {"sites": int, "year": int})
    table = table.astype({name: pd.CategoricalDtype(of) for name, of in LABELS.items()})
    table = table.groupby(keys, dropna=False, as_index=False)[SUMS].sum(min_count=1)
    if gas == "n2o":
        return table.assign(n2o_kg=eq.nitrous_oxide_kg(table["load_kg"], table["ef_n2o"]))
    ef = eq.methane_factor(table["bo"], table["mcf"])
    ch4_kg = eq.methane_kg(table["load_kg"], ef, table["vcf"], table["tcf"])
    return table.assign(ef=ef, ch4_kg=ch4_kg)


@cache
def load_terms(gas: str) -> tuple[list[str], list[float]]:
    """Name the columns, and give the constants, that turn `people` into a gas's load."""
    formulas = [f for _, f in FORMULAS if f.gas == gas and _starts_from_people(f)]
    columns = (getattr(term, "worksheet", "") for formula in formulas for term in formula.terms)
    (constants,) = {tuple(t.value for t in f.terms if isinstance(t, Constant)) for f in formulas}
    return list(dict.fromkeys(filter(None, columns))), list(constants)


def _starts_from_people(formula: Formula) -> bool:
    return any(getattr(term, "worksheet", "") == "per_person" for term in formula.terms)


def _described(stratum: Stratum, estimate: Estimate, gas: str) -> dict[str, Any]:
    rate, site_years = stratum.rate, estimate.fleet.site_years
    row = {
        "year": estimate.fleet.years[stratum.year_position],
        "category": site_years["category"].iat[stratum.first_row],
        "type": site_years["type"].iat[stratum.first_row],
        "basis": rate.basis,
        "unit": rate.formula.substance,
        "factor_tier": max(factor.tier for factor in stratum.factors.values()),
        **dict.fromkeys(FACTORS[gas], 1.0),
    }
    for name, factor in stratum.factors.items():
        row["bo" if name.startswith("bo_") else name] = factor.value
    if not _starts_from_people(rate.formula):
        return row | {"people": np.nan}
    row |= dict.fromkeys(load_terms(gas)[0], 1.0)
    for multiplier in rate.multipliers:
        if column := getattr(multiplier.term, "worksheet", ""):
            row[column] = multiplier.values[stratum.year_position]
    return row
