"""read -> locate -> people served -> loads -> emissions -> double counting -> roll up -> review"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from fleet.catchments.checks import check_people
from fleet.catchments.served import people_served
from fleet.estimate.caveats import add_caveats
from fleet.estimate.coverage import categories
from fleet.estimate.emissions import compute_emissions
from fleet.estimate.loads import compute_loads
from fleet.factors.method import Method
from fleet.inventory import Inventory
from fleet.land_use.checks import check_overlaps
from fleet.land_use.overlap import VERDICT_COLUMNS, check_land_use
from fleet.location.locate import locate
from fleet.location.plausibility import choose_country
from fleet.register.plausibility import check_plausibility
from fleet.review.review import review_inventory
from fleet.screens.screens import screen_fleet
from fleet.series.site_years import open_site_years
from fleet.totals.areas import all_areas
from fleet.totals.roll_up import roll_up
from gis.core.findings import Findings
from gis.countries import country_name
from reedbed.inputs import read_inputs
from reedbed.project import Project
from reedbed.provenance import input_files, resolved_settings


def build_inventory(
    project: Project,
    findings: Findings,
    progress: Callable[[str], None],
    files: Sequence[Path] = (),
) -> Inventory:
    """`files` are the project file and those it includes, to be recorded among the inputs."""
    inputs = read_inputs(project, findings, progress)
    years = np.array(inputs.years)

    progress("Locating the sites")
    country = choose_country(project.country, inputs.sites, findings)
    sites = locate(inputs.sites, country, inputs.levels, inputs.climate, findings)

    progress("Counting the people served")
    site_years = open_site_years(sites, inputs.activity, inputs.years)
    site_years = people_served(sites, site_years, inputs.catchments, findings)
    check_people(sites, site_years, inputs.levels, findings)
    check_plausibility(sites, site_years, findings)

    progress("Estimating emissions")
    method = Method(country, project.method, project.gwp, project.parameters, project.factors)
    loads = compute_loads(sites, site_years, years, method)
    estimate = compute_emissions(sites, site_years, loads, method, findings)
    add_caveats(sites, site_years, estimate, findings)
    screens = screen_fleet(sites, site_years, estimate, project.ammonium, findings)

    progress("Checking for double counting")
    land = check_land_use(sites, site_years, inputs.land_maps, findings)
    check_overlaps(sites, land, findings)

    progress("Rolling up")
    sites = sites.assign(category=categories(sites), **land.sites[VERDICT_COLUMNS])
    site_years = site_years.assign(**estimate.table, **land.site_years)
    totals = roll_up(sites, site_years, estimate, all_areas(sites, inputs.levels, country, years))
    findings.raise_errors()

    progress("Reviewing the totals")
    review = review_inventory(
        sites, site_years, estimate, totals, project.review, project.seed, findings
    )

    return Inventory(
        title=project.title or f"Treatment wetlands of {country_name(country)}",
        years=inputs.years,
        sites=sites,
        site_years=site_years,
        levels=inputs.levels,
        climate=inputs.climate,
        estimate=estimate,
        land=land,
        screens=screens,
        totals=totals,
        review=review,
        findings=findings.to_frame(),
        grid_degrees=project.grid_degrees,
        settings=resolved_settings(project, files, country, inputs.years),
        input_files=input_files(project, files),
    )
