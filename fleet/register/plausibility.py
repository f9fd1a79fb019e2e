"""Findings on quantities that suggest a mistaken unit.

The bounds are Reedbed's choice. They are set to catch a factor of 365, 1,000 or 10,000, and to
pass any plant that is merely overloaded or nearly idle.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.tables import SITE_YEARS, quantity
from gis.core.arrays import Floats, Mask
from gis.core.findings import Findings, FindingType

FEWEST_FOR_A_MEDIAN = 10
# A site's size, from the first of these that it has.
SIZE_COLUMNS = ("population", "load_pe", "capacity_pe")

IMPLAUSIBLE = FindingType("warning", "implausible-value", "Values that suggest a mistaken unit")
IMPLAUSIBLE_COLUMN = FindingType(
    "warning", "implausible-column", "Columns that suggest a mistaken unit"
)


@dataclass(frozen=True)
class Ratio:
    """A column, or a ratio of two, with the range that is plausible for it."""

    column: str
    per: str | None
    """"size", "area_m2", or None for the column alone."""
    scale: float
    unit: str
    site_bounds: tuple[float, float]
    median_bounds: tuple[float, float]
    """Narrower, since a whole register strays less than one site does."""
    expected: str


_PER_PERSON = "a day for each person or p.e."
RATIOS = (
    Ratio("bod_kg_day", "size", 1000, f"g of BOD {_PER_PERSON}", (0.2, 600), (4, 150), "kg/d"),
    Ratio("cod_kg_day", "size", 1000, f"g of COD {_PER_PERSON}", (0.5, 1500), (8, 350), "kg/d"),
    Ratio("n_kg_day", "size", 1000, f"g of N {_PER_PERSON}", (0.05, 120), (1, 30), "kg/d"),
    Ratio("flow_m3_day", "size", 1000, f"L {_PER_PERSON}", (3, 5000), (20, 1500), "m3/d"),
    Ratio("area_m2", "size", 1, "m2 for each person or p.e.", (0.01, 5000), (0.1, 500), "m2"),
    Ratio("bod_kg_day", "area_m2", 1000, "g of BOD a day on each m2", (0, 1000), (0, 300), "kg/d"),
    Ratio("cod_kg_day", "area_m2", 1000, "g of COD a day on each m2", (0, 2500), (0, 700), "kg/d"),
    Ratio("n_kg_day", "area_m2", 1000, "g of N a day on each m2", (0, 200), (0, 60), "kg/d"),
    Ratio("flow_m3_day", "area_m2", 1, "m3 a day on each m2", (0, 10), (0, 3), "m3/d"),
    Ratio("bod_mg_l", None, 1, "mg/L of BOD", (1, 10_000), (2, 1500), "mg/L"),
    Ratio("cod_mg_l", None, 1, "mg/L of COD", (3, 25_000), (10, 3500), "mg/L"),
    Ratio("n_mg_l", None, 1, "mg/L of N", (0.3, 2000), (1, 300), "mg/L"),
)


def check_plausibility(sites: pd.DataFrame, site_years: pd.DataFrame, findings: Findings) -> None:
    """Warn of values and whole columns that suggest a mistaken unit."""
    site = site_years["site"].to_numpy()
    domestic = (site_years["wastewater"] == "domestic").to_numpy()
    size = np.full(len(site), np.nan)
    for name in SIZE_COLUMNS:
        size = np.where(np.isnan(size), quantity(site_years, name), size)
    derived = {"size": size, "area_m2": quantity(site_years, "area_m2")}
    for ratio in RATIOS:
        if SITE_YEARS.has(site_years, ratio.column):
            values = quantity(site_years, ratio.column) * ratio.scale
            if ratio.per:
                values = values / np.where(derived[ratio.per] > 0, derived[ratio.per], np.nan)
            # Industry, runoff and leachate have no usual strength, but any bed has a limit.
            applies = (values > 0) & (domestic | (ratio.per == "area_m2"))
            _check(ratio, values, applies, sites, site_years, findings)


def _check(
    ratio: Ratio,
    values: Floats,
    applies: Mask,
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    findings: Findings,
) -> None:
    """One finding for a register that is wrong as a whole, else one for each site."""
    advice = f"Check that `{ratio.column}` is in {ratio.expected}"
    advice += " and `area_m2` in m2" if ratio.per == "area_m2" else ""
    advice += ", or give its `unit`."
    site = site_years["site"].to_numpy()
    file_of_site, files = pd.factorize(sites["file"])
    for number, file in enumerate(files):
        rows = applies & (file_of_site == number)[site]
        count = np.count_nonzero(np.bincount(site[rows]))
        low, high = ratio.median_bounds
        if count >= FEWEST_FOR_A_MEDIAN and not low <= (median := np.median(values[rows])) <= high:
            message = (
                f"The median of its {count:,} sites is {_figure(median)} {ratio.unit}, where "
                f"{_span(low, high)} is usual. {advice}"
            )
            findings.add(IMPLAUSIBLE_COLUMN, message, file=file)
            continue
        low, high = ratio.site_bounds
        wrong = np.flatnonzero(rows & ((values < low) | (values > high)))
        last = wrong[~pd.Index(site[wrong]).duplicated(keep="last")]
        findings.add_each(
            IMPLAUSIBLE,
            sites.iloc[site[last]],
            (
                f"In {year} it has {_figure(value)} {ratio.unit}, where {_span(low, high)} is "
                f"plausible. {advice}"
                for year, value in zip(site_years["year"].iloc[last], values[last], strict=True)
            ),
        )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.2g}"


def _span(low: float, high: float) -> str:
    return f"{low:,g} to {high:,g}" if low else f"up to {high:,g}"
