"""How many sites, and how much load, use each basis or carry a notation key."""

import numpy as np
import pandas as pd

from fleet.estimate.bases import BASES
from fleet.estimate.coverage import NOTATION_KEYS
from fleet.estimate.emissions import Estimate


def completeness(estimate: Estimate) -> pd.DataFrame:
    """Give a row for each year, gas, basis or key, and unit. Sites with no load have no unit."""
    tables = []
    for gas, loads in estimate.loads.items():
        basis, key = (estimate.table[f"{gas}_{name}"].cat.codes for name in ("basis", "notation"))
        label = np.where(key < 0, basis, key + len(BASES))
        rows = {
            "year": estimate.fleet.site_years["year"],
            "basis": pd.Categorical.from_codes(label, [*BASES, *NOTATION_KEYS]),
            "unit": loads.substance,
            "load_kg": loads.kg,
            "listed": estimate.fleet.site_years["listed"],
        }
        alike = pd.DataFrame(rows).groupby(["year", "basis", "unit"], dropna=False)
        table = alike.sum(min_count=1).rename(columns={"listed": "sites"})
        tables.append(table.reset_index().assign(gas=gas.upper()))
    table = pd.concat(tables).sort_values("year", kind="stable", ignore_index=True)
    texts = dict.fromkeys(["gas", "basis", "unit"], "str")
    return table[["year", *texts, "sites", "load_kg"]].astype(texts)
