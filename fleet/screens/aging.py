"""Ammonium that old surface-flow wetlands release from their sediment (Kamrath et al. 2023)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pydantic import Field

from fleet.estimate import equations as eq
from fleet.estimate.emissions import Estimate
from fleet.factors.catalogue import default_values
from fleet.tables import quantity
from gis.core.arrays import Floats
from gis.core.findings import Findings, FindingType
from gis.core.source import Section

AGED_YEARS = 10
LIGHT_LOAD_G_M2_YEAR = 120
# The paper rejects a fit above this.
HIGHEST_K_U_M_DAY = 0.5

UNUSED = FindingType(
    "warning", "ammonium-unused", "Ammonium values for a site that is not in the register"
)


class AmmoniumValues(Section):
    """Fitted release values, for the fleet or for one site. A later entry wins over an earlier."""

    k_u_m_day: float = Field(gt=0, le=HIGHEST_K_U_M_DAY)
    """The mass-transfer coefficient."""
    c_pw_mg_l: float = Field(ge=0)
    """Ammonium nitrogen in the pore water."""
    site_id: str | None = Field(None, coerce_numbers_to_str=True)
    """Only this site. It wins over an entry for the fleet."""
    source: str = ""
    """Where the values come from."""


def release_g_m2_day(
    k_u_m_day: eq.Values, pore_water_mg_l: eq.Values, water_mg_l: eq.Values
) -> eq.Values:
    """The upward flux J of ammonium nitrogen. Negative where the water is the richer."""
    return k_u_m_day * (pore_water_mg_l - water_mg_l)


def screen_aging(estimate: Estimate, k_u: Floats, c_pw: Floats) -> pd.DataFrame:
    """A row for each aged site and year, on the index of `site_years`. Rank 1 releases most."""
    sites, site_years, factors = estimate.fleet.sites, estimate.fleet.site_years, estimate.factors
    effective_m2 = pd.Series(sites["effective_area_m2"].to_numpy()[site_years["site"]])
    area_m2 = effective_m2.fillna(site_years["area_m2"])
    open_water = site_years["type"].isin(["SF", "semi-natural"]) & area_m2.notna()
    rows = site_years[open_water & ~np.isnan(quantity(site_years, "nh4_mg_l"))]
    opened, cleaned = sites[["opened", "cleaned"]].to_numpy()[rows["site"]].T
    age = rows["year"] - np.where(cleaned <= rows["year"], np.fmax(opened, cleaned), opened)
    rows = rows[age >= AGED_YEARS]

    site, nh4_mg_l = rows["site"].to_numpy(), quantity(rows, "nh4_mg_l")
    flux = np.maximum(release_g_m2_day(k_u[site], c_pw[site], nh4_mg_l), 0)
    release_kg = flux * area_m2[rows.index] * eq.DAYS_PER_YEAR * eq.KG_PER_G
    inlet_kg = estimate.loads["n2o"].kg[rows.index]
    load_g_m2 = inlet_kg / eq.KG_PER_G / rows["area_m2"].fillna(effective_m2)
    ef_n2o = factors.mean("ef_n2o")[factors.cases.of_row[rows.index]]
    table = rows[["site", "year"]].assign(
        years_since_clean_out=age[rows.index].astype(int),
        nh4_mg_l=nh4_mg_l,
        k_u_m_day=k_u[site],
        c_pw_mg_l=c_pw[site],
        nh4_release_kg=release_kg,
        share_of_inlet_n=release_kg / inlet_kg,
        implied_n2o_kg=eq.nitrous_oxide_kg(release_kg, ef_n2o),
        # Total nitrogen stands in for the paper's Kjeldahl nitrogen, which registers lack.
        lightly_loaded=(load_g_m2 < LIGHT_LOAD_G_M2_YEAR).astype("boolean").mask(load_g_m2.isna()),
    )
    rank = table.groupby("year")["nh4_release_kg"].rank(method="first", ascending=False)
    return table.assign(rank=rank.astype(int))


def release_values(
    sites: pd.DataFrame, fitted: Sequence[AmmoniumValues], findings: Findings
) -> tuple[Floats, Floats]:
    """k_u and C_pw by site: its own fitted pair, else the fleet's, else the paper's."""
    k_u, c_pw = (np.full(len(sites), default_values(name)["all"]) for name in ("k_u", "c_pw"))
    for values in sorted(fitted, key=lambda values: values.site_id is not None):
        chosen = (sites["site_id"] == values.site_id).to_numpy() | (values.site_id is None)
        k_u[chosen], c_pw[chosen] = values.k_u_m_day, values.c_pw_mg_l
        if not chosen.any():
            findings.add(
                UNUSED, f'[[ammonium]] names "{values.site_id}", which is no site. Check the id.'
            )
    return k_u, c_pw
