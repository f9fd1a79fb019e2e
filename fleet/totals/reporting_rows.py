"""Rows 5.D.1 and 5.D.2, as the common reporting tables ask for them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleet.estimate.coverage import NOTATION_KEYS
from fleet.estimate.equations import N2O_PER_N
from fleet.names import CATEGORIES, GASES, ORGANIC_UNITS

KG_PER_KT = 1e6
NOT_OCCURRING, NOT_APPLICABLE = "NO", "NA"
TIERS = (1, 2, 3)


def reporting_rows(site_years: pd.DataFrame, years: Sequence[int]) -> pd.DataFrame:
    """A row for each year and category, with masses in kt. What has no figure is NaN.

    BOD and COD each have their own load and implied factor. For each gas, `_key` is the notation
    key of a row with no figure, `_ne` and `_ie` count the sites left out, and `_tiers` lists the
    tiers used.
    """
    index = pd.MultiIndex.from_product([years, CATEGORIES], names=["year", "category"])
    category = site_years["category"].cat.codes.to_numpy()
    group = np.searchsorted(years, site_years["year"].to_numpy()) * len(CATEGORIES) + category

    def count(chosen: pd.Series | bool) -> np.ndarray:
        return np.bincount(group[(category >= 0) & chosen], minlength=len(index))

    def total(column: str, chosen: pd.Series | bool = True) -> np.ndarray:
        values = site_years[column].to_numpy()
        known = np.asarray((category >= 0) & ~np.isnan(values) & chosen)
        sums = np.bincount(group[known], values[known], len(index))
        return np.where(count(known) > 0, sums / KG_PER_KT, np.nan)

    table = pd.DataFrame({"sites": count(site_years["listed"])}, index=index)
    for unit in ORGANIC_UNITS:
        in_unit = site_years["tow_unit"] == unit
        table[f"{unit.lower()}_kt"] = total("tow_kg", in_unit)
        table[f"ch4_per_{unit.lower()}"] = total("ch4_kg", in_unit) / table[f"{unit.lower()}_kt"]
    table["n_kt"] = total("n_kg")
    table["ch4_kt"], table["n2o_kt"] = total("ch4_kg"), total("n2o_kg")
    table["co2e_kt"] = total("co2e_t") * 1000
    table["n2o_n_per_n"] = table["n2o_kt"] / N2O_PER_N / table["n_kt"]
    for gas in GASES:
        left_out = {key: count(site_years[f"{gas}_notation"] == key) for key in NOTATION_KEYS}
        keys = _listed(left_out).replace("", NOT_OCCURRING).to_numpy()
        table[f"{gas}_key"] = np.where(table[f"{gas}_kt"].isna(), keys, "")
        table[f"{gas}_ne"], table[f"{gas}_ie"] = left_out.values()
        tiers = {f"T{tier}": count(site_years[f"{gas}_tier"] == tier) for tier in TIERS}
        table[f"{gas}_tiers"] = _listed(tiers).to_numpy()
    return table.reset_index()


def _listed(counts: dict[str, np.ndarray]) -> pd.Series:
    """For each row, the labels whose count is not 0."""
    return (pd.DataFrame(counts) > 0).apply(lambda row: ",".join(row.index[row]), axis="columns")
