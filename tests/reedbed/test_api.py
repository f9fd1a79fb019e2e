import gc
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import reedbed
from tests.campaigns import closure, unit

SITES = pd.DataFrame(
    {"site_id": ["a", "b", "c"], "type": ["HSSF", "VSSF", None], "bod_kg_day": [10, 20, 5]}
).assign(lon=[4.8, 5.1, None], lat=[45.7, 45.9, None])
# 10 kg of BOD a day, at 0.6 kg CH4 a kg and an MCF of 0.1.
A_CH4_KG = 219


def assess(sites=SITES, **settings):
    return reedbed.assess({"sites": [{"path": sites}], "country": "FR", "years": 2020} | settings)


@pytest.fixture(scope="module")
def result():
    return assess(title="<b>Beds</b>", years=np.arange(2019, 2021))


@pytest.fixture(scope="module")
def demo(demo_inventory):
    return reedbed.Assessment(demo_inventory, [])


@pytest.mark.parametrize("years", [np.int64(2020), np.array([2020.0]), pd.Series([2020, 2020])])
def test_years_from_numpy_and_steps_to_the_callback(years):
    steps = []
    found = reedbed.assess(SITES, years=years, country="FR", progress=steps.append)
    assert list(found.totals.index) == [2020] and "Estimating emissions" in steps


def test_the_notebook_view_has_the_caveats_and_keeps_text_as_text(result):
    page = result._repr_html_()
    assert "&lt;b&gt;Beds&lt;/b&gt;" in page and "2020" in page and "flow type" in page


def test_explain_works_from_memory_and_leaves_nothing_behind():
    own = assess()
    assert f"CH4 {A_CH4_KG} kg" in own.explain("a", np.int64(2020))
    with pytest.raises(reedbed.InputError, match=r'^site "a" has no result for 1999'):
        own.explain("a", 1999)
    folder = own._stored.open().folder
    del own
    gc.collect()
    assert not folder.exists()


def test_a_pickled_result_has_the_same_ranges(result):
    ranges = result.uncertainty
    assert pickle.loads(pickle.dumps(result)).uncertainty.equals(ranges)


def test_numpy_serves_in_any_setting_and_no_years_are_refused():
    factor = {"name": "mcf", "value": np.float32(0.5), "years": np.array([2020]), "source": "x"}
    assert assess(SITES[:1], factors=[factor]).totals["ch4_kg"].item() == approx(5 * A_CH4_KG)
    with pytest.raises(reedbed.InputError, match="years: none are given"):
        reedbed.assess(SITES, years=np.array([]))


def test_the_further_tables(result, demo):
    by_type = result.breakdown.query("by == 'type' and year == 2020").set_index("value")
    assert by_type.at["HSSF", "ch4_kg"] == approx(A_CH4_KG)
    # All three sites have an estimate of CH4, and none has one of N2O.
    assert list(result.completeness.query("year == 2020")["sites"]) == [3, 3]
    assert [name for name, table in demo.memo.items() if table.empty] == ["discharge"]


def test_the_site_map_is_in_degrees_and_counts_what_it_lacks(result):
    axes = Figure().subplots()
    assert result.plot(year=2019, ax=axes) is axes
    assert sorted(axes.collections[0].get_offsets().tolist()) == [[4.8, 45.7], [5.1, 45.9]]
    assert "2019" in axes.get_title("left") and "1 site" in axes.get_xlabel()
    for wrong, message in (({"level": "county"}, "no ..regions"), ({"year": 1999}, "They cover")):
        with pytest.raises(ValueError, match=message):
            result.plot(ax=axes, **wrong)


def test_a_map_across_180_degrees_stays_close():
    sites = SITES[:2].assign(lon=[178.4, -179.9], lat=[-18.1, -16.8])
    axes = assess(sites, country="FJ").plot(ax=Figure().subplots())
    assert sorted(axes.collections[0].get_offsets()[:, 0]) == approx([178.4, 180.1])
    assert np.ptp(axes.get_xlim()) < 3


def test_the_region_map_has_a_key_for_each_colour(demo):
    axes = demo.plot(demo.regions["level"].iloc[0], ax=Figure().subplots())
    fills = [patch.get_facecolor() for patch in axes.patches]
    assert len(fills) > 1
    corners = np.concatenate([patch.get_path().vertices for patch in axes.patches])
    own = demo.regions[demo.regions["level"] == demo.regions["level"].iloc[0]]
    assert [*corners.min(axis=0), *corners.max(axis=0)] == approx(own.total_bounds, abs=1e-5)
    assert fills == [key.get_facecolor() for key in axes.get_legend().get_patches()]


def test_diff_takes_results_folders_and_frames(result, tmp_path):
    result.write(tmp_path / "old", formats=["csv"])
    doubled = SITES.assign(bod_kg_day=[20, 20, 5])
    project = {"sites": [{"path": SITES}]}
    for old, new in ((tmp_path / "old", doubled), (project, doubled)):
        change = reedbed.diff(old, new)
        ch4 = change.totals.xs("ch4_kg", level="quantity").iloc[-1]
        assert (ch4["change"], ch4["activity"]) == approx((A_CH4_KG, A_CH4_KG))
        assert set(change.sites["site_id"]) == {"a"} and "to the new result" in str(change)
    assert reedbed.diff(result, result).sites.empty
    with pytest.raises(reedbed.InputError, match="holds results, not a register"):
        reedbed.diff(result.sites, result)


def test_flux_takes_frames_and_its_entries_return_the_emission():
    samples = closure([2, 12, 22, 32]).rename(columns={"ch4_ppm": "methane"})
    samples = samples.assign(time=samples["time"].dt.tz_localize("Europe/Paris")).set_index("time")
    campaign = reedbed.flux(
        samples.drop(columns="chamber_area_m2"),
        pd.DataFrame([unit(area_m2=1000)]),
        constants={"chamber_area_m2": 0.250},
        columns={"ch4_ppm": "methane"},
    )
    assert campaign.closures["slope_ppm_min"].item() == approx(1)
    assert "come from one site" in repr(campaign)
    sites = assess(SITES[:1].assign(site_id="A"), factors=campaign.entries).sites
    assert sites["ch4_kg"].item() == approx(192 * 0.365, rel=1e-3)
