import pandas as pd
from pytest import approx

from tests.builders import assess, box, layer, point, write_raster


def test_each_sector_gets_its_correction_by_region_and_nation(tmp_path):
    rows = [
        {"population": 100},
        {"population": 40, "pretreatment": "septic"},
        {"capacity_pe": 70},
        {"bod_kg_day": 3, "capacity_pe": 500},
        {"load_pe": 30, "pretreatment": "primary"},
        {"wastewater": "runoff", "n_kg_day": 2},
        {"wastewater": "runoff", "n_kg_day": 5, "collected": False},
        {"wastewater": "leachate", "flow_m3_day": 1},
    ]
    shapes = [box(0, 0, 50, 100), point(80, 50), *(point(1000 + 20 * n, 50) for n in range(6))]
    settings = {
        "land_use": [{"path": write_raster(tmp_path / "land.tif", [[411]]), "legend": "corine"}],
        "regions": [
            {
                "level": "r",
                "path": layer([box(0, 0, 500, 100), box(500, 0, 2000, 100)], code=["W", "E"]),
            }
        ],
    }
    sites = layer(shapes, type="SF", **pd.DataFrame(rows))
    result = assess(sites, **settings)
    ledger = result.double_counting
    nation = ledger[ledger["level"] == "nation"].set_index("correction")
    assert nation["quantity"].to_dict() == approx(
        {
            "land_area": 0.5,
            "land_ch4": 0.5 * 235,
            "land_area_unknown": 1,
            "land_not_checked": 6,
            "people": 100,
            "people_pretreated": 40,
            "people_equivalents": 70 + 3 / 0.06,
            "people_equivalents_pretreated": 30,
            "runoff_nitrogen": 730,
            "leachate": 1,
        },
        rel=1e-4,
    )
    assert nation.loc["land_area", ["crt_code", "ipcc_code", "unit"]].tolist() == [
        "4.D",
        "3.B.4",
        "ha",
    ]
    regions = ledger[ledger["level"] == "r"].groupby("correction")["quantity"].sum()
    assert regions.to_dict() == approx(nation["quantity"].to_dict())
    assert result.totals["co2e_t"].item() == assess(sites).totals["co2e_t"].item()
