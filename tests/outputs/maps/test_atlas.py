import html
import re
from functools import cache
from io import BytesIO
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor

from outputs import theme
from outputs.layers.frames import finest_level
from outputs.maps import atlas
from outputs.maps.basemap import build_basemap
from outputs.maps.canvas import house_settings
from outputs.maps.climate_map import climate_map
from outputs.maps.overlap_map import overlap_map
from outputs.maps.page_layout import WIDTH
from outputs.maps.region_map import measures, region_map
from outputs.maps.site_map import site_map
from tests.builders import X0, Y0, box, layer, point, write_raster
from tests.outputs.maps.fleets import inventory

KM = 1000


@pytest.fixture(autouse=True)
def _settings():
    with house_settings():
        yield


def basemap_of(built):
    return build_basemap(built, finest_level(built.levels))


def words(page):
    """Matplotlib writes each line of text as a comment beside its outlines."""
    svg = page.titled().render("svg", page.title).decode()
    ElementTree.fromstring(svg)
    return html.unescape(" ".join(re.findall(r"<!-- (.*?) -->", svg)))


def colours_at(page, places_m):
    """The colours of the PNG at places given in metres from the builders' origin."""
    picture = Image.open(BytesIO(page.bare().render("png", ""))).convert("RGB")
    east, north = np.array(places_m, float).T
    page = page.basemap.panels[0].view.to_page(X0 + east, Y0 + north, layer([]).crs)
    pixels = (page + 1) * picture.width / (WIDTH + 2)
    return [picture.getpixel(tuple(pixel)) for pixel in pixels.astype(int).tolist()]


@cache
def four_regions(**columns):
    """West to east: 4,000 people served, 100, a site with no load, and no site."""
    squares = [box(at * 20 * KM, 0, (at + 1) * 20 * KM, 20 * KM) for at in range(4)]
    sites = layer(
        [point(10 * KM, 10 * KM), point(30 * KM, 10 * KM), point(50 * KM, 10 * KM), None],
        type=["SF", "VSSF", "SF", "SF"],
        population=[4000, 100, None, 10],
    )
    regions = layer(squares, code=list("abcd"), **columns)
    named = {name: name for name in columns}
    return inventory(sites, regions=[{"level": "Kreis", "path": regions, "columns": named}])


def test_the_demo_gets_every_map_in_both_formats(demo_results):
    names = ["sites", "climate", "land-use-overlaps"] + [
        f"emissions-{level}-{measure}"
        for level in ("province", "district")
        for measure in ("total", "per-person")
    ]
    written = {path.name for path in (demo_results / "maps").iterdir()}
    assert written == {f"{name}.{kind}" for name in names for kind in ("png", "svg")}


def test_regions_with_no_sites_differ_from_those_not_estimated():
    built = four_regions()
    level = built.levels[0]
    page = region_map(basemap_of(built), level, measures(built, level)[0])
    high, low, unknown, empty = colours_at(page, [(x * KM, 2 * KM) for x in (10, 30, 50, 70)])
    assert [high, low, empty] == [
        ImageColor.getrgb(colour) for colour in (theme.RAMP[-1], theme.RAMP[0], theme.NO_SITES)
    ]
    assert max(unknown) - min(unknown) < 30 and max(unknown) < 200
    text = words(page)
    assert "1 Not estimated 1 No sites" in text
    assert "Not shown, because they are in no Kreis: 1 site" in text
    assert "Tonnes of CO₂ equivalent a year" in text


def test_the_second_measure_is_per_person_where_populations_are_known_else_per_km2():
    unknown, known = four_regions(), four_regions(population=(8000, 500, 500, None))
    total, by_area = measures(unknown, unknown.levels[0])
    _, by_head = measures(known, known.levels[0])
    assert (by_area.key, by_head.key) == ("per-km2", "per-person")
    assert by_area.values[0] == pytest.approx(total.values[0] * 1000 / 400, rel=1e-4)
    assert by_head.values[0] == pytest.approx(total.values[0] * 1000 / 8000)


def test_sites_take_their_types_colour_and_those_not_drawn_are_counted():
    page = site_map(basemap_of(four_regions()))
    found = colours_at(page, [(10 * KM, 10 * KM), (30 * KM, 10 * KM)])
    expected = [ImageColor.getrgb(theme.TYPE_COLOURS[name]) for name in ("SF", "VSSF")]
    assert np.abs(np.subtract(found, expected)).max() < 35
    text = words(page)
    assert "no usable coordinates: 1 of 4 sites" in text
    assert "Source: Reedbed, method ipcc-2013" in text
    assert re.search(r"\b\d+ km\b", text)


