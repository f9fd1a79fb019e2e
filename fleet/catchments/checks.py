"""Findings on people served that do not fit the site or its region."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleet.location.regions import Level
from fleet.tables import quantity
from gis.core.arrays import Floats, Mask
from gis.core.findings import Findings, FindingType

OVER_CAPACITY_RATIO = 1.5
DISAGREEMENT_RATIO = 2.0

OVER_CAPACITY = FindingType(
    "warning", "people-over-capacity", "Sites with far more people than capacity"
)
DISAGREES = FindingType(
    "warning", "population-disagrees", "Register populations far from the catchment's"
)
OVER_REGION = FindingType(
    "warning", "people-over-region", "Regions with more people served than residents"
)


def check_people(
    sites: pd.DataFrame, site_years: pd.DataFrame, levels: Sequence[Level], findings: Findings
) -> None:
    """Warn where the people served do not fit the site's capacity or its region."""

    def report(kind: FindingType, wrong: Mask, message: str, *figures: Floats) -> None:
        """Once a site, for the last year in which it is wrong."""
        if not wrong.any():
            return
        last = site_years.loc[wrong, ["site", "year"]].drop_duplicates("site", keep="last")
        numbers = zip(last["year"], *(figure[last.index] for figure in figures), strict=True)
        findings.add_each(kind, sites.iloc[last["site"]], (message.format(*row) for row in numbers))

    served = quantity(site_years, "population_served") / quantity(site_years, "presence")
    capacity = quantity(site_years, "capacity_pe")
    report(
        OVER_CAPACITY,
        served > OVER_CAPACITY_RATIO * capacity,
        "In {} it serves {:,.0f} people with a capacity of {:,.0f} p.e. Check its population, its "
        "catchment and `connected`.",
        served,
        capacity,
    )
    own, shared = quantity(site_years, "population"), quantity(site_years, "catchment_people")
    report(
        DISAGREES,
        (own > 0) & ((own > DISAGREEMENT_RATIO * shared) | (shared > DISAGREEMENT_RATIO * own)),
        "In {} the register gives {:,.0f} people and the catchment {:,.0f}. The register's are "
        "used.",
        own,
        shared,
    )
    for level in levels:
        if level.regions["population"].notna().any():
            _check_regions(sites, site_years, level, findings)


def _check_regions(
    sites: pd.DataFrame, site_years: pd.DataFrame, level: Level, findings: Findings
) -> None:
    region = sites[level.column].cat.codes.to_numpy()[site_years["site"]]
    by_year = site_years["population_served"].groupby([region, site_years["year"]]).sum()
    regions = level.regions.assign(served=by_year.groupby(level=0).max())
    for found in regions[np.floor(regions["served"]) > regions["population"]].itertuples():
        findings.add(
            OVER_REGION,
            f"Sites in {level.name} {found.name} serve {found.served:,.0f} people, but only "
            f"{found.population:,.0f} live there. Look for people counted at two sites.",
            file=level.file,
        )
