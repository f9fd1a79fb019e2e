"""Sites that a land-use map calls wetland, with close-ups of the largest overlaps."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fleet.inventory import Inventory
from fleet.land_use.cover import wetland_shapes
from fleet.land_use.hectares import ESTIMATED, MEASURED, STAYING
from fleet.land_use.maps import site_footprints
from fleet.land_use.overlap import FULLY_CHECKED
from gis.core.language import N_, _, pgettext, sentences
from gis.crs.transform import WGS84
from gis.geometry.antimeridian import split_at_antimeridian
from gis.raster.cell_area import cell_side_m
from gis.raster.grid import Raster
from outputs import theme
from outputs.content.ledger import land_sentences, official_map
from outputs.content.wording import figure, roughly
from outputs.maps.backdrop import draw_edge
from outputs.maps.basemap import INSETS_IN_ROW, Basemap, inset_boxes
from outputs.maps.canvas import Box
from outputs.maps.frames import Frame
from outputs.maps.lettering import SMALL, Style
from outputs.maps.page_layout import INSET_CAPTION, MapPage
from outputs.maps.symbols import MOST_AS_VECTORS, SizeScale, Symbol, cross, dot_radius
from outputs.maps.view import View, as_path

CLOSE_UP_HEIGHT = 96.0
# The mapped wetland around a site is left out where it would take more cells than this.
MOST_CELLS_AROUND = 40_000
AROUND_OPACITY = 0.25
NUMBER = Style(9, bold=True)
# The sites that are drawn to the size of their overlap.
SIZED = {
    "measured": (theme.STATUS_COLOURS["overlap"], N_("Overlap")),
    "estimated": ("#f2b880", N_("Overlap, area estimated")),
    "staying": ("#56b4e9", N_("Stays in land use")),
}


def overlap_map(basemap: Basemap) -> MapPage:
    """Draw the sites by the result of the land-use check, with close-ups of the largest."""
    page = MapPage(
        basemap, _("Sites that land-use maps also count as wetland, {year}", year=basemap.year)
    )
    page.draw_borders()
    drawn, colours = basemap.drawn, theme.STATUS_COLOURS
    radius = dot_radius(len(drawn))
    found = _official_check(basemap)
    on_wetland = drawn.assign(**found.loc[drawn.index])
    on_wetland = on_wetland[on_wetland["status"].isin(SIZED)]
    scale = SizeScale.fitting(on_wetland["overlap_ha"])
    status = found["status"]
    looks = {
        "overlap": (
            Symbol(colours["overlap"], radius * 1.2, marker="D"),
            _("Overlap, area unknown"),
        ),
        "partly checked": (
            Symbol(colours["partly checked"], radius * 1.3, marker="^"),
            _("Partly checked"),
        ),
        "clear": (Symbol("none", radius * 0.75, colours["clear"]), pgettext("no overlap", "Clear")),
        "not checked": (cross(theme.GREY, radius), _("Not checked")),
    }
    for name, (symbol, _label) in reversed(looks.items()):
        chosen = drawn[status[drawn.index] == name]
        symbol.draw_sites(page.canvas, chosen, len(drawn) > MOST_AS_VECTORS)
    fills = on_wetland["status"].map({name: colour for name, (colour, _label) in SIZED.items()})
    scale.draw(page.canvas, on_wetland, on_wetland["overlap_ha"], fills)

    page.legend.heading(_("Check against land use"), _("Number of sites"))
    for name, (colour, label) in SIZED.items():
        if (count := int((status == name).sum())) or name == "measured":
            page.legend.symbol(Symbol(colour, 4), _(label), count)
    for name, (symbol, label) in looks.items():
        page.legend.symbol(replace(symbol, radius=2.8), label, int((status == name).sum()))
    page.legend.sizes(scale, _("Overlap of a site"), _("Hectares"))
    page.notes.append(sentences(*_summary(basemap.inventory, basemap.year)))
    page.note_sites_not_drawn()
    to_leave_out = on_wetland[on_wetland["status"] != "staying"]
    _close_ups(page, to_leave_out.nlargest(INSETS_IN_ROW, "overlap_ha"), scale)
    page.finish()
    return page


def _official_check(basemap: Basemap) -> pd.DataFrame:
    """Each site's `overlap_ha` and `status` on the official map alone."""
    land, sites = basemap.inventory.land, basemap.sites.index
    official = land.schedule.maps_in(basemap.year)[0]
    rows = land.overlaps[
        (land.overlaps["map"] == official) & (land.overlaps["year"] == basemap.year)
    ]
    hectares = rows.groupby("site")["overlap_ha"].sum(min_count=1).reindex(sites)
    kind = rows.groupby("site")["kind"].first().reindex(sites)
    checked = land.checked[official, sites]
    conditions = {
        "overlap": kind.notna() & hectares.isna(),
        "measured": kind == MEASURED,
        "estimated": kind == ESTIMATED,
        "staying": kind == STAYING,
        "clear": checked >= FULLY_CHECKED,
        "partly checked": checked > 0,
    }
    status = np.select(list(conditions.values()), list(conditions), "not checked")
    return pd.DataFrame({"overlap_ha": hectares, "status": status}, sites)


