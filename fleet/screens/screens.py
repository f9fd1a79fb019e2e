"""The three screens that every run applies to the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleet.estimate.emissions import Estimate
from fleet.estimate.equations import CH4_PER_C, DAYS_PER_YEAR, N2O_PER_N
from fleet.factors.catalogue import default_values
from fleet.names import FLOW_TYPES, SHARE_COLUMNS
from fleet.screens.aging import AmmoniumValues, release_values, screen_aging
from fleet.screens.swapping import screen_swapping
from fleet.tables import SITE_YEARS
from fleet.totals.areas import Areas
from gis.core.arrays import Floats
from gis.core.findings import Findings

KG_YEAR_PER_MG_HOUR = 24 * DAYS_PER_YEAR * 1e-6


@dataclass(frozen=True, repr=False)
class Screens:
    """Memo items, each worked out when first asked for. Empty if the fleet has no such sites."""

    _estimate: Estimate
    _release_values: tuple[Floats, Floats]

    @cached_property
    def swapping(self) -> pd.DataFrame:
        """The pollution-swapping screen, by runoff site and year."""
        return screen_swapping(self._estimate)

    @cached_property
    def aging(self) -> pd.DataFrame:
        """The ammonium release of old surface-flow sites, by site and year."""
        return screen_aging(self._estimate, *self._release_values)

    @cached_property
    def by_area(self) -> pd.DataFrame:
        """By site-year: the area-flux cross-check."""
        return area_flux(self._estimate.fleet.site_years)

    def site_columns(self, rows: pd.DataFrame) -> dict[str, Floats]:
        """The screens' columns of sites.csv, for some `rows` of the site-years."""
        columns = {name: column.to_numpy()[rows.index] for name, column in self.by_area.items()}
        ef5, release = np.full((2, len(rows)), np.nan)
        if (rows["wastewater"] == "runoff").any():
            ef5 = self.swapping["ef5_overall_percent"].reindex(rows.index).to_numpy()
        if SITE_YEARS.has(rows, "nh4_mg_l"):
            release = self.aging["nh4_release_kg"].reindex(rows.index).to_numpy()
        return columns | {"ef5_overall_percent": ef5, "nh4_release_kg": release}


def screen_fleet(
    estimate: Estimate, fitted: Sequence[AmmoniumValues], findings: Findings
) -> Screens:
    """Set up the memo items for an estimate."""
    return Screens(estimate, release_values(estimate.fleet.sites, fitted, findings))


def swapping_totals(swapping: pd.DataFrame, areas: Sequence[Areas]) -> pd.DataFrame:
    """For each area and year with runoff sites: nitrogen, sites that swap, and the net change."""
    values = {"n_kg": swapping["n_kg"], "sites_measured": swapping["ef5g_source"] == "measured"}
    for edition in ("2006", "2019"):
        values[f"sites_swapping_{edition}"] = swapping[f"verdict_{edition}"] == "swaps"
        values[f"net_n2o_kg_{edition}"] = swapping[f"net_n2o_kg_{edition}"]
    table = pd.concat([level.sums(swapping, values) for level in areas], ignore_index=True)
    counts = {name: int for name in values if name.startswith("sites")}
    return table[table["sites"] > 0].astype(counts).reset_index(drop=True)


def area_flux(rows: pd.DataFrame) -> pd.DataFrame:
    """Give each row `area_flux_ch4_kg` and `area_flux_n2o_kg` a year; NaN with no area."""
    area_m2 = rows["area_m2"].where(rows["type"] != "bioreactor")
    columns = {}
    for gas, mass_ratio in (("ch4", CH4_PER_C), ("n2o", N2O_PER_N)):
        by_type = default_values(f"area_flux_{gas}")
        mg_m2_hour = rows[list(SHARE_COLUMNS)].to_numpy() @ np.array(
            [by_type[t] for t in FLOW_TYPES]
        )
        columns[f"area_flux_{gas}_kg"] = mg_m2_hour * area_m2 * KG_YEAR_PER_MG_HOUR * mass_ratio
    return pd.DataFrame(columns)
