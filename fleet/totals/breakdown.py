"""Totals by category, type, climate and load basis."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleet.estimate.bases import BASES
from fleet.factors.method import Method
from fleet.names import GASES
from fleet.totals.areas import Areas
from gis.core.arrays import Floats, Ints, Mask, sum_by

SITE_DIMENSIONS = ("category", "type", "wastewater", "climate_class", "climate_zone")
NO_VALUE = "none"
# Under `listing`, each unlisted group has its name, and the registers' sites have this.
LISTED = "listed sites"


def breakdown(
    sites: pd.DataFrame, site_years: pd.DataFrame, method: Method, areas: Sequence[Areas]
) -> pd.DataFrame:
    """A row for each area, year, dimension (`by`) and `value` that has sites.

    Each dimension sums to the area's total. A site's gases can use different load bases, so
    under `basis` it may count twice in `sites`, never in the emissions.
    """
    ch4_kg, n2o_kg = site_years["ch4_kg"].to_numpy(), site_years["n2o_kg"].to_numpy()
    dimensions = {name: dimension_values(sites, site_years, name) for name in SITE_DIMENSIONS}
    listed = site_years["listed"].to_numpy()
    if not listed.all():
        dimensions["listing"] = dimension_values(sites, site_years, "listing")
    tables = []
    for level in areas:
        group, frame = level.group(site_years), level.frame()
        parts = [
            _sums(name, values.categories, len(frame), group, values.codes, listed, ch4_kg, n2o_kg)
            for name, values in dimensions.items()
        ]
        parts.append(_sums("basis", list(BASES), len(frame), *_by_basis(group, site_years)))
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        tables.append(frame.iloc[columns.pop("group")].assign(**columns))
    table = pd.concat(tables, ignore_index=True).astype({"by": "str", "value": "str"})
    return table.assign(
        co2e_t=method.co2e_t(table["ch4_kg"].to_numpy(), table["n2o_kg"].to_numpy())
    )


def dimension_values(sites: pd.DataFrame, site_years: pd.DataFrame, name: str) -> pd.Categorical:
    """Give each site-year's value of a dimension: that of its year if it can change by year."""
    if name == "listing":
        return pd.Categorical(sites["name"].mask(sites["listed"], LISTED)).take(
            site_years["site"].to_numpy()
        )
    if name in site_years:
        return site_years[name].array
    return pd.Categorical(sites[name]).take(site_years["site"].to_numpy())


def _by_basis(group: Ints, site_years: pd.DataFrame) -> tuple[Ints, Ints, Mask, Floats, Floats]:
    """Group, basis, listed, CH4 and N2O, with a second row for N2O that uses another basis."""
    ch4_basis, n2o_basis = (site_years[f"{gas}_basis"].cat.codes.to_numpy() for gas in GASES)
    ch4_basis = np.where(ch4_basis < 0, n2o_basis, ch4_basis)
    apart = (n2o_basis != ch4_basis) & (n2o_basis >= 0)
    ch4_kg, n2o_kg = site_years["ch4_kg"].to_numpy(), site_years["n2o_kg"].to_numpy()
    return (
        np.concatenate([group, group[apart]]),
        np.concatenate([ch4_basis, n2o_basis[apart]]),
        np.concatenate([site_years["listed"], site_years["listed"][apart]]),
        np.concatenate([ch4_kg, np.full(apart.sum(), np.nan)]),
        np.concatenate([np.where(apart, np.nan, n2o_kg), n2o_kg[apart]]),
    )


def _sums(
    dimension: str,
    values: Sequence[str],
    groups: int,
    group: Ints,
    code: Ints,
    listed: Mask,
    ch4_kg: Floats,
    n2o_kg: Floats,
) -> dict[str, np.ndarray]:
    """The columns of a row for each group and value that has sites. A `code` of -1 is NO_VALUE."""
    labels = np.array([*values, NO_VALUE], dtype=object)
    cell, cells = group * len(labels) + np.where(code < 0, len(values), code), groups * len(labels)
    sites = np.bincount(cell[listed], minlength=cells)
    present = np.flatnonzero(np.bincount(cell))
    return {
        "group": present // len(labels),
        "by": np.full(len(present), dimension, dtype=object),
        "value": labels[present % len(labels)],
        "sites": sites[present],
        "ch4_kg": sum_by(cell, ch4_kg, cells)[present],
        "n2o_kg": sum_by(cell, n2o_kg, cells)[present],
    }
