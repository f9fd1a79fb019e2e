"""Dated registers. One person in Germany at a surface-flow site gives 6.789 kg of CH4 a year."""

import json

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reedbed
from outputs.content.headline import caveats
from outputs.content.trend import trend_sentence
from tests.builders import box, found, layer, point

KG_PER_PERSON = 62 * 1.25 * 0.365 * 0.6 * 0.4


def register(year, people, site_type="SF", **more):
    rows = pd.DataFrame({"site_id": list(people), "population": list(people.values())})
    return {"path": rows.assign(type=site_type), "year": year, **more}


def run(*registers, years, **more):
    return reedbed.assess({"country": "DE", "years": years, "sites": list(registers), **more})


def people(result):
    return (result.totals["ch4_kg"] / KG_PER_PERSON).tolist()


FLEETS = st.dictionaries(st.sampled_from("ABCDE"), st.integers(1, 999), min_size=1)
SERIES = st.dictionaries(st.integers(2000, 2012), FLEETS, min_size=2, max_size=4)


@settings(max_examples=5)
@given(SERIES, st.randoms())
def test_each_year_is_its_registers_and_the_total_runs_straight_in_any_order(fleets, random):
    registers = [register(year, fleet, series="one") for year, fleet in fleets.items()]
    result = run(*registers, years="1999-2013")
    totals = pd.Series({year: sum(fleet.values()) for year, fleet in fleets.items()})
    expected = totals.reindex(range(1999, 2014)).interpolate(limit_direction="both")
    assert people(result) == pytest.approx(expected.tolist())
    random.shuffle(registers)
    pd.testing.assert_frame_equal(run(*registers, years="1999-2013").totals, result.totals)


@settings(max_examples=5)
@given(SERIES, st.lists(st.sampled_from(["SF", "VSSF", "unknown"]), min_size=4, max_size=4))
def test_a_registers_own_year_equals_a_run_on_it_alone(fleets, types):
    pairs = zip(fleets.items(), types, strict=False)
    registers = [register(*dated, site_type, series="one") for dated, site_type in pairs]
    together = run(*registers, years=list(fleets)).sites
    own = registers[0]
    columns = ["site_id", "type", "ch4_kg", "n2o_kg", "population_served"]
    pd.testing.assert_frame_equal(
        together[together["year"] == own["year"]][columns].reset_index(drop=True),
        run(own, years=own["year"]).sites[columns],
    )


def test_two_agencies_add_up_whatever_their_dates():
    north = [register(2010, {"N1": 100}), register(2020, {"N1": 100, "N2": 200})]
    result = run(*north, register(2022, {"S1": 1000}), years=[2010, 2015, 2022])
    assert people(result) == pytest.approx([1100, 1200, 1300])
    assert result.totals["sites_present"].tolist() == [2, 2.5, 3]
    assert result.totals["undated_share_of_co2e"].tolist() == pytest.approx([10 / 11, 10 / 12, 0])


def test_a_plant_that_was_not_yet_a_wetland_links_the_registers():
    before = register(2010, {"A": 100, "B": 50}, ["lagoon", "SF"], types={"SF": "SF"})
    assert people(run(before, register(2020, {"A": 100}), years=[2010, 2020])) == pytest.approx(
        [50, 100]
    )


def test_a_register_from_before_the_first_wetland_gives_zero():
    before = register(2010, {"A": 100}, "lagoon", types={"SF": "SF"})
    result = run(before, register(2020, {"A": 100}), years=[2010, 2015, 2020])
    assert people(result) == pytest.approx([0, 50, 100])
    assert len(found(result, "register-empty")) == 1


def test_row_numbers_are_no_ids_until_a_series_name_joins_the_files():
    def unnumbered(year, count, **more):
        return {
            "path": pd.DataFrame({"type": ["SF"], "population": count}),
            "year": year,
        } | more

    apart = run(unnumbered(2010, 100), unnumbered(2020, 300), years=2015)
    assert people(apart) == pytest.approx([400])
    assert "`series`" in found(apart, "series-added")["message"].item()
    joined = run(unnumbered(2010, 100, series="a"), unnumbered(2020, 300, series="a"), years=2015)
    assert people(joined) == pytest.approx([200])
    assert found(joined, "register-loses-sites").empty


def test_two_named_series_keep_their_own_sites_under_one_id():
    result = run(
        register(2010, {"1": 100}, series="n"), register(2020, {"1": 7}, series="s"), years=2020
    )
    assert result.sites["site_id"].tolist() == ["n:1", "s:1"]
    assert len(found(result, "id-in-two-series")) == 2


