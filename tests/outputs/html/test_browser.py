"""The report in headless Chromium, used as a reader would."""

import json
import re

import pandas as pd
import pytest
import shapely
from PIL import ImageColor

from outputs import theme
from outputs.html import payload
from tests.builders import box, inventory, layer, point

pytestmark = pytest.mark.slow

KM = 1000
HOSTILE = [
    "=1+1",
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "{{ 7*7 }}",
]


def three_provinces(names=("West", "Middle", "East"), site_names=("Mill", "Farm"), **settings):
    """West has a site with a load, Middle has no site, and East has one with no load."""
    sites = layer(
        [point(10 * KM, 10 * KM), point(50 * KM, 10 * KM)],
        site_id=["a", "b"],
        name=site_names,
        type="SF",
        bod_kg_day=[10, None],
    )
    shapes = [box(west * KM, 0, (west + 20) * KM, 20 * KM) for west in (0, 20, 40)]
    regions = [{"level": "province", "path": layer(shapes, code=["1", "2", "3"], name=names)}]
    return inventory(sites, regions=regions, **settings)


def switch(tab, name, label):
    tab.locator("#map").get_by_label(name).first.select_option(label=label)


def facts(tab):
    terms, values = (tab.locator(f"#details {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(terms, values, strict=True))


def rows(tab, table):
    return [row.split("\t") for row in tab.locator(f"{table} tbody tr").all_inner_texts()]


def amount(text):
    return float(text.split()[0].replace(",", ""))


def choose(tab, name):
    """From a table, which also centres the map on it."""
    tab.locator("#places").get_by_role("button", name=name, exact=True).click()


def colour_at(tab, across, down=0.5):
    """The map's colour at these shares of its width and height."""
    read = """async ([across, down]) => {
        await new Promise(requestAnimationFrame);
        const frame = document.getElementById("map-canvas").getBoundingClientRect();
        const canvas = document.querySelector("#map-canvas canvas");
        const { left, top } = canvas.getBoundingClientRect();
        const x = frame.left + across * frame.width - left;
        const y = frame.top + down * frame.height - top;
        const copy = new OffscreenCanvas(1, 1).getContext("2d");
        copy.drawImage(canvas, -Math.round(x), -Math.round(y));
        return [...copy.getImageData(0, 0, 1, 1).data.slice(0, 3)];
    }"""
    return tuple(tab.evaluate(read, [across, down]))


def test_switches_change_the_figures_to_those_of_the_other_outputs(demo_results, visit):
    tab = visit(demo_results / "report.html")
    years = json.loads((demo_results / "summary.json").read_text(encoding="utf-8"))["years"]
    total, limits = years["2024"]["co2e_t"], years["2024"]["uncertainty"]["co2e_t"]
    total, low, high = (round(value, -2) for value in (total, limits["low"], limits["high"]))
    headline = f"{total:,.0f} t CO₂e (95% range {low:,.0f} to {high:,.0f})"
    assert headline in tab.inner_text(".lead")

    switch(tab, "Level", "District")
    switch(tab, "Year", "2017")
    switch(tab, "Gas", "Methane (CH₄)")
    assert "CH₄ emissions by district, 2017" in tab.inner_text("#map figcaption")
    assert "District: kg CH₄ a year" in tab.inner_text("#legend")
    for gas, name in {"CO₂e": "co2e_t", "CH₄": "ch4_kg", "N₂O": "n2o_kg", "Sites": "sites"}.items():
        assert amount(facts(tab)[gas]) == round(years["2017"][name])

    more = tab.locator("#region-list").get_by_role("button", name="Show more")
    while more.is_visible():
        more.click()
    regions = pd.read_csv(demo_results / "regions.csv", dtype={"code": str})
    expected = regions.query("level == 'district' and year == 2017 and sites + unlisted_groups > 0")
    shown = {row[1]: amount(row[4]) for row in rows(tab, "#region-list")}
    assert shown == pytest.approx(expected.set_index("code")["ch4_kg"].to_dict(), rel=0.005)

    sites = pd.read_csv(demo_results / "sites.csv").query("year == 2017 and listed")
    assert f"{sites['lon'].isna().sum()} of {len(sites)} sites" in tab.inner_text("#undrawn")


def test_a_click_on_a_site_shows_its_figures(demo_results, visit):
    tab = visit(demo_results / "report.html")
    sites = pd.read_csv(demo_results / "sites.csv").query("year == 2016").dropna(subset="lon")
    site = sites.nlargest(1, "co2e_t").iloc[0]
    switch(tab, "Year", "2016")
    choose(tab, site["name"])
    tab.get_by_role("button", name="Clear").click()
    assert tab.inner_text("#details-name") == "Romania"

    tab.locator("#map-canvas").click()
    assert tab.inner_text("#details-name") == site["name"]
    assert facts(tab)["Id"] == site["site_id"]
    assert facts(tab)["CH₄"] == f"{site['ch4_kg']:,.0f} kg"


def test_the_keyboard_alone_searches_sorts_and_reaches_a_site(demo_results, visit):
    tab = visit(demo_results / "report.html", width=360)
    assert tab.evaluate("document.documentElement.scrollWidth") == 360
    sites = pd.read_csv(demo_results / "sites.csv").query(
        "year == 2024 and name.str.contains('marsh')"
    )
    smallest = sites.nsmallest(1, "co2e_t").iloc[0]

    tab.locator("#site-list input").focus()
    tab.keyboard.type("MÄRSH")
    assert f"of {len(sites)} matching rows" in tab.inner_text("#site-list .paging")
    for key in ["Tab"] * 3 + ["Enter"] * 2 + ["Tab"] * 3 + ["Enter"]:
        tab.keyboard.press(key)
    assert tab.locator("#site-list [aria-sort=ascending]").inner_text().startswith("CO₂e")
    assert tab.inner_text("#details:focus #details-name") == smallest["name"]

    for key in ("Tab", "Enter"):
        tab.keyboard.press(key)
    assert tab.inner_text("#site-list :focus") == smallest["name"]


def test_the_headline_and_main_tables_need_no_script(demo_results, visit):
    tab = visit(demo_results / "report.html", scripts=False)
    last = json.loads((demo_results / "summary.json").read_text(encoding="utf-8"))["years"]["2024"]
    assert f"{round(last['co2e_t'], -2):,.0f} t CO₂e" in tab.inner_text(".lead")
    provinces = rows(tab, "#places figure:visible >> nth=0 >>")
    assert sum(int(row[2]) for row in provinces) == last["sites"]
    assert sum(amount(row[4]) for row in provinces) == pytest.approx(last["ch4_kg"], abs=4)
    assert "The map needs JavaScript" in tab.inner_text("#map")
    assert tab.locator("select:visible, button:visible").count() == 0


def test_paper_gets_every_row_and_no_controls(demo_results, visit):
    tab = visit(demo_results / "report.html")
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    tab.emulate_media(media="print")
    districts = pd.read_csv(demo_results / "regions.csv").query(
        "level == 'district' and year == 2024"
    )
    assert len(rows(tab, "#places figure:visible >> nth=1 >>")) == (districts["co2e_t"] != 0).sum()
    assert tab.locator("#trend tbody tr:visible").count() == 10
    assert tab.locator("select:visible, input:visible, nav:visible").count() == 0


def test_no_sites_not_estimated_and_a_figure_look_different(report, visit):
    tab = visit(report(three_provinces()))
    tab.get_by_label("Show sites").uncheck()
    assert colour_at(tab, 0.2) in map(ImageColor.getrgb, theme.RAMP)
    hatching = {colour_at(tab, 0.8 + step / 600) for step in range(8)}
    assert hatching == {ImageColor.getrgb(theme.NOT_ESTIMATED), (255, 255, 255)}
    assert colour_at(tab, 0.5) == ImageColor.getrgb(theme.NO_SITES)
    # 10 kg BOD a day x 365 x Bo 0.6 x MCF 0.4 = 876 kg CH4, which is 24.5 t CO2e.
    assert rows(tab, "#region-list") == [
        ["West", "1", "1", "24.5", "876", "NE"],
        ["East", "3", "1", "NE", "NE", "NE"],
    ]
    choose(tab, "Farm")
    assert facts(tab)["No CH₄ figure"] == "no activity data"


def test_names_stay_text(report, visit):
    path = report(three_provinces(HOSTILE[1:], HOSTILE[::2], title=" ".join(HOSTILE)))
    tab = visit(path)
    assert tab.inner_text("h1") == " ".join(HOSTILE)
    assert [row[0] for row in rows(tab, "#region-list")] == HOSTILE[1::2]
    assert [row[0] for row in rows(tab, "#site-list")] == HOSTILE[::2]
    tab.locator("#site-list").get_by_role("button", name=HOSTILE[2]).click()
    tab.locator("#map-canvas").hover()
    assert tab.inner_text(".leaflet-tooltip") == tab.inner_text("#details-name") == HOSTILE[2]
    assert tab.locator("img").count() == 0
    assert tab.locator("script").count() == 4


def test_a_far_off_territory_has_a_view_of_its_own(report, visit):
    places = {"Paris": (2.3, 48.8), "Lyon": (4.8, 45.7), "Cilaos": (55.47, -21.13)}
    sites = layer(shapely.points(list(places.values())), "EPSG:4326", name=places.keys())
    tab = visit(report(inventory(sites.assign(type="SF", population=100), country="FR")))
    assert amount(tab.inner_text(".leaflet-control-scale")) >= 50
    tab.get_by_role("button", name=re.compile(r"Near 21°S, 5.°E \(1 site\)")).click()
    assert amount(tab.inner_text(".leaflet-control-scale")) <= 10
    choose(tab, "Cilaos")
    tab.get_by_role("button", name="Clear").click()
    tab.locator("#map-canvas").click()
    assert tab.inner_text("#details-name") == "Cilaos"


def test_a_fleet_with_no_place_and_no_load_still_lists_its_sites(report, visit):
    tab = visit(report(inventory([{"site_id": "a", "type": "SF"}])))
    assert "nothing to map" in tab.inner_text("#map")
    assert rows(tab, "#site-list") == [["a", "a", "Surface flow", "NE", "NE", "NE"]]
    choose(tab, "a")
    assert facts(tab)["Location"] == "none usable, so not on the map"


def test_a_very_large_fleet_is_summed_in_squares_and_says_so(report, visit, monkeypatch):
    monkeypatch.setattr(payload, "MOST_SITES", 2)
    sites = layer([point(0, 0)] * 3, name=["a", "b", "c"], type="SF", bod_kg_day=[10, 20, 30])
    tab = visit(report(inventory(sites)))
    assert "sums its 3 sites in squares of 0.5 km" in tab.inner_text("#map")
    assert "Only the 2 largest of 3 sites" in tab.inner_text("#site-list")
    assert [row[0] for row in rows(tab, "#site-list")] == ["c", "b"]
    tab.locator("#map-canvas").click()
    assert tab.inner_text("#details-kind") == "0.5 km square, 2020"
    # 60 kg BOD a day x 365 x 0.6 x 0.4.
    assert facts(tab)["CH₄"] == "5,256 kg"


def test_the_script_writes_french_words_numbers_and_plurals(report, visit):
    sites = [{"site_id": "a", "type": "SF", "population": 12_000, "lon": 10.05, "lat": 51.05}]
    tab = visit(report(inventory(sites, language="fr")))
    assert "Émissions de CO₂e par site, 2020" in tab.inner_text("#map figcaption")
    tab.locator("#site-list tbody button").click()
    shown = facts(tab)
    assert shown["Dessert"] == "12\u202f000 personnes"
    # 12,000 people x Germany's 62 g x 1.25 x 365 days.
    assert shown["Matière organique entrante"].startswith("339\u202f450 kg DBO")
    assert tab.get_by_title("Zoom avant").is_visible()
