"""The pipeline's `people served` step."""

import numpy as np
import pandas as pd

from fleet.catchments.drawn import share_catchments
from fleet.catchments.layers import Catchments
from fleet.catchments.modelled import share_voronoi_cells
from fleet.tables import quantity
from gis.core.arrays import Floats, Mask
from gis.core.findings import Findings, FindingType

POPULATION_SOURCES = ("register", "catchment", "modelled")
# Borders drawn from different sources never meet exactly.
FULLY_MAPPED = 0.99

MODELLED = FindingType("warning", "catchments-modelled", "Catchments are modelled, not drawn")
BEYOND_MAP = FindingType(
    "warning", "catchment-beyond-map", "Catchments partly beyond the population map"
)
UNCOUNTED = FindingType("warning", "catchment-uncounted", "Catchments with no population figure")
IMPOSSIBLE = FindingType(
    "warning", "population-impossible", "Catchments on impossible population values"
)


def serves_people(sites: pd.DataFrame) -> Mask:
    """Mark the rows that treat domestic sewage in a wetland."""
    return ((sites["wastewater"] == "domestic") & (sites["type"] != "bioreactor")).to_numpy()


def people_served(
    sites: pd.DataFrame, site_years: pd.DataFrame, catchments: Catchments | None, findings: Findings
) -> pd.DataFrame:
    """Add `population_served`, `population_source` and `catchment_people` to the site-years."""
    serving = serves_people(sites)
    if catchments is not None:
        connected = _connected_people(sites, site_years, serving, catchments, findings)
        site_years = site_years.assign(catchment_people=connected)
    own = np.where(serving[site_years["site"]], quantity(site_years, "population"), np.nan)
    shared = quantity(site_years, "catchment_people")
    modelled = catchments is not None and catchments.radius_m is not None
    source = np.select([own > 0, shared >= 0], [0, 2 if modelled else 1], -1)
    return site_years.assign(
        population_served=np.where(own > 0, own, shared),
        population_source=pd.Categorical.from_codes(source, POPULATION_SOURCES),
    )


def _connected_people(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    serving: Mask,
    catchments: Catchments,
    findings: Findings,
) -> Floats:
    if catchments.radius_m is None:
        residents, coverage = share_catchments(sites, site_years, serving, catchments, findings)
        people = residents * catchments.connected
    else:
        residents, coverage = share_voronoi_cells(
            sites, site_years, serving, catchments, catchments.radius_m
        )
        people = residents * catchments.connected
        capacity = quantity(site_years, "capacity_pe")
        people = np.where(people > capacity, capacity, people)
        findings.add(
            MODELLED,
            f"Sites with no population of their own take the people nearest to them within "
            f"{catchments.radius_m:,.0f} m, up to their capacity. That is a model: sewers follow "
            "no circle.",
        )
    uncounted = np.bincount(site_years["site"][np.isnan(people)], minlength=len(sites)) > 0
    _report_coverage(sites, coverage, uncounted & coverage["mapped"].notna(), findings)
    return people


def _report_coverage(
    sites: pd.DataFrame, coverage: pd.DataFrame, uncounted: pd.Series, findings: Findings
) -> None:
    findings.add_each(
        UNCOUNTED,
        sites[uncounted],
        "The population data has no figure for the site's catchment, so its people are unknown.",
    )
    partly = (coverage["mapped"] < FULLY_MAPPED) & ~uncounted
    findings.add_each(
        BEYOND_MAP,
        sites[partly],
        (
            f"{1 - share:.0%} of the site's catchment lies beyond the population map, so its "
            "people are too few. Use a map that covers it."
            for share in coverage["mapped"][partly]
        ),
    )
    findings.add_each(
        IMPOSSIBLE,
        sites[coverage["impossible"] > 0],
        "The site's catchment holds negative or huge values, which were taken as no data. "
        "Declare the raster's no-data value.",
    )
