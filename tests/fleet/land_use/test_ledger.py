from itertools import product

import geopandas as gpd
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import reedbed
from fleet.land_use import overlap
from gis.core.findings import InputError
from tests.builders import EQUAL_AREA, assess, box, found, inventory, layer, point, write_raster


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


def marsh(west=0, east=1000, **more):
    """A polygon map that is marsh from edge to edge."""
    path = layer([box(west, 0, east, 1000)], code=[411])
    return {"path": path, "column": "code", "legend": "corine", **more}


def national(result, year=2020):
    rows = result.double_counting.query("level == 'nation' and year == @year")
    return rows.set_index("correction")


def test_what_waste_does_not_report_stays_in_land_use():
    sites = layer(
        [box(0, 0, 100, 100), box(50, 0, 300, 100), box(500, 0, 550, 100)],
        type=["SF", "semi-natural", "bioreactor"],
        wastewater=["domestic", "runoff", "runoff"],
        collected=[True, False, True],
    )
    result = assess(sites, land_use=marsh())
    rows = national(result)["quantity"]
    # The half hectare under both of the first two is reported under Waste.
    assert rows[["land_area", "land_area_staying"]].tolist() == approx([1, 2.5], rel=1e-4)
    assert set(result.overlaps["site_id"]) == {"1"}


@pytest.mark.parametrize(("marked", "hectares"), [(False, [2, 0.5]), (True, [0.5, 2])])
def test_each_map_has_its_own_rows(marked, hectares):
    sites = layer([box(0, 0, 200, 100)], type="SF")
    rows = national(assess(sites, land_use=[marsh(), marsh(0, 50, official=marked)]))
    both = rows.loc[["land_area", "other_map_land_area"]]
    assert both["quantity"].tolist() == approx(hectares, rel=1e-4)
    assert both["land_use_map"].is_unique
    assert ("land_not_checked" in rows.index) == marked


def test_a_site_wholly_inside_one_map_is_not_beyond_the_maps():
    field = marsh() | {"path": layer([box(0, 0, 1000, 1000)], code=[211])}
    result = assess(layer([box(0, 0, 200, 100)], type="SF"), land_use=[field, marsh(0, 50)])
    assert result.sites["overlap_ha"].item() == approx(0.5, rel=1e-4)
    assert found(result, "land-not-checked").empty


def test_no_other_map_stands_in_for_an_official_one_that_cannot_be_used():
    maps = [marsh(legend="worldcover"), marsh()]
    rows = national(assess(layer([box(0, 0, 100, 100)], type="SF"), land_use=maps))
    assert "land_area" not in rows.index
    assert rows.at["land_not_checked", "quantity"] == 1


def test_two_official_maps_are_refused():
    with pytest.raises(InputError, match="official = true"):
        assess([{"type": "SF"}], land_use=[marsh(official=True), marsh(official=True, year=2000)])


def test_a_dated_map_serves_the_years_nearest_to_it(monkeypatch):
    reads, read = [], overlap.cover_of_faces
    monkeypatch.setattr(overlap, "cover_of_faces", lambda *given: reads.append(1) or read(*given))
    maps = [marsh(0, 100, year=2012), marsh(0, 50), marsh(0, 200, year=2018), marsh(year=1990)]
    result = assess(layer([box(0, 0, 300, 100)], type="SF"), land_use=maps, years="2014-2017")
    # 2015 is as near to 2012 as to 2018, and takes the earlier.
    assert result.sites["overlap_ha"].tolist() == approx([1, 1, 2, 2], rel=1e-4)
    rows = result.double_counting.groupby("correction")["quantity"].agg(list)
    assert rows["land_area"] == approx([1, 1, 2, 2], rel=1e-4)
    assert rows["other_map_land_area"] == approx([0.5] * 4, rel=1e-4)
    spans = result.overlaps.query("official")[["first_year", "last_year"]]
    assert spans.to_numpy().tolist() == [[2014, 2015], [2016, 2017]]
    assert (len(reads), len(found(result, "land-map-unused"))) == (3, 1)


def test_hectares_and_people_follow_a_site_between_two_registers():
    rows = {"type": "SF", "area_m2": 10_000, "capacity_pe": 100}
    places = [point(200, 200), point(600, 600)]
    registers = [
        {"path": layer(places[:1], site_id=["a"], **rows), "year": 2010},
        {"path": layer(places, site_id=["a", "b"], **rows), "year": 2020},
    ]
    group = {"name": "Homes", "type": "HSSF", "population": 50, "source": "Invented"}
    rest = {"country": "DE", "years": [2015, 2020], "land_use": marsh(), "unlisted": group}
    result = reedbed.assess({"sites": registers, **rest})
    halfway = national(result, 2015)
    expected = {"land_area": 1.5, "people_equivalents": 150, "people": 50}
    assert halfway["quantity"].drop("land_ch4").to_dict() == approx(expected, rel=1e-4)
    assert halfway.at["people", "sites"] == 0
    assert result.overlaps["counted_ha"].tolist() == approx([1, 0.5, 1], rel=1e-4)


