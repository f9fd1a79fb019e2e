import json
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.terms import EDITIONS, GWP_SETS, SITE_TYPES, WASTEWATERS
from outputs.stored import open_run
from outputs.trace.comparison import comparison
from outputs.trace.comparison_text import comparison_text
from tests.builders import assess

PARTS = ("sites_added", "sites_removed", "activity", "factors", "gwp")
# 10 kg BOD a day x 365 x 0.6 x 0.4 = 876 kg CH4.
SITE = {"site_id": "a", "type": "SF", "bod_kg_day": 10}
TOWN = {"site_id": "a", "type": "SF", "population": 1000}


def written(folder, sites, **settings):
    assess(sites, **settings).write(folder, formats=["csv"])
    return folder


@pytest.fixture
def compare(tmp_path):
    def compared(old, new, before=None, after=None):
        old = written(tmp_path / "old", old, **before or {})
        return comparison(open_run(old), open_run(written(tmp_path / "new", new, **after or {})))

    return compared


def parts(compared, name="ch4_kg"):
    split = compared["years"][-1][name]
    return pytest.approx({part: split[part] for part in PARTS if split[part]})


def test_every_part_at_once(compare):
    old = [SITE, SITE | {"site_id": "gone", "bod_kg_day": 5}]
    new = [SITE | {"bod_kg_day": 20}, SITE | {"site_id": "new", "bod_kg_day": 1}]
    after = {"gwp": "AR4", "factors": [{"name": "mcf", "value": 0.2}]}
    compared = compare(old, new, after=after)
    mass = {"sites_added": 43.8, "sites_removed": -438, "activity": 876, "factors": -876}
    assert parts(compared) == mass
    revalued = (876 + 43.8) * (25 - 28) / 1000
    assert parts(compared, "co2e_t") == {p: kg * 0.028 for p, kg in mass.items()} | {
        "gwp": revalued
    }
    assert [site["site_id"] for site in compared["years"][0]["moved_most"]] == ["gone", "a", "new"]
    text = comparison_text(compared)
    assert ["2020", "1,314", "+44", "-438", "+876", "-876", "920", "-394"] in [
        line.split() for line in text.splitlines()
    ]
    for line in ("gwp: AR5 -> AR4", "mcf, Tier 2: none -> 0.2", "bod_kg_day: 10 -> 20; mcf: 0.4"):
        assert line in text


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"type": "HSSF"}, {"factors": 219 - 876}),
        ({"bod_kg_day": None, "cod_kg_day": 20}, {"activity": 20 * 365 * 0.25 * 0.4 - 876}),
        (
            {"bod_kg_day": None, "cod_kg_day": 20, "type": "HSSF"},
            {"activity": -146, "factors": -547.5},
        ),
        ({"bod_kg_day": None, "load_pe": 100}, {"activity": 100 * 21.9 * 0.24 - 876}),
        ({"bod_kg_day": None}, {"activity": -876}),
        ({"wastewater": "leachate"}, {"activity": -876}),
        ({"name": "Renamed"}, {}),
    ],
)
def test_change_of_a_site(compare, change, expected):
    assert parts(compare([SITE], [SITE | change])) == expected


def test_national_parameters_are_factors_and_people_are_activity(compare):
    after = {"parameters": {"bod_g_person_day": 31}}
    compared = compare([TOWN], [TOWN | {"population": 2000}], after=after)
    # 1000 x 62 x 1.25 x 0.365 x 0.24 = 6,789 kg.
    assert parts(compared) == {"activity": 6789, "factors": -6789}
    assert "bod_g_person_day: 62 -> 31 in 2020" in comparison_text(compared)


def test_an_editions_nitrogen_load_is_a_factor(compare):
    compared = compare([TOWN], [TOWN], after={"method": "ipcc-2019"})
    was = 1000 * 104.2 * 0.365 * 0.16 * 1.1 * 1.25 * 0.0013 * 44 / 28
    assert parts(compared, "n2o_kg") == {"factors": was * (0.85 * 1.08 / 1.1 - 1)}


