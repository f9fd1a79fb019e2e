import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod
from rasterio.transform import Affine

from gis.core.source import Source
from gis.geometry.antimeridian import split_at_antimeridian
from gis.geometry.repair import only_polygons
from gis.raster import tiles
from gis.raster.grid import Raster, open_raster
from gis.raster.zonal import class_shares, zonal_sums
from tests.builders import EQUAL_AREA, X0, Y0, box, write_raster

VALUES = np.random.default_rng(0).integers(1, 100, (12, 15)).astype(float)


def raster(tmp_path, values, **options):
    return open_raster(Source(path=write_raster(tmp_path / "grid.tif", values, **options)))


def degrees(*shapes):
    return gpd.GeoSeries(split_at_antimeridian(np.array(shapes)), crs=4326)


def metres(*shapes):
    return gpd.GeoSeries(shapes, crs=EQUAL_AREA)


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    return raster(tmp_path_factory.mktemp("zonal"), VALUES)


# Half of the coordinates fall on cell borders, where a kernel is most likely to slip.
coordinate = st.integers(-3, 18).map(lambda n: n * 100.0) | st.integers(-30_000, 180_000).map(
    lambda n: n / 100
)
ring = st.lists(st.tuples(coordinate, coordinate), min_size=3, max_size=9)


@settings(max_examples=150)
@given(
    rings=st.lists(st.tuples(ring, ring), min_size=1, max_size=4),
    tile=st.sampled_from([(4, 4), (15, 2), (1024, 1024)]),
)
def test_sums_equal_those_of_exactextract(grid, rings, tile):
    def solid(points):
        return shapely.make_valid(
            shapely.Polygon(np.add(points, (X0, Y0))), method="structure", keep_collapsed=False
        )

    shapes = only_polygons(np.array([solid(shell) - solid(hole) for shell, hole in rings]))
    polygons = metres(*shapes[shapely.area(shapes) > 1], box(0, 0, 1, 1))
    reference = NumPyRasterSource(VALUES, X0, Y0, X0 + 1500, Y0 + 1200)
    features = [{"type": "Feature", "geometry": shape.__geo_interface__} for shape in polygons]
    expected = [row["properties"]["sum"] for row in exact_extract(reference, features, "sum")]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Raster, "tile_shape", tile)
        totals = zonal_sums(grid, polygons)["total"]
    # exactextract keeps its shares in float32.
    assert totals.fillna(0).tolist() == pytest.approx(expected, rel=1e-6, abs=1e-4)


def test_a_polygon_smaller_than_a_cell_gets_its_share(tmp_path):
    sums = zonal_sums(raster(tmp_path, [[1000.0]]), metres(box(10, 10, 20, 30)))
    assert sums["total"][0] == pytest.approx(1000 * 10 * 20 / 100**2)


def test_beyond_the_raster_is_missing_and_half_beyond_says_so(tmp_path):
    sums = zonal_sums(
        raster(tmp_path, [[8.0]]), metres(box(500, 0, 600, 100), box(50, 0, 150, 100), None)
    )
    assert sums["total"].tolist() == pytest.approx([np.nan, 4, np.nan], nan_ok=True)
    assert sums["on_raster"].tolist() == pytest.approx([0, 0.5, 0])


@pytest.mark.parametrize("mark", [-99999, 3.4e38])
def test_an_undeclared_mark_is_no_data(tmp_path, mark):
    sums = zonal_sums(
        raster(tmp_path, [[mark, 7]]), metres(box(0, 0, 200, 100), box(0, 0, 100, 100))
    )
    assert sums["total"].tolist() == pytest.approx([7, np.nan], nan_ok=True)
    assert sums["impossible"].tolist() == pytest.approx([0.5, 1])


def test_empty_ground_is_exactly_zero_beside_a_city(tmp_path):
    sums = zonal_sums(raster(tmp_path, [[1e7, 0, 0]]), metres(box(110, 3, 290, 97).buffer(1)))
    assert sums["total"][0] == 0


