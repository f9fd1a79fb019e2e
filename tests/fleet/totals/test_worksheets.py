import pytest

from fleet.names import EDITIONS
from fleet.totals.worksheets import worksheet_rows
from tests.outputs.fleets import mixed


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("gas", ["ch4_kg", "n2o_kg"])
def test_strata_sum_to_the_nation(edition, gas):
    fleet = mixed(edition)
    table = worksheet_rows(fleet.estimate, gas[:3])
    assert table.groupby("year")[gas].sum().to_dict() == pytest.approx(
        fleet.totals.nation[gas].to_dict()
    )


def test_a_hybrid_is_split_by_its_shares():
    fleet = mixed()
    table = worksheet_rows(fleet.estimate, "ch4")
    septic = table.query("type == 'hybrid' and year == 2020 and remaining < 1").set_index("flow")
    assert septic["people"].to_dict() == pytest.approx({"HSSF": 240, "VSSF": 560})
    assert septic["ef"].to_dict() == pytest.approx({"HSSF": 0.6 * 0.07, "VSSF": 0.5 * 0.01})
    assert septic["load_kg"]["VSSF"] == pytest.approx(560 * 55 * 1.25 * 0.365 * (1 - 0.625))
    assert set(table.query("mcf == 0.15")["factor_tier"]) == {3}
