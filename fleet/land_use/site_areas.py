"""Where each site's area comes from, and an estimate for the sites that have none.

An estimate is kept out of the site-years' `area_m2`, so that it can feed no emission, screen or
plausibility check. Only the land-use check reads it.
"""

from dataclasses import dataclass
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from fleet.catchments.served import serves_people
from fleet.estimate.loads import FEWEST_CALIBRATION_SITES
from fleet.factors.catalogue import default_values
from fleet.factors.settings import Parameter, in_years
from fleet.tables import quantity
from gis.core.arrays import Floats, Ints
from gis.core.findings import Findings, FindingType, counted
from gis.crs.transform import WGS84
from gis.geometry.ellipsoid import area_m2
from gis.geometry.repair import only_polygons

AREA_SOURCES = ("outline", "register", "estimated")

ESTIMATED = FindingType("note", "area-estimated", "Areas estimated from capacity")
UNCALIBRATED = FindingType("warning", "area-uncalibrated", "Too few sites to calibrate the areas")


@dataclass(frozen=True)
class SiteAreas:
    """The areas that the land-use check works with."""

    site_years: pd.DataFrame
    """By site-year: `area_source`, and `estimated_area_m2` if any area is estimated."""
    yearly_m2: Floats
    """By site-year: the recorded area, else the estimate, else NaN."""
    footprint_m2: Floats
    """By site: the area of its outline, else its latest area, else NaN."""
    m2_pe: Parameter | None
    """The area for each p.e. that the estimates use, with both ends of its range."""

    def range_ratios(self, years: Ints) -> tuple[Floats, Floats]:
        """Give the low and the high end of an estimate in each year, as multiples of it."""
        rate = self.m2_pe
        if rate is None or rate.low is None or rate.high is None:
            return np.full(len(years), np.nan), np.full(len(years), np.nan)
        value = in_years(rate.value, years)
        return in_years(rate.low, years) / value, in_years(rate.high, years) / value


def site_areas(
    sites: gpd.GeoDataFrame,
    site_years: pd.DataFrame,
    setting: Parameter | Literal["calibrate"] | None,
    findings: Findings,
) -> SiteAreas:
    """Label the recorded areas, and estimate the others if `area_m2_pe` has a `setting`."""
    site, yearly_m2 = site_years["site"].to_numpy(), site_years["area_m2"].to_numpy()
    outline_m2 = area_m2(gpd.GeoSeries(only_polygons(sites.geometry.to_numpy()), crs=WGS84))
    drawn = np.isclose(yearly_m2, outline_m2[site], rtol=1e-6)
    source = np.select([drawn, ~np.isnan(yearly_m2)], [0, 1], -1)
    columns: dict[str, object] = {}
    rate = None
    if setting is not None:
        size_pe = _size_pe(site_years)
        wanted = np.isnan(yearly_m2) & (size_pe > 0)
        if wanted.any() and isinstance(setting, Parameter):
            rate = _with_range(setting)
        elif wanted.any():
            rate = _calibrated(site, yearly_m2, size_pe, findings)
    if rate is not None:
        estimate_m2 = size_pe * in_years(rate.value, site_years["year"].to_numpy())
        columns["estimated_area_m2"] = np.where(wanted, estimate_m2, np.nan)
        yearly_m2 = np.where(wanted, estimate_m2, yearly_m2)
        source[wanted] = AREA_SOURCES.index("estimated")
        _note_estimates(rate, len(np.unique(site[wanted])), site_years["year"].max(), findings)
    columns["area_source"] = pd.Categorical.from_codes(source, AREA_SOURCES)
    latest_m2 = pd.Series(yearly_m2).groupby(site).last().reindex(sites.index)
    footprint_m2 = pd.Series(outline_m2).fillna(latest_m2).fillna(sites["area_m2"]).to_numpy()
    return SiteAreas(pd.DataFrame(columns), yearly_m2, footprint_m2, rate)


def _size_pe(site_years: pd.DataFrame) -> Floats:
    """Capacity, else the p.e. entering, else people. Only a listed domestic site has a size."""
    size = site_years["population_served"].to_numpy() / site_years["presence"].to_numpy()
    for column in ("load_pe", "capacity_pe"):
        size = np.where(quantity(site_years, column) > 0, quantity(site_years, column), size)
    return np.where(serves_people(site_years) & site_years["listed"].to_numpy(), size, np.nan)


def _with_range(stated: Parameter) -> Parameter:
    if stated.low is not None:
        return stated
    value, ends = stated.value, dict[str, object]()
    for end, ratio in default_values("estimated_area_range").items():
        if isinstance(value, dict):
            ends[end] = {year: of * ratio for year, of in value.items()}
        else:
            ends[end] = value * ratio
    return stated.model_copy(update=ends)


def _calibrated(
    site: Ints, recorded_m2: Floats, size_pe: Floats, findings: Findings
) -> Parameter | None:
    """Total area over total size, with each site as it last was. The range holds 95% of them."""
    both = (recorded_m2 > 0) & (size_pe > 0)
    known = pd.DataFrame({"m2": recorded_m2[both], "pe": size_pe[both]}).groupby(site[both]).last()
    if len(known) < FEWEST_CALIBRATION_SITES:
        findings.add(
            UNCALIBRATED,
            f'`area_m2_pe = "calibrate"` needs {FEWEST_CALIBRATION_SITES} sites that have both an '
            f"area and a capacity or people, and found {len(known)}. No area is estimated. Give "
            "`area_m2_pe` a national value instead.",
        )
        return None
    value = float(known["m2"].sum() / known["pe"].sum())
    low, high = np.quantile(known["m2"] / known["pe"], [0.025, 0.975]).tolist()
    source = f"Calibrated on {len(known):,} sites"
    return Parameter(value=value, low=min(low, value), high=max(high, value), source=source)


def _note_estimates(rate: Parameter, sites: int, year: int, findings: Findings) -> None:
    value, low, high = (
        in_years(end or 0.0, np.array([year]))[0] for end in (rate.value, rate.low, rate.high)
    )
    findings.add(
        ESTIMATED,
        f"The area of {counted(sites, 'site')} is estimated, at {value:.3g} m2 for each p.e. "
        f"(range {low:.3g} to {high:.3g}). It serves only the land-use check. Outlines from "
        "`[[attributes]]` would give measured hectares.",
    )
