"""What report.html holds, read without a browser."""

import base64
import html
import json
import re
import zlib

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from outputs.content.headline import headline
from outputs.content.wording import figure
from outputs.html import payload, shapes
from outputs.html.packing import numbers
from tests.builders import box, inventory, layer, point
from tests.outputs.fleets import BARE, bare

SITE = {"site_id": "a", "type": "SF", "population": 100}


def words(path, section):
    page = path.read_text(encoding="utf-8")
    found = re.search(f'<section id="{section}">(.*?)</section>', page, re.DOTALL)
    return found and " ".join(html.unescape(re.sub("<[^>]+>", " ", found[1])).split())


def data(path):
    packed = re.search(r'<script id="data"[^>]*>([^<]*)', path.read_text(encoding="utf-8"))[1]
    return json.loads(zlib.decompress(base64.b64decode(packed)))


def polygon(rings, step_m):
    outline = np.cumsum(np.reshape(rings[0], (-1, 2)), axis=0)
    return shapely.Polygon(outline * step_m)


def test_the_same_inventory_gives_the_same_bytes(demo_inventory, demo_results, report):
    assert report(demo_inventory).read_bytes() == (demo_results / "report.html").read_bytes()


def test_the_page_forbids_the_network_and_keeps_leaflets_notice(demo_results):
    page = (demo_results / "report.html").read_text(encoding="utf-8")
    assert "default-src 'none'" in html.unescape(page[:1000])
    assert "unsafe-" not in page
    assert re.search(r"\(c\) 2010-\d{4} V\w+ Agafonkin", page)


def test_the_demo_has_every_section(demo_results):
    path = demo_results / "report.html"
    assert "The flow type is unknown for" in words(path, "summary")
    assert "Leave these hectares out of the wetland area" in words(path, "ledger")
    assert "Wetlands Supplement (this report)" in words(path, "editions")
    assert "Unknown types are vertical flow" in words(path, "next")
    assert "Warning Sites without coordinates (6 sites)" in words(path, "findings")
    # MCF 0.4 and 79% either side.
    assert re.search(r"\(SF\) 0.4 0.084 to 0.716 \[\d\] Range unchecked", words(path, "method"))
    for item in ("Pollution swapping", "Aging wetlands", "Cross-check from area"):
        assert f"{item} Outside the totals" in words(path, "memo")


def test_each_quality_check_shows_its_verdict(report):
    checks = words(report(bare("nothing estimated")), "quality")
    assert "Fail Every site has a load" in checks
    assert "Lacks input Treatment pathways sum to 100%" in checks
    assert "Pass BOD and COD are never mixed" in checks


def test_a_name_in_a_finding_or_a_source_stays_text(report):
    name = "<img src=x onerror=alert(1)> `<b>`"
    factor = {"name": "mcf", "site_id": name, "value": 0.3, "source": name}
    path = report(inventory([SITE | {"site_id": name}], factors=[factor]))
    for section in ("places", "findings", "method"):
        assert name in words(path, section)


def test_sections_with_nothing_to_say_are_left_out(report):
    path = report(bare("no regions"))
    assert words(path, "memo") is None
    assert words(path, "trend") is None
    assert "Type of wetland: Surface flow" in words(path, "breakdown")


def test_a_gas_counted_elsewhere_is_not_called_not_estimated(report):
    path = report(inventory([{"type": "SF", "wastewater": "leachate", "n_kg_day": 1}]))
    assert "Methane (CH₄) IE Included elsewhere" in words(path, "summary")


@pytest.mark.parametrize("name", BARE)
def test_a_bare_fleet_shows_no_stray_value(report, name):
    path = report(bare(name))
    assert headline(bare(name), 2020).replace("CO2e", "CO₂e") in words(path, "summary")
    body = path.read_text(encoding="utf-8").partition("<main>")[2].partition("</main>")[0]
    assert not re.search(r"\b(nan|inf)\b|>None<|&lt;NA&gt;", body)


def test_the_trend_is_drawn_to_scale(report):
    sites = [{"type": "SF", "bod_kg_day": 10, "opened": year} for year in (2019, 2020)]
    path = report(inventory(sites, years="2019-2020"))
    bars = re.findall(r'<rect class="ch4" [^>]* height="([\d.]+)%"', path.read_text("utf-8"))
    assert float(bars[1]) == pytest.approx(2 * float(bars[0]), abs=0.02)
    assert "Emissions rose by 100% from 2019 to 2020" in words(path, "trend")


def test_a_country_across_180_degrees_is_drawn_in_one_piece(report):
    sites = layer(shapely.points([(179.5, -16.5), (-179.9, -16.5)]), "EPSG:4326", type="SF")
    island = layer([shapely.box(179, -17, 181, -16)], "EPSG:4326", code=["1"])
    packed = data(report(inventory(sites, country="FJ", regions=[{"level": "l", "path": island}])))
    # At 16.5 degrees south, a degree is 106.8 km east and 110.7 km north.
    assert np.diff(packed["sites"]["fixed"]["x"]) == pytest.approx(0.6 * 106_800, rel=0.01)
    halves = [polygon([ring], packed["stepMetres"]) for ring in packed["levels"][0]["shapes"][0]]
    whole = shapely.convex_hull(shapely.GeometryCollection(halves))
    assert whole.area == pytest.approx(2 * 106_800 * 110_700, rel=0.01)


def test_sites_known_only_by_region_are_mapped_by_region(report):
    regions = [{"level": "land", "path": layer([box(0, 0, 50_000, 50_000)], code=["7"])}]
    register = {"region_columns": {"land": "where"}}
    packed = data(report(inventory([SITE | {"where": "7"}], regions=regions, register=register)))
    drawn = polygon(packed["levels"][0]["shapes"][0], packed["stepMetres"])
    assert drawn.area == pytest.approx(50_000**2, rel=0.01)
    assert packed["nation"]["yearly"]["unlocated"] == [1]


def test_boundaries_are_coarsened_to_fit(report, monkeypatch):
    monkeypatch.setattr(shapes, "MOST_VERTICES", 300)
    disc = layer([point(0, 0).buffer(50_000, quad_segs=500)], code=["1"])
    fleet = inventory(layer([point(0, 0)], type="SF"), regions=[{"level": "l", "path": disc}])
    packed = data(report(fleet))
    rings = packed["land"] + packed["levels"][0]["shapes"][0]
    assert 0 < sum(map(len, rings)) / 2 <= 300


def test_a_level_too_large_for_the_page_is_named(report, monkeypatch):
    monkeypatch.setattr(payload, "MOST_REGIONS", 1)
    halves = layer([box(-9000, -9000, 9, 9000), box(9, -9000, 9000, 9000)], code=["1", "2"])
    fleet = inventory(layer([point(0, 0)], type="SF"), regions=[{"level": "ward", "path": halves}])
    path = report(fleet)
    assert data(path)["levels"] == []
    assert "“ward” has too many regions for this page (2)" in words(path, "map")
    assert "Emissions by ward, 2020" in words(path, "places")


@given(st.floats(1e-9, 1e12))
def test_packing_keeps_every_digit_that_is_printed(value):
    assert numbers(np.array([value, np.nan])) == [float(figure(value).replace(",", "")), None]
