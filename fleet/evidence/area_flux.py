"""Mean measured fluxes times area: a cross-check on the estimate, and no IPCC method."""

import numpy as np
import pandas as pd

from fleet.estimate.equations import CH4_PER_C, DAYS_PER_YEAR, N2O_PER_N
from fleet.factors.catalogue import default_values
from fleet.terms import FLOW_TYPES, SHARE_COLUMNS

KG_YEAR_PER_MG_HOUR = 24 * DAYS_PER_YEAR * 1e-6


def area_flux(sites: pd.DataFrame) -> pd.DataFrame:
    """By site: `area_flux_ch4_kg` and `area_flux_n2o_kg` a year; NaN with no area."""
    area_m2 = sites["area_m2"].where(sites["type"] != "bioreactor")
    columns = {}
    for gas, mass_ratio in (("ch4", CH4_PER_C), ("n2o", N2O_PER_N)):
        by_type = default_values(f"area_flux_{gas}")
        mg_m2_hour = sites[list(SHARE_COLUMNS)].to_numpy() @ np.array(
            [by_type[t] for t in FLOW_TYPES]
        )
        columns[f"area_flux_{gas}_kg"] = mg_m2_hour * area_m2 * KG_YEAR_PER_MG_HOUR * mass_ratio
    return pd.DataFrame(columns)
