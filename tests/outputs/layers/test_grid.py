import numpy as np
import pytest
import rasterio

from gis.core.findings import InputError
from outputs.layers import grid
from tests.builders import inventory
from tests.outputs.fleets import site

# For 1 kg of BOD, or of N, a day at a surface-flow site.
CH4_KG, N2O_KG = 365 * 0.6 * 0.4, 365 * 0.0013 * 44 / 28


def opened(folder, sites, **settings):
    grid.write(inventory(sites, **settings), folder)
    return rasterio.open(folder / "grid.tif")


def test_cells_hold_sums_zero_or_no_data(tmp_path):
    sites = [
        site("a", 10.01, 51.01, bod_kg_day=1, n_kg_day=1),
        site("b", 10.09, 51.09, bod_kg_day=2),
        site("no nitrogen", 10.25, 51.05, bod_kg_day=4),
        site("no load", 10.05, 51.15),
        site("closed", 10.25, 51.15, bod_kg_day=8, closed=2019),
        site("nowhere", None, None, bod_kg_day=16),
    ]
    with opened(tmp_path, sites, years="2019-2020") as file:
        assert file.bounds == pytest.approx((10.0, 51.0, 10.3, 51.2))
        assert (file.crs, file.descriptions) == ("EPSG:4326", ("CH4", "N2O"))
        assert np.isnan(file.nodata)
        np.testing.assert_allclose(file.read(1) / CH4_KG, [[np.nan, 0, 0], [3, 0, 4]])
        np.testing.assert_allclose(file.read(2) / N2O_KG, [[np.nan, 0, 0], [1, 0, np.nan]])
        tags = file.tags()
    assert (tags["year"], tags["unlocated_sites"], tags["unlocated_n2o_kg"]) == (
        "2020",
        "1",
        "none",
    )
    assert float(tags["unlocated_ch4_kg"]) == pytest.approx(16 * CH4_KG)
    assert float(tags["national_ch4_kg"]) == pytest.approx(23 * CH4_KG)


@pytest.mark.parametrize(("lon", "lat"), [(10.3, 51.3), (8.7, 50.1), (12.2, 52.6)])
def test_a_site_on_a_corner_is_in_the_cell_to_its_south_east(tmp_path, lon, lat):
    with opened(tmp_path, [site("a", lon, lat, bod_kg_day=1)]) as file:
        assert (file.bounds.left, file.bounds.top) == (lon, lat)


def test_a_country_across_180_degrees_stays_within_the_world(tmp_path):
    places = [(179.95, -16.85), (-179.95, -16.85), (180, -16.75)]
    sites = [site(str(at), *place, bod_kg_day=at + 1) for at, place in enumerate(places)]
    with opened(tmp_path, sites, country="FJ") as file:
        assert file.bounds == pytest.approx((-180, -16.9, 180, -16.7))
        found = [value[0] / CH4_KG for value in file.sample([*places[:2], (179.95, -16.75)])]
    assert found == pytest.approx([1, 2, 3])


def test_a_fine_grid_spans_several_strips(tmp_path):
    places = [(10.0025, 48.0025), (10.5025, 53.0025)]
    sites = [site(str(at), *place, bod_kg_day=at + 1) for at, place in enumerate(places)]
    with opened(tmp_path, sites, grid_degrees=0.005) as file:
        assert file.shape == (1001, 101)
        assert [value[0] / CH4_KG for value in file.sample(places)] == pytest.approx([1, 2])
        assert file.read(1).sum() == pytest.approx(3 * CH4_KG)


def test_too_fine_a_grid_is_refused_with_a_size_that_fits(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MOST_CELLS", 200)
    sites = [site("a", 8.05, 48.05), site("b", 12.95, 52.95)]
    with pytest.raises(InputError, match=r"0\.1 needs 50 by 50 cells .* Set it to 0\.5 or more"):
        opened(tmp_path, sites)
    with opened(tmp_path, sites, grid_degrees=0.5) as file:
        assert file.shape == (10, 10)