def test_south_up(tmp_path):
    south_up = raster(tmp_path, [[1.0], [10.0]], transform=Affine(100, 0, X0, 0, 100, Y0))
    assert zonal_sums(south_up, metres(box(0, 0, 100, 150)))["total"][0] == pytest.approx(1 + 5)


def test_scale_and_offset_apply(tmp_path):
    path = write_raster(tmp_path / "scaled.tif", [[30]])
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets = [0.1], [2]
    assert zonal_sums(open_raster(Source(path=path)), metres(box(0, 0, 100, 100)))["total"][
        0
    ] == pytest.approx(5)


def test_counts_are_summed_in_float64(tmp_path):
    values = np.array([[2**24, 1, 1, 1]], dtype="float32")
    assert (
        zonal_sums(raster(tmp_path, values), metres(box(0, 0, 400, 100)))["total"][0] == 2**24 + 3
    )


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize(
    ("left", "right"), [(-1, 1), (179, -179), (179, 181), (359, 1), (-60, -58)]
)
def test_polygons_across_0_and_180_degrees_on_either_kind_of_world_grid(
    tmp_path, west, left, right
):
    east_of_greenwich = (np.arange(360) + west) % 360
    world = raster(
        tmp_path,
        np.tile(east_of_greenwich + 1.0, (180, 1)),
        transform=Affine(1, 0, west, 0, -1, 90),
        crs=4326,
    )
    polygon = shapely.Polygon([(left, 10), (right, 10), (right, 11), (left, 11)])
    sums = zonal_sums(world, degrees(polygon))
    assert sums["total"][0] == pytest.approx((left % 360 + 1) + ((left + 1) % 360 + 1))
    assert sums["on_raster"][0] == pytest.approx(1)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4807", "EPSG:3857", "ESRI:54009"])
@pytest.mark.parametrize("cells", [20, 200])
def test_a_density_gives_people_by_true_ground_area(tmp_path, crs, cells):
    polygon = degrees(shapely.box(10, 59, 12, 60).segmentize(0.01))
    west, south, east, north = polygon.to_crs(crs).total_bounds
    transform = Affine(
        (east - west) / (cells - 1), 0, west, 0, (south - north) / (cells - 1), north
    )
    density = raster(tmp_path, np.full((cells, cells), 3.0), transform=transform, crs=crs)
    area_km2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(polygon[0])[0]) / 1e6
    assert zonal_sums(density, polygon, per_km2=True)["total"][0] == pytest.approx(
        3 * area_km2, rel=1e-4
    )


def test_parts_an_ocean_apart_are_read_one_by_one(tmp_path):
    size, path = 30_000, tmp_path / "vast.tif"
    layout = {
        "width": size,
        "height": size,
        "count": 1,
        "dtype": "uint8",
        "tiled": True,
        "sparse_ok": True,
    }
    with rasterio.open(
        path, "w", crs=EQUAL_AREA, transform=Affine(10, 0, X0, 0, -10, Y0), **layout
    ) as file:
        for corner in (0, size - 2):
            file.write(np.full((2, 2), 5, "uint8"), 1, window=((corner, corner + 2),) * 2)
    far = 10 * size
    islands = metres(box(0, -20, 20, 0) | box(far - 20, -far, far, 20 - far))
    vast = open_raster(Source(path=path))
    assert list(tiles.reduce_cells(vast, islands, lambda cells: len(cells.value))) == [4, 4]
    assert zonal_sums(vast, islands)["total"][0] == pytest.approx(40)


def test_class_shares_leave_out_no_data(tmp_path):
    shares = class_shares(raster(tmp_path, [[1, 2, 9]], nodata=9), metres(box(50, 0, 250, 100)))
    assert dict(zip(shares["value"], shares["share"], strict=True)) == pytest.approx(
        {1: 0.25, 2: 0.5}
    )
