from math import hypot

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from fleet.uncertainty import products, tables
from tests.builders import box, inventory, layer, point

SITE = {"type": "SF", "population": 1000}


def narrow(name, value, percent):
    spread = value * percent / 100
    return {"name": name, "value": value, "low": value - spread, "high": value + spread}


def total(sites, quantity="ch4_kg", **settings):
    return inventory(sites, **settings).review.national_range(2020, quantity)


def relative(row):
    return np.array([row["low"], row["high"]]) / row["value"]


def test_a_shared_error_does_not_shrink_as_sites_are_added():
    one, many = total([SITE]), total([SITE] * 1000)
    assert round(one["approach1_percent"], 1) == 92.0
    assert round(many["approach1_percent"], 1) == 91.9
    assert relative(many) == pytest.approx(relative(one), rel=0.02)


def test_monte_carlo_agrees_with_approach_1_where_ranges_are_small():
    bod = {"value": 60, "low": 57, "high": 63}
    factors = [narrow("mcf", 0.4, 4), narrow("bo_bod", 0.6, 3)]
    row = total(
        [SITE | {"collected": False}], factors=factors, parameters={"bod_g_person_day": bod}
    )
    assert row["approach1_percent"] == pytest.approx(hypot(5, 4, 3, 5))
    assert 100 * abs(relative(row) - 1) == pytest.approx([hypot(5, 4, 3, 5)] * 2, rel=0.04)


def test_monte_carlo_agrees_with_drawing_every_site():
    loads = np.array([1.0, 2, 4, 30])
    sites = [{"type": "HSSF", "bod_kg_day": kg} for kg in loads]
    normal, count = np.random.default_rng(1).normal, 200_000
    kg = (normal(1, 0.3 / 1.96, (count, 4)) * loads).sum(axis=1) * 365
    ch4 = kg * normal(0.6, 0.18 / 1.96, count) * normal(0.1, 0.031 / 1.96, count)
    row = total(sites)
    assert [row["low"], row["high"]] == pytest.approx(np.percentile(ch4, [2.5, 97.5]), rel=0.015)


F_NPR, F_NON_CON = 100 * 0.01 / 0.16, 100 * 0.4 / 1.1
LEACHATE = {"wastewater": "leachate", "landfill_area_m2": 1e4, "rain_mm_year": 800}


@pytest.mark.parametrize(
    ("site", "quantity", "settings", "percents"),
    [
        ({"bod_kg_day": 5}, "ch4_kg", {}, [30, 79, 30]),
        ({"population": 9, "pretreatment": "septic"}, "ch4_kg", {}, [30, 79, 5, 30, 20, 30]),
        ({"population": 9}, "n2o_kg", {}, [90, 10, 10, F_NPR, F_NON_CON, 20]),
        ({"population": 9}, "ch4_kg", {"method": "draft-1"}, [30, 14, 5, 30, 20, 100, 30]),
        ({"capacity_pe": 9}, "ch4_kg", {}, [30, 79, 50, 80]),
        ({"capacity_pe": 9}, "ch4_kg", {"parameters": {"utilisation": 0.5}}, [30, 79, 50, 30]),
        ({"load_pe": 9}, "ch4_kg", {"factors": [{"name": "mcf", "value": 0.2}]}, [30, 79, 30]),
        # The borrowed range stops at an MCF of 1, but its lower side is still 79%.
        ({"load_pe": 9}, "ch4_kg", {"factors": [{"name": "mcf", "value": 0.9}]}, [30, 79, 30]),
        (
            {"wastewater": "industrial", "industry": "coffee", "flow_m3_day": 9},
            "ch4_kg", {}, [30, 79, 30, 100],
        ),
        (LEACHATE, "n2o_kg", {}, [90, 30, 25, 100 * (2.5 - 0.74) / 0.74]),
        (LEACHATE | {"n_mg_l": 500}, "n2o_kg", {}, [90, 30, 25]),
    ],
)  # fmt: skip
def test_each_basis_carries_its_own_errors(site, quantity, settings, percents):
    row = total([{"type": "SF", **site}], quantity, **settings)
    assert row["approach1_percent"] == pytest.approx(hypot(*percents))


def test_a_hybrid_has_two_independent_mcfs_and_one_load():
    row = total([{"type": "hybrid", "bod_kg_day": 5}])
    assert row["approach1_percent"] == pytest.approx(hypot(30, 30, 31 * 10 / 11, 56 / 11))


def test_calibration_takes_the_protein_error_out_of_capacity():
    sites = [{"type": "SF", "capacity_pe": 100, "n_kg_day": 1}] * 10
    sites.append({"type": "SF", "capacity_pe": 1000})
    row = total(sites, "n2o_kg", parameters={"utilisation": "calibrate"})
    assert row["approach1_percent"] == pytest.approx(hypot(90, 30 / 2, 50 / 2, *[30 / 20] * 10))


def test_both_gases_share_a_population_and_its_sewer():
    review = inventory([SITE]).review
    ch4, co2e = (review.national_range(2020, name)["value"] for name in ("ch4_kg", "co2e_t"))
    share = ch4 * 28 / 1000 / co2e
    own = [share * hypot(30, 79, 30), (1 - share) * hypot(90, 10, F_NPR, F_NON_CON)]
    people = 5 * share + 10 * (1 - share)
    found = review.national_range(2020)["approach1_percent"]
    assert found == pytest.approx(hypot(*own, people, 20))


