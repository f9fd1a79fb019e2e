import pandas as pd
import pytest

from fleet import tables
from fleet.catchments.layers import read_catchments
from fleet.catchments.served import people_served
from fleet.location.locate import locate
from fleet.series.site_years import open_site_years
from gis.core.findings import Findings
from reedbed.pipeline import prepare
from reedbed.project_file import load_project


def test_a_misspelt_column_raises_and_an_absent_one_is_missing():
    rows = pd.DataFrame({"site": [0, 1]})
    assert pd.isna(tables.quantity(rows, "bod_kg_day")).all()
    with pytest.raises(KeyError, match='Did you mean "bod_kg_day"'):
        tables.quantity(rows, "bod_kg_dya")


def test_a_table_with_a_column_too_many_or_too_few_fails_its_check():
    whole = pd.DataFrame(columns=list(tables.REGIONS.columns))
    with pytest.raises(KeyError, match="colour"):
        tables.REGIONS.check(whole.assign(colour=1))
    with pytest.raises(KeyError, match="ch4_kg"):
        tables.REGIONS.check(whole.drop(columns="ch4_kg"))


def test_each_step_gives_the_table_that_it_declares(demo_project, demo_inventory):
    project = load_project(demo_project, {}).settings
    prepared = prepare(project, Findings(), print)
    inputs = prepared.inputs
    censuses = read_catchments(project.catchments, project.population, Findings())
    tables.READ_SITES.check(inputs.sites)
    tables.DATED_ROWS.check(prepared.history.dated)
    sites = locate(inputs.sites, prepared.country, inputs.levels, inputs.climate, Findings())
    tables.LOCATED_SITES.check(sites)
    rows = open_site_years(prepared.history, Findings())
    tables.OPEN_SITE_YEARS.check(rows)
    tables.SERVED_SITE_YEARS.check(people_served(prepared.history, rows, censuses, Findings()))
    tables.SITES.check(prepared.fleet.sites)
    tables.PREPARED_SITE_YEARS.check(prepared.fleet.site_years)
    inventory = demo_inventory
    tables.RESULTS.check(inventory.estimate.table)
    tables.SITE_YEARS.check(inventory.site_years)
    tables.REGIONS.check(inventory.totals.regions)
