"""How many sites, and how much load, rest on each basis or carry a notation key."""

import numpy as np
import pandas as pd

from fleet.estimate.coverage import NOTATION_KEYS
from fleet.estimate.emissions import Estimate
from fleet.names import BASES, LOAD_COLUMNS, ORGANIC_UNITS

LABELS = np.array([*BASES, *NOTATION_KEYS])
UNITS = np.array([*ORGANIC_UNITS, "N", None])


def completeness(site_years: pd.DataFrame, estimate: Estimate) -> pd.DataFrame:
    """A row for each year, gas, basis or key, and unit. Sites with no load have no unit."""
    years = estimate.loads.parameters.index.to_numpy()
    offset = site_years["year"].to_numpy() - years[0]
    shape = (years[-1] - years[0] + 1, len(LABELS), len(UNITS))
    tables = []
    for gas, column in LOAD_COLUMNS.items():
        basis, key = (
            estimate.table[f"{gas}_{name}"].cat.codes.to_numpy() for name in ("basis", "notation")
        )
        load = estimate.loads.table[column].to_numpy()
        unit = estimate.loads.table["tow_unit"].cat.codes.to_numpy() if gas == "ch4" else np.int8(2)
        label, unit = np.where(key < 0, basis, key + len(BASES)), np.where(load > 0, unit, 3)
        cell = offset * (shape[1] * shape[2]) + (label * shape[2] + unit)
        sites = np.bincount(cell)
        present = np.flatnonzero(sites)
        year, label, unit = np.unravel_index(present, shape)
        table = {
            "year": years[0] + year,
            "gas": gas.upper(),
            "basis": LABELS[label],
            "unit": pd.array(UNITS[unit], dtype="str"),
            "sites": sites[present],
            "load_kg": np.bincount(cell, load)[present].astype(float),
        }
        tables.append(pd.DataFrame(table))
    return pd.concat(tables).sort_values("year", kind="stable").reset_index(drop=True)