def test_a_gas_that_the_method_starts_or_stops_estimating_is_a_factor(compare):
    runoff = [SITE | {"wastewater": "runoff"}]
    compared = compare(runoff, runoff, after={"method": "draft-1"})
    assert parts(compared) == {"factors": -876}
    assert compared["years"][0]["ch4_kg"]["new"] is None
    assert "to NE t" in comparison_text(compared)

    protein = {"country": "FJ", "parameters": {"protein_kg_person_year": 30}}
    compared = compare([TOWN], [TOWN], {"country": "FJ"}, protein)
    n2o_kg = 1000 * 30 * 0.16 * 1.1 * 1.25 * 0.0013 * 44 / 28
    assert parts(compared, "n2o_kg") == {"factors": n2o_kg}


def test_a_changed_default_shows_its_caveat(compare):
    text = comparison_text(compare([SITE], [SITE], after={"method": "draft-2"}))
    assert "mcf for SF: 0.4 (range unchecked) -> 0.35" in text


def test_years_in_one_folder_are_stated(compare):
    compared = compare([SITE], [SITE], {"years": "2015-2019"}, {"years": "2018-2020"})
    assert [year["new_year"] for year in compared["years"]] == [2018, 2019]
    text = " ".join(comparison_text(compared).split())
    assert "No emission differs in 2018-2019." in text
    assert "old, so not compared: 2015-2017." in text
    assert "new, so not compared: 2020." in text


def test_a_year_with_no_open_site(compare):
    years = {"years": "2019-2020"}
    compared = compare([SITE | {"opened": 2020}], [SITE | {"closed": 2019}], years, years)
    assert [year["ch4_kg"]["change"] for year in compared["years"]] == pytest.approx([876, -876])


def test_two_single_years_are_compared_and_two_series_must_meet(tmp_path, cli):
    sites = [SITE, SITE | {"site_id": "b", "opened": 2021}]
    old, new = (written(tmp_path / str(year), sites, years=year) for year in (2020, 2021))
    result = cli("diff", old, new, "--json")
    (year,) = json.loads(result.stdout)["years"]
    assert (year["old_year"], year["new_year"]) == (2020, 2021)
    assert year["ch4_kg"]["sites_added"] == pytest.approx(876)
    assert "2020 to 2021: CO2e goes from 24.53 to 49.06 t (+100.0%)" in cli("diff", old, new).stdout

    result = cli("diff", old, written(tmp_path / "later", sites, years="2022-2023"))
    assert result.exit_code == 1
    assert "covers 2022-2023, so no year can be compared" in result.stderr


def test_refuses_sites_that_do_not_sum_to_the_summary(tmp_path, cli):
    old = written(tmp_path / "old", [SITE])
    new = written(tmp_path / "new", [SITE | {"bod_kg_day": 20}])
    (new / "sites.csv").write_bytes((old / "sites.csv").read_bytes())
    result = cli("diff", old, new)
    assert result.exit_code == 1
    assert "its ch4_kg for 2020 sums to 876, but the summary has 1752" in result.stderr


LOADS = ("population", "capacity_pe", "bod_kg_day", "cod_kg_day", "n_kg_day")
site_data = st.fixed_dictionaries(
    {
        "type": st.sampled_from(SITE_TYPES),
        "wastewater": st.sampled_from(("domestic", *WASTEWATERS)),
        **dict.fromkeys(LOADS, st.none() | st.integers(1, 500)),
    }
)
runs = st.fixed_dictionaries(
    {
        "sites": st.dictionaries(st.sampled_from("abcdefg"), site_data, min_size=5).map(
            lambda sites: [{"site_id": name, **data} for name, data in sites.items()]
        ),
        "method": st.sampled_from(EDITIONS),
        "gwp": st.sampled_from(GWP_SETS),
        "country": st.sampled_from(["DE", "FJ"]),
        "parameters": st.sampled_from([{}, {"utilisation": 0.4, "bod_g_person_day": 45}]),
        "factors": st.sampled_from([[], [{"name": "mcf", "value": 0.0}]]),
    }
)


@settings(max_examples=10)
@given(runs, runs)
def test_the_parts_sum_to_the_whole(before, after):
    with tempfile.TemporaryDirectory() as scratch:
        old = open_run(written(Path(scratch, "old"), **before))
        new = open_run(written(Path(scratch, "new"), **after))
        (year,) = comparison(old, new)["years"]
    for name in ("ch4_kg", "n2o_kg", "co2e_t"):
        was, now = (getattr(run.summary.years[2020], name) or 0 for run in (old, new))
        assert sum(year[name][part] for part in PARTS) == pytest.approx(now - was, abs=1e-6)
        assert year[name]["sites_added"] >= 0 >= year[name]["sites_removed"]