@pytest.mark.parametrize("as_raster", [True, False])
def test_climate_zones_lie_where_the_climate_map_has_them(tmp_path, as_raster):
    if as_raster:
        source = {"path": write_raster(tmp_path / "zones.tif", [[1], [2]], 20 * KM)}
    else:
        halves = [box(0, 20 * KM, 20 * KM, 40 * KM), box(0, 0, 20 * KM, 20 * KM)]
        source = {"path": layer(halves, zone=["1", "2"]), "column": "zone"}
    sites = layer([point(10 * KM, 5 * KM), point(10 * KM, 35 * KM)], type=["SF"] * 2)
    built = inventory(sites, climate=source | {"legend": {1: "Dfc", 2: "Af"}})
    found = colours_at(climate_map(basemap_of(built)), [(5 * KM, 30 * KM), (5 * KM, 10 * KM)])
    expected = [ImageColor.getrgb(theme.CLIMATE_COLOURS[name]) for name in ("boreal", "tropical")]
    assert found == expected


def test_the_overlap_map_gives_hectares_statuses_and_a_close_up(tmp_path):
    cover = write_raster(tmp_path / "cover.tif", [[411, 211, 211, 211]], 1000)
    sites = layer(
        [box(800, 100, 1200, 200), box(2100, 100, 2200, 200), point(500, 800), point(9000, 0)],
        name=["Old marsh", None, None, None],
        type=["SF"] * 4,
    )
    built = inventory(sites, land_use=[{"path": cover, "legend": "corine"}])
    text = words(overlap_map(basemap_of(built)))
    # 200 m by 100 m of the first site lie on the marsh cell.
    assert "1. Old marsh 2.00 ha of overlap" in text
    assert "1 Overlap 1 Overlap, area unknown 0 Partly checked 1 Clear 1 Not checked" in text
    assert "Wetland on mineral soil" in text


@pytest.mark.parametrize(
    ("site", "settings", "expected"),
    [
        ({"x": 10, "y": 51}, {}, "Every site is drawn (1)."),
        ({}, {}, "usable coordinates: 1 of 1 site."),
        ({}, {"country": "RE"}, "Nothing has a location"),
        ({"x": 10, "y": 51, "opened": 2030}, {}, "No site is open in this year."),
    ],
)
def test_a_fleet_with_little_to_show_still_has_its_maps(site, settings, expected):
    pages = dict(atlas.pages(inventory([{"type": "SF", "population": 5, **site}], **settings)))
    assert list(pages) == ["sites", "climate"]
    assert all(expected in words(page) for page in pages.values())


def test_a_title_stays_text_and_within_the_margins():
    start = r"=1+1 </script> $\frac{x$ 北京 "
    page = site_map(basemap_of(inventory([{"type": "SF"}], title=start + "W" * 500)))
    assert start.split() == words(page).partition("2020 ")[2].split()[:4]
    pixels = np.array(Image.open(BytesIO(page.canvas.render("png", ""))))
    assert (pixels[:, -40:] == 255).all()


def test_the_bytes_do_not_depend_on_the_run_or_on_matplotlibs_settings(tmp_path):
    built = inventory([{"x": 10, "y": 51, "type": "SF", "population": 5}])
    runs = []
    for name, settings in (("a", {}), ("b", {"savefig.bbox": "tight", "svg.fonttype": "none"})):
        (tmp_path / name).mkdir()
        with matplotlib.rc_context(settings | {"svg.hashsalt": name}):
            atlas.write(built, tmp_path / name)
        runs.append([path.read_bytes() for path in sorted((tmp_path / name).glob("maps/*"))])
    assert runs[0] == runs[1]


def test_the_svg_of_a_large_fleet_is_small():
    x, y, people = np.random.default_rng(0).uniform([8, 49, 10], [12, 53, 900], (30_000, 3)).T
    built = inventory(pd.DataFrame({"x": x, "y": y, "type": "SF", "population": people}))
    assert len(site_map(basemap_of(built)).titled().render("svg", "")) < 1_000_000


def test_level_names_become_distinct_file_names():
    names = atlas.file_names(["Région A", "région-a", "NUTS 2 "])
    assert names == ["région-a", "région-a-2", "nuts-2"]
