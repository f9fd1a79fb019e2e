import numpy as np
import pytest
from pytest import approx

from fleet.screens.swapping import ef5g_percent, overall_percent
from outputs.content.memo import memo_items
from tests.builders import box as rectangle
from tests.builders import inventory, layer, point

# The New Zealand review's tables. For an assumed removal: EF5g, and the overall factor printed.
NATURAL = """0.32 0.47, 0.11 0.26, 0.15 0.30, 0.19 0.34, 0.17 0.32, 0.23 0.38, 0.25 0.40,
    0.08 0.23, 0.55 0.70"""
CONSTRUCTED = """0.02 0.17, 0.45 0.60, 0.13 0.28, 0.17 0.32, 0.08 0.23, 0.07 0.22, 0.47 0.62,
    0.04 0.19, 0.01 0.16, 0.11 0.26, 0.06 0.21, 0.10 0.25, 0.11 0.26, 0.12 0.27, 0.04 0.19,
    0.25 0.40, 0.12 0.27, 0.20 0.35, 0.003 0.15, 0.01 0.16, 0.04 0.19, 1.15 1.30, 0.07 0.22"""
BIOREACTORS = """0.003 0.15, 0.006 0.16, 0.022 0.17, 0.008 0.16, 0.35 0.50, 0.11 0.26, 0.46 0.61,
    0.43 0.58, 0.91 1.06"""
# For a measured removal: EF5g, the removal, the figure printed, and what Eq. 2.1 and 3 give.
MISPRINTED = [
    (0.62, 0.77, 0.85, 0.735),
    (0.39, 0.51, 0.88, 0.635),
    (0.23, 0.92, 0.31, 0.27),
    (0.13, 0.56, 0.57, 0.35),
    (0.01, 0.56, 0.45, 0.23),
    (1.0, 0.96, 1.04, 1.02),
    (1.4, 0.80, 1.60, 1.5),
]
RUNOFF = {"type": "SF", "wastewater": "runoff", "n_kg_day": 2}
CELL = {"type": "SF", "area_m2": 7200, "opened": 1996, "nh4_mg_l": 4, "n_kg_day": 1200 / 365}
PLACE = {"x": 10.0, "y": 51.0}


def screens(*sites, **settings):
    rows = [PLACE | site | {"site_id": f"{number:02d}"} for number, site in enumerate(sites)]
    return inventory(rows, **settings).screens


def test_the_reviews_tables_of_overall_factors():
    rows = ",".join([NATURAL, CONSTRUCTED, BIOREACTORS]).split(",")
    ef5g, printed = np.array([row.split() for row in rows], dtype=float).T
    table = screens(*(RUNOFF | {"ef5g_percent": value} for value in ef5g)).swapping
    assert list(table["ef5_overall_percent"].round(2)) == list(printed)
    assert list(table["verdict_2006"] == "swaps") == list(printed > 0.75)
    assert list(table["verdict_2019"] == "swaps") == list(printed > 1.1)


@pytest.mark.parametrize(("ef5g", "removal", "printed", "by_equation"), MISPRINTED)
def test_rows_with_a_measured_removal_follow_the_equation(ef5g, removal, printed, by_equation):
    assert overall_percent(ef5g, removal) == approx(by_equation)
    # The review counted the downstream term twice.
    assert 2 * overall_percent(ef5g, removal) - ef5g == approx(printed)


def test_the_worked_ef5g():
    assert round(ef5g_percent(99.58, 362, 132_000), 2) == 0.35


def test_unmeasured_sites_take_the_medians_and_an_assumed_verdict():
    kinds = [{"type": "semi-natural", "collected": "no"}, {"type": "HSSF"}, {"type": "bioreactor"}]
    table = screens(*(RUNOFF | kind for kind in kinds), {"type": "SF", "population": 9}).swapping
    assert list(table["ef5g_percent"]) == [0.19, 0.10, 0.29]
    assert set(table["verdict_2006"]) == {"assumed: no swap"}
    hssf = table.iloc[1]
    assert hssf["inventory_overall_percent"] == approx(0.94)
    assert (hssf["inventory_verdict_2006"], hssf["inventory_verdict_2019"]) == ("swaps", "no swap")


def test_the_net_change_is_rolled_up_by_region():
    sites = layer(
        [point(50, 50), point(60, 50), point(150, 50)], ef5g_percent=[1.15, 0.6, 0.1], **RUNOFF
    )
    shapes = layer([rectangle(0, 0, 100, 100), rectangle(100, 0, 200, 100)], code=["W", "E"])
    result = inventory(sites, regions=[{"level": "county", "path": shapes}])
    totals = result.swapping_totals.set_index("code")
    per_percent = 730 / 100 * 44 / 28
    # The second site is exactly at 0.75, which is no swap.
    expected = {"DE": 0.05 * per_percent, "W": 0.55 * per_percent, "E": -0.5 * per_percent}
    assert totals["net_n2o_kg_2006"].to_dict() == approx(expected)
    assert totals["sites_swapping_2006"].to_dict() == {"DE": 1, "W": 1, "E": 0}


def test_the_papers_cell_releases_what_was_worked_out():
    table = screens(CELL | {"effective_area_m2": 3800}, CELL, CELL | {"nh4_mg_l": 25}).aging
    assert list(table["nh4_release_kg"].round()) == [287, 544, 0]
    assert list(table["share_of_inlet_n"].round(2)) == [0.24, 0.45, 0]
    assert list(table["rank"]) == [2, 1, 3]
    assert table["implied_n2o_kg"].iloc[1] == approx(544.27 * 0.0013 * 44 / 28, rel=1e-4)


def test_only_open_water_ten_years_past_opening_or_clean_out_is_screened():
    screened = [{"opened": 2010}, {"cleaned": 2010}, {"cleaned": 2022}, {"type": "semi-natural"}]
    passed_over = [{"opened": 2011}, {"cleaned": 2011}, {"type": "HSSF"}, {"nh4_mg_l": None}]
    table = screens(*(CELL | change for change in screened + passed_over)).aging
    assert list(table["site"]) == [0, 1, 2, 3]
    assert list(table["years_since_clean_out"]) == [10, 10, 24, 24]


def test_lightly_loaded_is_under_120_grams_a_square_metre():
    sites = (CELL | {"n_kg_day": grams * 7.2 / 365} for grams in (119, 121))
    assert list(screens(*sites).aging["lightly_loaded"]) == [True, False]


def test_area_flux_is_the_only_indication_for_a_site_with_no_load():
    sites = [PLACE | {"type": name, "area_m2": 1000} for name in ("SF", "HSSF", "VSSF")]
    result = inventory(sites)
    by_area = result.screens.by_area
    assert list(by_area["area_flux_ch4_kg"]) == approx(np.array([6, 3.6, 31]) * 8.76 * 16 / 12)
    assert list(by_area["area_flux_n2o_kg"]) == approx(np.array([12, 33, 14]) * 0.0876 * 44 / 28)
    assert result.site_years["co2e_t"].isna().all()


def test_the_reports_area_flux_takes_each_site_in_the_year_shown():
    rows = [{"type": "SF", "area_m2": area_m2, "population": 10} for area_m2 in (1000, 3000)]
    table = memo_items(inventory(rows, years="2019-2020"), 2020).area_flux
    from_area = next(column for column in table.columns if column.heading == "From area (kg)")
    assert from_area.cells[0].value == approx(4000 * 6 * 8760e-6 * 16 / 12)
