import numpy as np
import pytest
import shapely
from pydantic import ValidationError
from rasterio.transform import Affine

from climate.legends import CLASS_OF_ZONE, LEGENDS
from climate.maps import ClimateSource, read_climate_map
from climate.zones import zones_at
from gis.core.findings import Findings, InputError
from gis.raster.grid import Raster
from gis.raster.sample import sample
from tests.builders import layer, write_raster


def zones(places, **source):
    findings = Findings()
    climate = read_climate_map(ClimateSource(**source) if source else None, findings)
    return zones_at(*np.array(places, dtype=float).T, climate, findings)


def strip(tmp_path, codes):
    """Cells of half a degree, eastward from (10, 0)."""
    return write_raster(
        tmp_path / "zones.tif", [codes], transform=Affine(0.5, 0, 10, 0, -0.5, 0.25), crs=4326
    )


def test_the_built_in_map_knows_textbook_climates():
    manaus, cairo, paris, yakutsk = (-60.0, -3.0), (31.3, 30.0), (2.35, 48.85), (129.7, 62.0)
    found = zones([manaus, cairo, paris, yakutsk])
    assert found["zone"].str[:2].tolist() == ["Af", "BW", "Cf", "Df"]
    assert found["class"].tolist() == ["tropical", "subtropical", "temperate", "boreal"]


@pytest.mark.parametrize(
    ("legend", "zone", "climate_class"),
    [
        ("ipcc-2019", "Warm Temperate Moist", "temperate"),
        ("ipcc-jrc", "Polar Moist", "polar"),
        ("koppen-beck", "BWk", "temperate"),
        ("koppen-vienna", "BSh", "subtropical"),
        ({"5": "boreal dry"}, "Boreal Dry", "boreal"),
    ],
)
def test_one_code_under_each_legend(tmp_path, legend, zone, climate_class):
    found = zones([(10.2, 0)], path=strip(tmp_path, [5]), legend=legend)
    assert found[["zone", "class", "source"]].iloc[0].tolist() == [zone, climate_class, "map"]


def test_every_zone_has_a_class():
    assert {zone for legend in LEGENDS.values() for zone in legend.values() if zone} <= set(
        CLASS_OF_ZONE
    )


def test_no_data_takes_the_nearest_cell_within_100_km_then_latitude(tmp_path):
    found = zones(
        [(11.0, 0), (11.3, 0), (10.2, 60)], path=strip(tmp_path, [7, 0, 0, 0]), legend="ipcc-2019"
    )
    # The valid cell's centre is 0.75 degrees (83 km) from the first place, 117 km from the second.
    assert found["source"].tolist() == ["nearest", "latitude", "latitude"]
    assert found["class"].tolist() == ["temperate", "tropical", "boreal"]
    assert found["zone"].isna().tolist() == [False, True, True]
    assert found["distance_m"][0] == pytest.approx(83_490, rel=1e-3)


def test_polygons_by_name_or_by_code_with_own_classes():
    shapes = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]
    polygons = layer(shapes, crs=4326, name=["Cfa", "tropical wet"], code=[1, 2])
    assert zones([(0.5, 0.5), (2.1, 0.5)], path=polygons, column="name")["zone"].tolist() == [
        "Cfa",
        "Tropical Wet",
    ]
    own = {"legend": {"1": "Highland", "2": "Af"}, "classes": {"Highland": "boreal"}}
    assert zones([(0.5, 0.5)], path=polygons, column="code", **own)["class"].tolist() == ["boreal"]


def test_a_legend_is_never_guessed(tmp_path):
    with pytest.raises(ValidationError, match="needs a `legend`"):
        ClimateSource(path=strip(tmp_path, [5]))
    with pytest.raises(InputError, match='codes that the legend lacks: "26"'):
        zones([(10.2, 0)], path=strip(tmp_path, [26]), legend="ipcc-2019")


def test_real_maps_agree_however_they_are_stored(shared):
    folder, places = (
        shared / "data" / "climate",
        [(2.3, 48.8), (-60.2, -3.2), (129.7, 62.2), (10.2, 20.2)],
    )
    raster = zones(places, path=folder / "ipcc-2019.tif", legend="ipcc-2019")
    vector = zones(
        places, path=folder / "ipcc-2019-vector.shp", column="gridcode", legend="ipcc-2019"
    )
    south_up = zones(places, path=folder / "ipcc-2019-south-up.tif", legend="ipcc-2019")
    koppen = zones(places, path=folder / "koppen-beck.tif", legend="koppen-beck")
    assert vector["zone"].tolist() == raster["zone"].tolist()
    assert (
        south_up["class"].tolist()
        == raster["class"].tolist()
        == ["temperate", "tropical", "boreal", "tropical"]
    )
    assert koppen["zone"][[0, 3]].tolist() == ["Cfb", "BWh"]


@pytest.mark.parametrize(
    ("code", "lat", "legend", "reading"),
    [
        (7, 51, "ipcc-jrc", 'Boreal Moist, which legend = "ipcc-2019" reads as Cool Temperate'),
        (1, -45, "ipcc-2019", 'Tropical Montane, which legend = "ipcc-jrc" reads as Warm'),
        (3, 5, "ipcc-jrc", 'Cool Temperate Moist, which legend = "ipcc-2019" reads as Tropical'),
        (7, 51, "ipcc-2019", None),
        (7, 60, "ipcc-2019", None),
        (11, 46, "ipcc-2019", None),
        # Central Germany is Cfb, which is 15 in Beck's legend and 10 in Vienna's.
        (15, 51, "koppen-vienna", 'Cwa, which legend = "koppen-beck" reads as Cfb'),
        (10, 51, "koppen-beck", 'Csc, which legend = "koppen-vienna" reads as Cfb'),
        (26, 51, "koppen-vienna", 'Dwa, which legend = "koppen-beck" reads as Dfb'),
        (15, 51, "koppen-beck", None),
        (26, 51, "koppen-beck", None),
        (10, 51, "koppen-vienna", None),
    ],
)
def test_a_legends_twin_is_suspected_where_it_fits_better(tmp_path, code, lat, legend, reading):
    transform, findings = Affine(1, 0, 10, 0, -1, lat + 0.5), Findings()
    path = write_raster(tmp_path / "zones.tif", [[code]], transform=transform, crs=4326)
    climate = read_climate_map(ClimateSource(path=path, legend=legend), findings)
    zones_at(np.array([10.5]), np.array([lat], float), climate, findings)
    assert [reading in found.message for found in findings] == ([True] if reading else [])


def test_the_built_in_map_gives_what_its_file_holds():
    kept = read_climate_map(None, Findings()).layer
    from_file = Raster(kept.path, kept.crs, kept.transform, kept.width, kept.height)
    lon, lat = np.meshgrid([-179.99, -70.3, 25.1, 179.99], np.linspace(89.99, -89.99, 200))
    assert sample(kept, lon.ravel(), lat.ravel()).tolist() == (
        sample(from_file, lon.ravel(), lat.ravel()).tolist()
    )
