import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gis.read import spatial_filter
from outputs.content.main_points import main_points
from tests.builders import assess, box, found, inventory, layer, point

MARSH = {"path": layer([box(0, 0, 5000, 1000)], code=[411]), "column": "code", "legend": "corine"}


def in_a_row(count, **columns):
    return layer([point(200 + 300 * n, 500) for n in range(count)], type="SF", **columns)


@pytest.mark.parametrize(
    ("setting", "ends"), [(2, [0.06, 0.24]), ({"value": 2, "low": 1.5, "high": 3}, [0.09, 0.18])]
)
def test_estimated_hectares_stand_apart_with_a_range(setting, ends):
    sites = in_a_row(
        4,
        area_m2=[5000, None, None, None],
        capacity_pe=[900, 300, None, None],
        load_pe=[None, 50, 200, None],
        population=[None, 40, 30, 100],
    )
    result = assess(sites, land_use=MARSH, parameters={"area_m2_pe": setting})
    assert result.sites["area_m2"].tolist() == [5000, 600, 400, 200]
    assert result.sites["area_source"].tolist() == ["register", *["estimated"] * 3]
    rows = result.double_counting.set_index("correction")[["quantity", "low", "high"]]
    assert rows.loc["land_area"].tolist() == approx([0.5, np.nan, np.nan], nan_ok=True)
    assert rows.loc["land_area_estimated"].tolist() == approx([0.12, *ends])
    estimated = result.overlaps.query("estimated")[["area_ha", "low_ha", "high_ha"]]
    assert estimated.sum().tolist() == approx([0.12, *ends], rel=1e-4)


def test_an_estimate_feeds_no_emission_screen_or_plausibility_check():
    sites = in_a_row(2, capacity_pe=100, opened=1990, nh4_mg_l=4, bod_kg_day=3)
    plain = assess(sites, land_use=MARSH)
    # Implausible for a recorded area, and large enough for the two circles to overlap.
    vast = assess(sites, land_use=MARSH, parameters={"area_m2_pe": 6000})
    changed = ["area_m2", "area_source", "overlap_ha", "overlap_ch4_kg", "checked_share"]
    pd.testing.assert_frame_equal(
        plain.sites.drop(columns=changed), vast.sites.drop(columns=changed)
    )
    assert set(vast.findings["code"]) - set(plain.findings["code"]) == {
        "area-estimated",
        "land-not-checked",
    }


def test_an_estimate_takes_no_ground_from_an_outline():
    sites = layer([box(0, 400, 200, 600), point(200, 500)], type="SF", capacity_pe=1000)
    result = assess(sites, land_use=MARSH, parameters={"area_m2_pe": 2})
    assert result.sites["overlap_ha"].tolist() == approx([4, 0.1], rel=1e-3)
    assert result.sites["area_source"].tolist() == ["outline", "estimated"]


@pytest.mark.parametrize(("known", "area_m2"), [(10, 100 * (9 * 200 + 1200) / 1200), (9, np.nan)])
def test_calibration_needs_ten_sites(known, area_m2):
    sites = in_a_row(
        known + 1,
        area_m2=[1200, *[200] * (known - 1), None],
        capacity_pe=[300, *[100] * known],
        site_id=list("abcdefghijk")[: known + 1],
    )
    result = assess(sites, parameters={"area_m2_pe": "calibrate"})
    assert result.sites["area_m2"].iloc[-1] == approx(area_m2, nan_ok=True)
    assert len(found(result, "area-uncalibrated")) == (known < 10)


def test_with_no_areas_the_report_names_the_setting():
    built = inventory(in_a_row(1, capacity_pe=100), land_use=MARSH)
    assert "area_m2_pe" in " ".join(main_points(built, 2020))


def test_a_large_map_is_read_as_far_as_an_estimated_circle_reaches(tmp_path, monkeypatch):
    monkeypatch.setattr(spatial_filter, "FEATURES_PER_BATCH", 10)
    strips = layer([box(100 * n, 0, 100 * n + 100, 9000) for n in range(90)], code=411)
    strips.to_file(tmp_path / "land.gpkg")
    sites = layer([point(4550, 4500)], type="SF", capacity_pe=1_000_000)
    land = MARSH | {"path": tmp_path / "land.gpkg"}
    result = assess(sites, land_use=land, parameters={"area_m2_pe": 20})
    assert result.sites["overlap_ha"].item() == approx(2000, rel=1e-4)