def test_a_factor_of_zero_still_has_its_range():
    row = total([SITE], factors=[{"name": "mcf", "value": 0, "low": 0, "high": 0.1}])
    assert row["value"] == 0
    assert row["high"] == pytest.approx(1000 * 60 * 1.25 * 0.365 * 0.6 * 0.1, rel=0.15)


def test_what_is_not_estimated_has_no_range():
    review = inventory([{"type": "SF", "opened": 2020}], years="2019-2020").review
    assert review.national_range(2019)[["value", "low", "high"]].tolist() == [0, 0, 0]
    assert review.national_range(2020)[["value", "low", "high"]].isna().all()
    assert review.trend["change_percent"].isna().all()
    assert review.variance.empty


def fleet():
    return layer(
        [point(500, 500), point(600, 500), point(1500, 500)],
        site_id=["a", "b", "c"],
        type=["SF", "hybrid", "VSSF"],
        wastewater=["domestic", "domestic", "industrial"],
        population=[100, 900, None],
        cod_kg_day=[None, None, 40],
    )


def districts():
    shapes = [box(west, 0, west + 1000, 1000) for west in (0, 1000, 2000)]
    return [{"level": "district", "path": layer(shapes, code=["A", "B", "C"])}]


@pytest.fixture(scope="module")
def by_district():
    return inventory(fleet(), regions=districts(), years="2019-2020").review.uncertainty


def test_a_region_or_category_has_the_range_of_its_sites_alone(by_district):
    alone = total(fleet()[:2])[["value", "low", "high", "approach1_percent"]]
    table = by_district.query("year == 2020 and quantity == 'ch4_kg'")
    for part in (table[table["code"] == "A"], table[table["category"] == "5.D.1"]):
        assert part.iloc[0][alone.index].tolist() == pytest.approx(alone.tolist(), rel=1e-5)
    assert table[table["code"] == "C"].iloc[0][["value", "low", "high"]].tolist() == [0, 0, 0]


def test_row_order_and_region_levels_change_no_national_range(by_district):
    other = inventory(fleet()[::-1], years="2019-2020").review.uncertainty
    assert_frame_equal(other, by_district[by_district["level"] == "nation"], check_exact=True)


def test_a_very_large_level_is_drawn_for_the_last_year_only(by_district, monkeypatch):
    review = inventory(fleet(), regions=districts(), years="2019-2020").review
    assert review.national_range(2019)["low"] > 0
    monkeypatch.setattr(tables, "MOST_TOTALS_DRAWN", 3)
    monkeypatch.setattr(products, "MOST_DENSE_CELLS", 0)
    expected = by_district.copy()
    expected.loc[expected.eval("level == 'district' and year == 2019"), ["low", "high"]] = np.nan
    assert_frame_equal(review.uncertainty, expected)


def test_the_seed_moves_a_range_only_a_little():
    first, second = total([SITE]), total([SITE], seed=7)
    assert first["high"] != second["high"]
    assert first["high"] == pytest.approx(second["high"], rel=0.03)


def test_shared_errors_cancel_in_the_trend():
    people = pd.DataFrame({"site_id": "1", "year": [2010, 2020], "population": [1000, 1500]})
    trend = inventory([SITE], activity=[{"path": people}], years="2010-2020").review.trend.iloc[0]
    points = 1.5 * hypot(5, 5)
    assert trend[["first_year", "last_year"]].tolist() == [2010, 2020]
    assert trend[["change_percent", "approach1_points"]].tolist() == pytest.approx([50, points])
    assert (trend["high"] - trend["low"]) / 2 == pytest.approx(points, rel=0.04)


def test_a_factor_that_only_new_sites_use_stays_in_the_trend():
    sites = [{"type": "SF", "bod_kg_day": 1}, {"type": "HSSF", "bod_kg_day": 4, "opened": 2020}]
    trend = inventory(sites, years="2019-2020").review.trend.iloc[0]
    own = 2 * hypot(30, hypot(15, 15))
    assert trend["approach1_points"] == pytest.approx(hypot(79, 31, own))


def test_a_parameter_has_each_years_own_range():
    bod = {"value": 50, "low": {2019: 25, 2020: 45}, "high": 55}
    review = inventory([SITE], years="2019-2020", parameters={"bod_g_person_day": bod}).review
    found = [review.national_range(year, "ch4_kg")["approach1_percent"] for year in (2019, 2020)]
    assert found == pytest.approx([hypot(30, 79, 5, 20, bod) for bod in (50, 10)])


def test_sources_are_ranked_by_their_share_of_the_variance():
    ranked = inventory([{"type": "unknown", "bod_kg_day": 5}]).review.variance
    assert ranked["source"][0].startswith("Flow type")
    assert ranked["source"][1] == "Methane correction factor (surface flow)"
    # Vertical flow would take away 39 parts in 40.
    squares = np.array([97.5, 79, 30, 30]) ** 2
    assert ranked["share"].tolist() == pytest.approx(squares / squares.sum())


@pytest.mark.slow
def test_two_runs_give_the_same_bytes(cli, demo_project, demo_results, tmp_path):
    assert cli("run", demo_project, "-o", tmp_path, "--formats", "tables").exit_code == 0
    tables = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv")]
    assert "uncertainty.csv" in {path.name for path in tables}
    for path in tables:
        assert (tmp_path / path).read_bytes() == (demo_results / path).read_bytes(), path
