"""The first page, which has to stand alone."""

from dataclasses import asdict

from fleet.inventory import Inventory
from gis.core.language import N_, _, sentences
from gis.countries import country_name
from outputs.content.headline import caveats, headline
from outputs.content.labels import EDITION_NAMES, title, translation_notice
from outputs.content.main_points import key_figures, main_points
from outputs.content.method import has_unchecked_factors
from outputs.content.wording import clipped, subscripted, width_in_letters
from outputs.layers.frames import finest_level
from outputs.maps.basemap import HEIGHTS, build_basemap
from outputs.maps.canvas import house_settings
from outputs.maps.region_map import measures, region_map
from outputs.maps.site_map import site_map
from outputs.pdf.blocks import Block

LONGEST_TITLE, LONGEST_POINT = 200, 320
# Enough to guess what room the words leave for the map; the layout shrinks one that is too tall.
ROOM_PT, LINE_PT, LETTERS_IN_LINE = 548, 14, 115
INTRODUCTION = N_(
    "Treatment wetlands clean wastewater, and emit methane (CH₄) and nitrous oxide (N₂O) as they "
    "do. CO₂e adds the two by their effect on the climate. The flow type is whether water runs "
    "over the bed, or across or down through it. Design capacity is the load that a site was built "
    "for; it is uncalibrated if not scaled to the load that arrives."
)


def front_page(inventory: Inventory) -> Block:
    """Gather the words and figures of page one."""
    year, method = inventory.years[-1], inventory.method
    return {
        "title": clipped(title(inventory), LONGEST_TITLE),
        "kicker": _(
            "Greenhouse-gas inventory · {country} · {year}",
            country=country_name(method.country),
            year=year,
        ),
        "headline": subscripted(headline(inventory, year)),
        "figures": [asdict(figure) for figure in key_figures(inventory, year)],
        "caveats": [subscripted(line) for line in caveats(inventory, year)],
        "points": [clipped(point, LONGEST_POINT) for point in main_points(inventory, year)],
        "basis": sentences(
            _(INTRODUCTION),
            _(
                "Method: {name} ({edition}), with {gwp} warming potentials.",
                name=_(EDITION_NAMES[method.edition]),
                edition=method.edition,
                gwp=method.gwp,
            ),
            _("Some factors or ranges are unchecked: see “Method and sources”.")
            * has_unchecked_factors(inventory),
            translation_notice(),
        ),
    }


def front_map(inventory: Inventory, page: Block) -> tuple[Block, str]:
    """Draw page one's map: the sites, or their regions if most have no location."""
    level = finest_level(inventory.levels)
    texts = [*page["caveats"], *page["points"]]
    lines = sum(width_in_letters(text) // LETTERS_IN_LINE + 1 for text in texts)
    height = max(ROOM_PT - lines * LINE_PT, HEIGHTS[0])
    with house_settings():
        basemap = build_basemap(inventory, level, (height, height))
        if level and 2 * len(basemap.drawn) < len(basemap.sites):
            drawn = region_map(basemap, level, measures(inventory, level)[0])
        else:
            drawn = site_map(basemap)
        svg = drawn.bare().render("svg", drawn.title).decode()
    return {"title": drawn.title, "note": sentences(*drawn.notes, drawn.credit)}, svg
