"""Totals by category, type, climate and load basis."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleet.factors.method import Method
from fleet.terms import BASES
from fleet.totals.areas import Areas
from fleet.totals.roll_up import EMISSIONS
from gis.arrays import Floats, Ints, sum_by

SITE_DIMENSIONS = ("category", "type", "wastewater", "climate_class", "climate_zone")
NO_VALUE = "none"


def breakdown(
    sites: pd.DataFrame, site_years: pd.DataFrame, method: Method, areas: Sequence[Areas]
) -> pd.DataFrame:
    """A row for each area, year, dimension (`by`) and `value` that has sites.

    Each dimension sums to the area's total. A site's gases can rest on different load bases, so
    under `basis` it may count twice in `sites`, never in the emissions.
    """
    site = site_years["site"].to_numpy()
    ch4_kg, n2o_kg = site_years["ch4_kg"].to_numpy(), site_years["n2o_kg"].to_numpy()
    tables = []
    for level in areas:
        group = level.group(site_years)
        for name in SITE_DIMENSIONS:
            values = pd.Categorical(sites[name])
            labels, code = list(values.categories), values.codes[site]
            tables.append(_sums(level, name, labels, group, code, ch4_kg, n2o_kg))
        tables.append(_by_basis(level, group, site_years))
    table = pd.concat(tables, ignore_index=True)
    table["co2e_t"] = method.co2e_t(table["ch4_kg"].to_numpy(), table["n2o_kg"].to_numpy())
    return table[["level", "code", "name", "year", "by", "value", "sites", *EMISSIONS]]


def _by_basis(level: Areas, group: Ints, site_years: pd.DataFrame) -> pd.DataFrame:
    ch4_basis, n2o_basis = (
        site_years[f"{gas}_basis"].cat.codes.to_numpy() for gas in ("ch4", "n2o")
    )
    ch4_basis = np.where(ch4_basis < 0, n2o_basis, ch4_basis)
    apart = (n2o_basis != ch4_basis) & (n2o_basis >= 0)
    ch4_kg, n2o_kg = site_years["ch4_kg"].to_numpy(), site_years["n2o_kg"].to_numpy()
    return _sums(
        level,
        "basis",
        list(BASES),
        np.concatenate([group, group[apart]]),
        np.concatenate([ch4_basis, n2o_basis[apart]]),
        np.concatenate([ch4_kg, np.full(apart.sum(), np.nan)]),
        np.concatenate([np.where(apart, np.nan, n2o_kg), n2o_kg[apart]]),
    )


def _sums(
    level: Areas,
    name: str,
    labels: list[str],
    group: Ints,
    code: Ints,
    ch4_kg: Floats,
    n2o_kg: Floats,
) -> pd.DataFrame:
    labels, frame = [*labels, NO_VALUE], level.frame()
    cell = group * len(labels) + np.where(code < 0, len(labels) - 1, code)
    cells = len(frame) * len(labels)
    sites = np.bincount(cell, minlength=cells)
    present = np.flatnonzero(sites)
    return frame.iloc[present // len(labels)].assign(
        by=name,
        value=np.array(labels)[present % len(labels)],
        sites=sites[present],
        ch4_kg=sum_by(cell, ch4_kg, cells)[present],
        n2o_kg=sum_by(cell, n2o_kg, cells)[present],
    )