def _summary(inventory: Inventory, year: int) -> Iterator[str]:
    yield from list(land_sentences(inventory, year)) or [_("No hectares to leave out were found.")]
    yield _("Land use from {map}.", map=official_map(inventory, year))
    if len(inventory.land.schedule.maps_in(year)) > 1:
        yield _("The other maps are in double_counting.csv.")


def _close_ups(page: MapPage, largest: pd.DataFrame, scale: SizeScale) -> None:
    if largest.empty:
        return
    canvas, categories = page.canvas, set[str]()
    boxes = inset_boxes(len(largest), page.bottom, CLOSE_UP_HEIGHT)
    for number, (site, box) in enumerate(zip(largest.itertuples(), boxes, strict=True), 1):
        reach = float(scale.radius(np.array(site.overlap_ha))) * 0.75 + 1
        _number(page, number, site.x, site.y, reach)
        name = site.name if isinstance(site.name, str) else site.site_id
        caption = INSET_CAPTION.shorten(f"{number}. {name}", box.width)
        canvas.text(box.left, box.top - 4, caption, INSET_CAPTION)
        size = _("{hectares} ha of overlap", hectares=figure(site.overlap_ha))
        if site.status == "estimated":
            size = _("{hectares} ha, estimated", hectares=roughly(site.overlap_ha))
        canvas.text(box.left, box.bottom + 10, size, SMALL)
        categories |= _close_up(page, site.Index, box)
    page.bottom = boxes[-1].bottom + 12
    page.legend.heading(_("In the close-ups"), _("Strong colour: ground to leave out"))
    for category, colour in theme.LAND_COLOURS.items():
        if category in categories:
            page.legend.swatch(colour, _(theme.LAND_LABELS[category]))
    page.legend.symbol(Symbol("none", 4, theme.INK, "s"), _("Outline, or circle of its area"))


def _number(page: MapPage, number: int, x: float, y: float, reach: float) -> None:
    """At the first corner of the symbol that no other number has taken."""
    corners = [
        Box(x + across * (reach + 3) - 3, y + down * (reach + 4) - 4, 6, 8)
        for across, down in ((1, -1), (-1, -1), (1, 1), (-1, 1))
    ]
    box = next((box for box in corners if not any(map(box.grown(2).meets, page.taken))), corners[0])
    page.taken.append(box)
    page.canvas.text(box.left, box.bottom, str(number), NUMBER, halo=theme.PAPER)


def _close_up(page: MapPage, site: int, box: Box) -> set[str]:
    """Returns the land categories drawn."""
    inventory, canvas, year = page.basemap.inventory, page.canvas, page.basemap.year
    area_m2 = inventory.land.areas.footprint_m2[site]
    footprint = site_footprints(inventory.sites.iloc[[site]].assign(area_m2=area_m2))
    view = View(Frame.around(shapely.get_coordinates(footprint), least_span_m=5), box, margin=17)
    excluded = inventory.exclusions[inventory.exclusions["official"]]
    excluded = excluded[(excluded["last_year"] == year) & excluded.intersects(footprint.iloc[0])]
    canvas.shape(box.path(), theme.LAND)
    drawn = set()
    for layer, opacity in ((_wetland_around(inventory, site, view), AROUND_OPACITY), (excluded, 1)):
        for category, pieces in layer.groupby("land_category", observed=True):
            if len(path := as_path(view.shapes(pieces.geometry))):
                canvas.shape(path, theme.LAND_COLOURS[category], clip=box, alpha=opacity)
                drawn.add(category)
    canvas.shape(as_path(view.shapes(footprint)), edge=theme.INK, width=0.8, clip=box)
    draw_edge(canvas, view)
    return drawn


def _wetland_around(inventory: Inventory, site: int, view: View) -> gpd.GeoDataFrame:
    land = inventory.land.maps[inventory.land.schedule.official[-1]]
    if isinstance(land.layer, Raster):
        place = inventory.sites.iloc[[site]]
        cell = land.layer.cells_at(place["lon"].to_numpy(), place["lat"].to_numpy())
        across = view.box.width * view.metres_per_point / cell_side_m(land.layer, *cell)[0]
        if not across**2 < MOST_CELLS_AROUND:
            return inventory.exclusions.iloc[:0]
    window = split_at_antimeridian(np.array([shapely.box(*view.extent)]))
    return wetland_shapes(land, gpd.GeoSeries(window, crs=WGS84))
