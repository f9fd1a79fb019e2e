"""The three screens that every run applies to the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from fleet.estimate.emissions import Estimate
from fleet.evidence.aging import AmmoniumValues, screen_aging
from fleet.evidence.area_flux import area_flux
from fleet.evidence.swapping import screen_swapping
from fleet.totals.areas import Areas
from gis.findings import Findings


@dataclass(frozen=True)
class Screens:
    """Each has `site` and `year`, and is empty if the fleet has no such sites."""

    swapping: pd.DataFrame
    aging: pd.DataFrame
    by_area: pd.DataFrame
    """By site, not by year: the area-flux cross-check."""


def screen_fleet(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    estimate: Estimate,
    fitted: Sequence[AmmoniumValues],
    findings: Findings,
) -> Screens:
    return Screens(
        swapping=screen_swapping(sites, site_years, estimate),
        aging=screen_aging(sites, site_years, estimate, fitted, findings),
        by_area=area_flux(sites),
    )


def swapping_totals(swapping: pd.DataFrame, areas: Sequence[Areas]) -> pd.DataFrame:
    """For each area and year with runoff sites: nitrogen, sites that swap, and the net change."""
    values = {"n_kg": swapping["n_kg"], "sites_measured": swapping["ef5g_source"] == "measured"}
    for edition in ("2006", "2019"):
        values[f"sites_swapping_{edition}"] = swapping[f"verdict_{edition}"] == "swaps"
        values[f"net_n2o_kg_{edition}"] = swapping[f"net_n2o_kg_{edition}"]
    table = pd.concat([level.sums(swapping, values) for level in areas], ignore_index=True)
    counts = {name: int for name in values if name.startswith("sites")}
    return table[table["sites"] > 0].astype(counts).reset_index(drop=True)