@pytest.mark.parametrize(("kept", "warned"), [(9, False), (8, True)])
def test_losing_over_a_tenth_of_the_sites_is_a_warning(kept, warned):
    ten = dict.fromkeys("ABCDEFGHIJ", 1)
    result = run(
        register(2008, ten), register(2009, dict.fromkeys(list(ten)[:kept], 1)), years=2009
    )
    assert found(result, "register-loses-sites")["message"].str.contains("2009").any() == warned


def test_opened_and_closed_win_over_the_registers():
    first, last = register(2010, {"A": 1, "old": 10}), register(2020, {"A": 1, "new": 100})
    first["path"]["closed"], last["path"]["opened"] = [None, 2013], [None, 2008]
    result = run(first, last, years=[2007, 2010, 2013, 2014])
    assert people(result) == pytest.approx([11, 111, 111, 101])
    assert found(result, "dates-overrule-register")["site_id"].tolist() == ["new"]


def test_a_site_that_replaces_another_takes_over_its_catchment_and_nobody_counts_twice():
    def listing(year, site_id):
        sites = layer([point(0, 0)], site_id=[site_id], type="SF", catchment_id="town")
        return {"path": sites, "year": year, "series": "one"}

    town = layer([box(-99, -99, 99, 99)], catchment_id=["town"], population=[600])
    result = run(listing(2010, "old"), listing(2020, "new"), years=2013, catchments={"path": town})
    assert result.sites.set_index("site_id")["population_served"].to_dict() == pytest.approx(
        {"old": 420, "new": 180}
    )


def test_explain_and_diff_follow_a_site_that_counts_by_a_share(cli, tmp_path):
    registers = register(2010, {"A": 100}), register(2020, {"A": 300, "B": 1000})
    for year in (2012, 2015):
        run(*registers, years=year).write(tmp_path / str(year), formats=["csv"])
    said = " ".join(cli("explain", tmp_path / "2012", "B").output.split())
    assert "by a share of 0.2" in said
    assert "(data frame), row 2" in said
    change = json.loads(cli("diff", tmp_path / "2012", tmp_path / "2015", "--json").output)
    parts = change["years"][0]["ch4_kg"]
    assert parts["sites_added"] == pytest.approx(300 * KG_PER_PERSON)
    assert parts["activity"] == pytest.approx(60 * KG_PER_PERSON)


def test_a_later_registers_unknown_does_not_undo_a_type_from_an_activity_file():
    registers = (register(year, {"A": 100}, "reed bed") for year in (2010, 2020))
    found_out = pd.DataFrame({"site_id": ["A"], "year": 2015, "type": "VSSF"})
    result = run(*registers, years=[2010, 2015, 2020], activity=[{"path": found_out}])
    assert result.sites["mcf"].tolist() == [0.4, 0.01, 0.01]


def test_records_of_a_site_in_a_year_that_does_not_count_it_are_warnings():
    first = register(2010, {"rebuilt": 1, "reopened": 1, "shut": 1})
    last = register(2020, {"rebuilt": 1, "reopened": 1, "shut": 1, "new": 1})
    first["path"]["closed"] = [None, 2008, None]
    last["path"] = last["path"].assign(
        opened=[2018, None, None, None], closed=[None, None, 2012, None]
    )
    loads = pd.DataFrame({"site_id": ["new", "shut"], "year": 2012, "bod_kg_day": 1})
    result = run(first, last, years=[2010, 2012, 2020], activity=[{"path": loads}])
    assert found(result, "dates-differ")["site_id"].tolist() == ["rebuilt", "reopened"]
    assert "a share of only 0.2" in found(result, "activity-not-counted")["message"].item()


def test_the_reports_say_what_lies_between_registers_or_long_after_the_last():
    registers = register(2000, {"A": 100}), register(2010, {"A": 100, "B": 200})
    recent = pd.DataFrame({"site_id": ["A", "B"], "year": 2016, "population": [100, 200]})
    result = run(*registers, years=[2005, 2015, 2016], activity=[{"path": recent}])
    made = result._inventory
    assert "between two registers, and 50% of the total" in " ".join(caveats(made, 2005))
    assert "old in 2016 (100%" in found(result, "register-outdated")["message"].item()
    assert trend_sentence(made).startswith("The data do not show how emissions changed")
