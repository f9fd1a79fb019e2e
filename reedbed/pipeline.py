"""A run, in two halves. `prepare` does all reading and geometry; what follows is arithmetic."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fleet.catchments.checks import check_people
from fleet.catchments.served import people_served
from fleet.estimate.caveats import add_caveats
from fleet.estimate.coverage import categories
from fleet.estimate.emissions import evaluate
from fleet.factors.method import Method
from fleet.inventory import Inventory
from fleet.land_use.checks import check_overlaps
from fleet.land_use.overlap import VERDICT_COLUMNS, LandCheck, check_land_use
from fleet.land_use.site_areas import site_areas
from fleet.location.locate import locate
from fleet.location.plausibility import choose_country
from fleet.location.reach import Coverage, partial_coverage, regions_reached, span_of_plants
from fleet.prepared import Fleet
from fleet.register.plausibility import check_plausibility
from fleet.review.review import review_inventory
from fleet.screens.screens import screen_fleet
from fleet.series.history import History
from fleet.series.site_years import open_site_years, with_latest_traits
from fleet.survey.estimate import with_flow_types
from fleet.totals.areas import all_areas
from fleet.totals.roll_up import roll_up
from gis.core.findings import Findings
from gis.core.workers import release_memory
from reedbed.inputs import Inputs, read_inputs, reading_land_maps
from reedbed.project import Project
from reedbed.provenance import input_files, resolved_settings


@dataclass(frozen=True)
class Prepared:
    """The fleet, with the layers and the land-use check that the maps and the ledger need."""

    fleet: Fleet
    country: str
    inputs: Inputs
    history: History
    covered: Mapping[str, pd.Series]
    """By level and region: whether the registers reach it."""
    coverage: Coverage | None
    land: LandCheck


def prepare(project: Project, findings: Findings, progress: Callable[[str], None]) -> Prepared:
    """Read the inputs, locate the sites, count their people and check them against land use."""
    inputs = read_inputs(project, findings, progress)
    with reading_land_maps(project, inputs.sites, findings) as land_maps_read:
        progress("Locating the sites")
        country = choose_country(project.country, inputs.sites, findings)
        sites = locate(inputs.sites, country, inputs.levels, inputs.climate, findings)
        listings = inputs.registers.listings
        covered = regions_reached(sites, listings, inputs.levels, project.covered, findings)
        coverage = partial_coverage(inputs.levels, covered, findings)
        if not inputs.levels and project.covered is None:
            coverage = span_of_plants(sites, listings, country, findings)

        progress("Counting the people served")
        dated = [inputs.activity, inputs.registers.dated]
        history = History.of(sites, dated, inputs.registers.series_years, inputs.years)
        site_years = people_served(
            history, open_site_years(history, findings), inputs.censuses, findings
        )
        # The catchments' polygons have served, and the land-use check needs the memory.
        inputs.censuses.clear()
        release_memory()
        experts = [survey for survey in project.survey if survey.mix]
        site_years, guesses = with_flow_types(sites, site_years, inputs.answers, experts, findings)
        if len(history.dated) or len(inputs.answers) or experts:
            sites = with_latest_traits(sites, site_years)
        check_people(sites, site_years, inputs.levels, findings)
        check_plausibility(sites, site_years, findings)

        progress("Checking for double counting")
        land_maps = land_maps_read()

    areas = site_areas(sites, site_years, project.parameters.area_m2_pe, findings)
    land = check_land_use(sites, site_years, areas, land_maps, history.years, findings)
    check_overlaps(sites, site_years, land, findings)
    sites = sites.assign(category=categories(sites), **land.sites[VERDICT_COLUMNS])
    site_years = site_years.assign(**areas.site_years, **land.site_years)
    fleet = Fleet(sites, site_years, np.array(inputs.years), guesses)
    return Prepared(fleet, country, inputs, history, covered, coverage, land)


def build_inventory(
    project: Project,
    findings: Findings,
    progress: Callable[[str], None],
    files: Sequence[Path] = (),
) -> Inventory:
    """Prepare and evaluate a project, then roll it up and review it.

    `files` are the project file and those that it includes, to be recorded among the inputs.
    """
    language = project.report_language(findings)
    prepared = prepare(project, findings, progress)
    fleet, country, inputs = prepared.fleet, prepared.country, prepared.inputs

    progress("Estimating emissions")
    method = Method(country, project.method, project.gwp, project.parameters, project.factors)
    estimate = evaluate(fleet, method, findings)
    add_caveats(estimate, findings)
    screens = screen_fleet(estimate, project.ammonium, findings)

    progress("Rolling up")
    site_years = fleet.site_years.assign(**estimate.table)
    areas = all_areas(fleet.sites, inputs.levels, country, fleet.years)
    totals = roll_up(site_years, estimate, areas, prepared.covered)
    findings.raise_errors()

    progress("Reviewing the totals")
    review = review_inventory(site_years, estimate, totals, project.review, project.seed, findings)

    return Inventory(
        stated_title=project.title,
        language=language,
        coverage=prepared.coverage,
        years=inputs.years,
        sites=fleet.sites,
        site_years=site_years,
        history=prepared.history,
        levels=inputs.levels,
        climate=inputs.climate,
        estimate=estimate,
        land=prepared.land,
        screens=screens,
        totals=totals,
        review=review,
        findings=findings.to_frame(),
        grid_degrees=project.grid_degrees,
        settings=resolved_settings(project, files, country, inputs.years),
        input_files=input_files(project, files),
    )
