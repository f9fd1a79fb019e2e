"""The first page, which has to stand alone."""

from dataclasses import asdict

from fleet.inventory import Inventory
from gis.countries import country_name
from outputs import wording
from outputs.brief.blocks import Block, clipped
from outputs.maps.basemap import build_basemap, finest_level
from outputs.maps.canvas import house_settings
from outputs.maps.region_map import measures, region_map
from outputs.maps.site_map import site_map
from outputs.web.method import EDITION_NAMES
from outputs.web.summary import key_figures, main_points
from outputs.web.table import subscripted

LONGEST_TITLE, LONGEST_POINT = 200, 240
MAP_HEIGHT = 345.0
INTRODUCTION = (
    "Treatment wetlands clean wastewater, and emit methane (CH₄) and nitrous oxide (N₂O) as they "
    "do. CO₂e adds the two by their effect on the climate."
)


def front_page(inventory: Inventory) -> Block:
    year, method = inventory.years[-1], inventory.method
    return {
        "title": clipped(inventory.title, LONGEST_TITLE),
        "kicker": f"Greenhouse-gas inventory · {country_name(method.country)} · {year}",
        "headline": subscripted(wording.headline(inventory, year)),
        "figures": [asdict(figure) for figure in key_figures(inventory, year)],
        "caveats": [subscripted(line) for line in wording.caveats(inventory, year)],
        "points": [clipped(point, LONGEST_POINT) for point in _points(inventory, year)],
        "basis": f"{INTRODUCTION} Method: {EDITION_NAMES[method.edition]} ({method.edition}), "
        f"with {method.gwp} warming potentials."
        + " Some factors or ranges are unchecked against their printed source: see the last page."
        * any(factor.unchecked for factor in inventory.review.factors_used),
    }


def front_map(inventory: Inventory) -> tuple[Block, str]:
    """Its captions, and the SVG: the sites, or their regions if most have no location."""
    level = finest_level(inventory)
    with house_settings():
        basemap = build_basemap(inventory, level, MAP_HEIGHT)
        if level and 2 * len(basemap.drawn) < len(basemap.sites):
            plate = region_map(basemap, level, measures(inventory, level)[0])
        else:
            plate = site_map(basemap)
        svg = plate.bare().render("svg", plate.title).decode()
    return {"title": plate.title, "note": " ".join([*plate.notes, plate.credit])}, svg


def _points(inventory: Inventory, year: int) -> list[str]:
    points, sources = main_points(inventory, year), inventory.review.variance
    if len(sources):
        first = sources.iloc[0]
        share = wording.percent(first["share"])
        advice = f"{first['source']} causes {share} of the uncertainty. {first['advice']}"
        points.append(subscripted(advice))
    return points