any_site = st.fixed_dictionaries(
    {
        "x": st.integers(0, 300),
        "side": st.integers(20, 200),
        "footprint": st.sampled_from(["polygon", "circle", "estimated"]),
        "type": st.sampled_from(["SF", "SF", "bioreactor"]),
        "opened": st.sampled_from([2000, 2020]),
    }
)


@settings(max_examples=10)
@given(st.lists(any_site, min_size=1, max_size=4))
def test_for_each_map_and_year_the_ledger_is_the_area_of_its_exclusion_layer(rows):
    table = pd.DataFrame(rows)
    shapes = [
        box(x, 300, x + side, 400) if footprint == "polygon" else point(x, 350)
        for x, side, footprint in table[["x", "side", "footprint"]].to_numpy()
    ]
    sites = layer(
        shapes,
        site_id=table.index,
        area_m2=(table["side"] * 100).where(table["footprint"] == "circle"),
        capacity_pe=table["side"] * 50,
        **table[["type", "opened"]],
    )
    maps = [marsh(0, 200), marsh(120, 400)]
    result = assess(sites, land_use=maps, years="2019-2020", parameters={"area_m2_pe": 2})
    ledger, polygons = result.double_counting, result.overlaps.to_crs(EQUAL_AREA)
    for year, official, estimated in product((2019, 2020), (True, False), (True, False)):
        name = "other_map_" * (not official) + "land_area" + "_estimated" * estimated
        hectares = ledger[(ledger["year"] == year) & (ledger["correction"] == name)][
            "quantity"
        ].sum()
        ground = polygons.query(
            "first_year <= @year <= last_year and official == @official and estimated == @estimated"
        )
        assert ground.union_all().area / 1e4 == approx(hectares, rel=1e-3, abs=1e-4)
        assert ground["counted_ha"].sum() == approx(hectares, rel=1e-3, abs=1e-4)


def test_subtracting_the_layer_from_the_demos_polygon_map_removes_its_hectares(demo_inventory):
    name, ledger = "wetland-survey.gpkg", demo_inventory.ledger
    survey = gpd.read_file(demo_inventory.input_files[name]).to_crs(EQUAL_AREA).union_all()
    cut = demo_inventory.exclusions.query("land_use_map == @name and last_year == 2024")
    left = survey - cut.to_crs(EQUAL_AREA).union_all()
    rows = ledger.query("level == 'nation' and year == 2024 and land_use_map == @name")
    hectares = rows[rows["correction"].str.fullmatch("other_map_land_area(_estimated)?")][
        "quantity"
    ]
    assert hectares.sum() > 1
    assert (survey.area - left.area) / 1e4 == approx(hectares.sum(), rel=1e-4)


def test_a_site_with_only_cod_hands_over_its_people_equivalents():
    rows = national(assess([{"type": "SF", "cod_kg_day": 14.4}]))
    assert rows.at["people_equivalents", "quantity"] == approx(14.4 / 2.4 / 0.06)


def test_the_hand_over_under_the_2019_refinement():
    rows = [
        {"type": "VSSF", "population": 1000},
        {"type": "VSSF", "population": 70, "pretreatment": "septic"},
    ]
    built = inventory(rows, country="FR", method="ipcc-2019")
    ledger = built.ledger.set_index("correction")
    n_kg = 1000 * 112.1 * 0.365 * 0.85 * 0.16 * 1.08 * 1.25
    assert ledger.at["plant_n2o", "quantity"] == approx(n_kg * 0.016 * 44 / 28)
    assert not ledger["action"].str.contains("2006").any()
    discharge = built.discharge.iloc[0]
    assert discharge["ch4_kg"] == approx(1000 * 60 * 0.365 * 0.15 * 0.068)
    assert discharge["n2o_kg"] == approx(n_kg * 0.6 * 0.005 * 44 / 28)
    assert discharge["co2e_t"] == approx(15.6, abs=0.05)
    earlier = inventory(rows, country="FR")
    assert earlier.discharge.empty
    assert "plant_n2o" not in set(earlier.ledger["correction"])
