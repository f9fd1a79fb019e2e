import json
import pickle

import numpy as np
import pandas as pd
import pytest

from fleet.names import SITE_TYPES, WASTEWATERS
from outputs.diff.comparison import comparison
from outputs.diff.text import comparison_text
from outputs.folder.stored import open_run
from tests.builders import assess

PARTS = ("sites_added", "sites_removed", "activity", "factors", "gwp")
# 10 kg BOD a day x 365 x 0.6 x 0.4 = 876 kg CH4.
SITE = {"site_id": "a", "type": "SF", "bod_kg_day": 10}
TOWN = {"site_id": "a", "type": "SF", "population": 1000}


def written(folder, sites, **settings):
    assess(sites, **settings).write(folder, formats=["csv"])
    return folder


@pytest.fixture(scope="module")
def compare(tmp_path_factory):
    """Many tests start from the same run, which is written once."""
    runs = {}

    def run(side, sites, settings):
        key = pickle.dumps((side, sites, settings))
        if key not in runs:
            folder = tmp_path_factory.mktemp("run") / side
            runs[key] = open_run(written(folder, sites, **settings or {}))
        return runs[key]

    def compared(old, new, before=None, after=None):
        return comparison(run("old", old, before), run("new", new, after))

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
    assert "2020 1,314.0 +43.8 -438.0 +876.0 -876.0 919.8 -394.2" in " ".join(text.split())
    for line in ("gwp: AR5 -> AR4", "mcf, Tier 2: none -> 0.2", "bod_kg_day: 10 -> 20; mcf: 0.4"):
        assert line in text
    assert max(map(len, text.splitlines()[1:])) <= 80


def test_each_change_of_a_site_falls_in_its_part(compare):
    as_cod = {"bod_kg_day": None, "cod_kg_day": 20}  # 20 x 365 x 0.25 x 0.4 = 730 kg.
    cases = {
        "retyped": ({"type": "HSSF"}, 219 - 876, 0),
        "cod": (as_cod, 730 - 876, 0),
        "cod, retyped": (as_cod | {"type": "HSSF"}, 182.5 - 876, 0),
        "basis": ({"bod_kg_day": None, "load_pe": 100}, 100 * 21.9 * 0.24 - 876, 0),
        "no load": ({"bod_kg_day": None}, -876, 0),
        "leachate": ({"wastewater": "leachate"}, -876, 0),
    }
    old = [SITE | {"site_id": name} for name in [*cases, "renamed"]]
    new = [SITE | {"site_id": name} | change for name, (change, _, _) in cases.items()]
    (year,) = compare(old, [*new, SITE | {"site_id": "renamed", "name": "New"}])["years"]
    moved = {site["site_id"]: site["co2e_t"] for site in year["moved_most"]}
    assert set(moved) == set(cases)
    del cases["basis"]  # It gains N2O too.
    for name, (_, *expected_kg) in cases.items():
        found_kg = [moved[name][part] / 0.028 for part in ("activity", "factors")]
        assert found_kg == pytest.approx(expected_kg), name
    assert year["ch4_kg"]["activity"] == pytest.approx(-657 - 146 - 693.5 - 350.4 + 2 * -876)
    assert year["changed_columns"]["type"] == 2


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
    assert "to no figure" in comparison_text(compared)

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
    assert (
        "2020 to 2021: CO2e goes from 24.53 t to 49.06 t (+100.0%)" in cli("diff", old, new).stdout
    )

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


def random_fleet(seed):
    random = np.random.default_rng(seed)
    sites = pd.DataFrame({"site_id": random.permutation(400)[:300]})
    sites["type"] = random.choice(SITE_TYPES, len(sites))
    sites["wastewater"] = random.choice(["domestic", "domestic", *WASTEWATERS], len(sites))
    for load in ("population", "capacity_pe", "bod_kg_day", "cod_kg_day", "n_kg_day"):
        sites[load] = random.choice([np.nan, np.nan, 20, 300], len(sites))
    return sites


def test_the_parts_sum_to_the_change_in_the_summaries(compare):
    before = {"country": "FJ", "method": "draft-1", "gwp": "AR4"}
    after = {"method": "ipcc-2019", "parameters": {"utilisation": 0.4, "bod_g_person_day": 45}}
    (year,) = compare(random_fleet(1), random_fleet(2), before, after)["years"]
    for split in (year["ch4_kg"], year["n2o_kg"], year["co2e_t"]):
        assert sum(split[part] for part in PARTS) == pytest.approx(split["new"] - split["old"])
    assert all(year["co2e_t"][part] for part in PARTS)


def test_a_new_type_is_activity_at_the_old_runs_factor_for_that_type(compare):
    def national(value):
        return {"factors": [{"name": "mcf", "type": "HSSF", "value": value}]}

    # 2,190 kg of CH4 at an MCF of 1.
    other = SITE | {"site_id": "b", "type": "HSSF"}
    old, new = [SITE, other], [SITE | {"type": "hybrid"}, other]
    compared = compare(old, new, national(0.2), national(0.3) | {"method": "draft-2"})
    assert parts(compared) == {
        "activity": 2190 * ((0.2 + 0.01) / 2 - 0.4),
        "factors": 2190 * ((0.1 + 0.02) / 2 + 0.1),
    }
