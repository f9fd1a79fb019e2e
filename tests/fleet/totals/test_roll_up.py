import pytest
from pytest import approx

from tests.builders import assess, box, inventory, layer, point

ZONES = {
    "level": "zone",
    "path": layer([box(0, 0, 1000, 1000), box(1000, 0, 2000, 1000)], code=["W", "E"]),
}
# 10 kg BOD a day at a surface-flow site: 10 x 365 x 0.6 x 0.4.
SF_CH4_KG = 876


def test_sites_that_lack_a_gas_are_counted_and_unlisted_groups_are_not():
    sites = layer(
        [point(100, 500), point(400, 500), point(700, 500), point(1500, 500)],
        type="SF",
        bod_kg_day=[10, 10, 10, None],
        n_kg_day=[2, None, None, None],
    )
    group = {"name": "Homes", "type": "SF", "bod_kg_day": 10, "source": "A census"}
    totals = inventory(sites, regions=[ZONES], unlisted=[group]).totals
    counts = ["sites", "sites_without_ch4", "sites_without_n2o", "unlisted_groups"]
    assert totals.nation.loc[2020, counts].tolist() == [4, 1, 3, 1]
    assert totals.regions.set_index("code")[counts].T.to_dict("list") == {
        "W": [3, 0, 2, 0],
        "E": [1, 1, 1, 0],
        "unassigned": [0, 0, 0, 1],
    }
    assert totals.nation.loc[2020, "ch4_kg"] == approx(4 * SF_CH4_KG)
    assert totals.nation.loc[2020, "sites_present"] == 4


def test_estimated_hectares_are_the_part_of_the_overlap_that_has_no_recorded_area():
    sites = layer(
        [point(300, 500), point(1500, 500)], type="SF", area_m2=[5000, None], capacity_pe=1000
    )
    marsh = {"path": layer([box(0, 0, 2000, 1000)], code=[411]), "column": "code"}
    totals = inventory(
        sites,
        regions=[ZONES],
        land_use=marsh | {"legend": "corine"},
        parameters={"area_m2_pe": 2},
    ).totals
    hectares = ["overlap_ha", "overlap_estimated_ha"]
    assert totals.nation.loc[2020, hectares].tolist() == approx([0.7, 0.2], rel=1e-3)
    by_zone = totals.regions.set_index("code")["overlap_estimated_ha"].to_dict()
    assert by_zone == approx({"W": 0, "E": 0.2}, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "ch4_kg"),
    [
        ("unknown_type", SF_CH4_KG + 1314),
        ("uncalibrated", 1314 + 32.85),
        ("unknown_or_uncalibrated", SF_CH4_KG + 1314 + 32.85),
        ("hybrid_split", 120.45),
    ],
)
def test_each_guess_has_its_share_of_the_total(name, ch4_kg):
    # 250 p.e. are 15 kg BOD a day. Zambia has no protein default, so the total is CH4 alone.
    sites = [
        {"type": "unknown", "bod_kg_day": 10},
        {"type": "unknown", "capacity_pe": 250},
        {"type": "VSSF", "capacity_pe": 250},
        {"type": "hybrid", "bod_kg_day": 10},
        {"type": "HSSF", "bod_kg_day": 10},
    ]
    year = assess(sites, country="ZM").summary["years"]["2020"]
    whole_kg = SF_CH4_KG + 1314 + 32.85 + 120.45 + 219
    assert year["ch4_kg"] == approx(whole_kg)
    assert year[f"{name}_share_of_co2e"] == approx(ch4_kg / whole_kg)
