import json

import pytest

from outputs.content.headline import caveats, headline
from outputs.content.wording import as_known
from outputs.tables.summary import summary
from tests.builders import inventory

# 1,000 kg of BOD a day gives 365,000 x 0.6 x 28 / 1000 = 6,132 t CO2e for each unit of MCF.
LOAD = {"bod_kg_day": 1000, "n_kg_day": 1e-9}


def test_an_unknown_type_comes_first_with_what_the_total_would_be():
    result = inventory([{"type": "unknown", **LOAD}, {"type": "SF"}], years="2019-2020")
    assert headline(result, 2020).startswith("In 2020, 2 treatment wetlands emitted between ")
    assert headline(result, 2020).endswith("the cautious case, 2,500 t.")
    first, missing, first_year, _ = caveats(result, 2020)
    assert first.startswith("The flow type is unknown for 100% of the total.")
    assert "610 t CO2e if they are horizontal flow, and 61 t if vertical flow" in first
    assert missing == "CH4 is not estimated here for 1 site, and N2O for 1."
    assert "2,500 t CO2e would be 61 t with vertical flow" in first_year


@pytest.mark.parametrize(
    ("figures", "written"),
    [
        ((128_687, 1_149, 256_846), ("130,000", "1,100", "260,000")),
        ((0.9996, 0.0417, 9.96), ("1.0", "0.042", "10")),
        ((128_687, 125_100, 131_900), ("129,000", "125,000", "132,000")),
    ],
)
def test_a_total_has_the_digits_that_its_range_supports(figures, written):
    assert as_known(*figures) == written


def test_only_the_gas_that_is_missing_is_named():
    result = inventory([{"type": "SF", "bod_kg_day": 1}])
    assert caveats(result, 2020)[0] == "N2O is not estimated here for 1 site."


def test_tier_1_stands_beside_a_higher_tier():
    result = inventory([{"type": "SF", **LOAD}], factors=[{"name": "mcf", "value": 0.2}])
    assert "(Tier 1) the total is 2,500 t CO2e, against 1,200 here" in caveats(result, 2020)[0]


def test_uncalibrated_capacity_comes_with_a_lighter_total():
    result = inventory([{"type": "SF", "capacity_pe": 1000, "n_kg_day": 1e-9}])
    # 1,000 x 19.6 x 0.365 x 0.24 x 28 / 1000
    assert caveats(result, 2020)[0].endswith("French reed bed, the total is 48 t CO2e.")


def test_a_year_with_nothing_estimated_has_no_figure():
    result = inventory([{"type": "SF", "opened": 2020}], years="2019-2020")
    assert headline(result, 2019) == "No site was open in 2019."
    assert headline(result, 2020).startswith("In 2020, no emission could be estimated")
    year = json.loads(json.dumps(summary(result), allow_nan=False))["years"]["2020"]
    assert year["uncertainty"]["co2e_t"] == {"low": None, "high": None, "approach1_percent": None}


def test_the_summary_holds_the_review(demo_inventory):
    content = summary(demo_inventory)
    year = content["years"]["2024"]
    for quantity, ends in year["uncertainty"].items():
        assert ends["low"] < year[quantity] < ends["high"]
        assert year["editions"]["ipcc-2013"][quantity] == year[quantity]
    change = 100 * (year["co2e_t"] / content["years"]["2015"]["co2e_t"] - 1)
    assert content["trend"]["co2e_t"]["change_percent"] == pytest.approx(change)
    assert sum(row["share"] for row in content["find_out_next"]["variance"]) == pytest.approx(1)
