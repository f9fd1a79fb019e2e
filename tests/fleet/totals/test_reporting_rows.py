import pytest

from fleet.totals.reporting_rows import reporting_rows
from tests.builders import inventory


def rows(sites, **settings):
    fleet = inventory([{"type": "SF"} | site for site in sites], **settings)
    return reporting_rows(fleet.site_years, fleet.years).set_index("category")


def test_bod_and_cod_each_keep_their_own_load_and_factor():
    row = rows([{"bod_kg_day": 100, "n_kg_day": 10}, {"type": "HSSF", "cod_kg_day": 300}]).loc[
        "5.D.1"
    ]
    assert (row["bod_kt"], row["cod_kt"]) == pytest.approx((0.0365, 0.1095))
    assert (row["ch4_per_bod"], row["ch4_per_cod"]) == pytest.approx((0.6 * 0.4, 0.25 * 0.1))
    assert row["ch4_kt"] == pytest.approx(0.0365 * 0.24 + 0.1095 * 0.025)
    assert (row["n_kt"], row["n2o_n_per_n"]) == pytest.approx((0.00365, 0.0013))
    assert (row["ch4_key"], row["n2o_key"], row["n2o_ne"]) == ("", "", 1)


@pytest.mark.parametrize(
    ("wastewaters", "key"),
    [
        (["domestic"], "NO"),
        (["industrial"], "NE"),
        (["leachate"], "IE"),
        (["leachate", "industrial"], "NE,IE"),
    ],
)
def test_a_row_with_no_figure_has_a_key(wastewaters, key):
    row = rows([{"wastewater": wastewater} for wastewater in wastewaters]).loc["5.D.2"]
    assert row["ch4_key"] == key
    assert row[["ch4_kt", "bod_kt", "cod_kt", "co2e_kt"]].isna().all()


def test_sites_outside_the_waste_sector_are_in_no_row():
    sites = [{"type": "bioreactor"}, {"wastewater": "runoff", "collected": "no"}]
    assert rows(sites)["sites"].tolist() == [0, 0]


def test_tiers_are_listed():
    own = {"name": "mcf", "site_id": "2", "value": 0.2, "source": "Campaign"}
    row = rows([{"population": 10}, {"population": 20}], factors=[own]).loc["5.D.1"]
    assert (row["ch4_tiers"], row["n2o_tiers"]) == ("T1,T3", "T1")
