"""Climate zones, with the sites on them."""

import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import to_rgba_array
from rasterio.features import rasterize
from rasterio.transform import Affine

from climate.maps import ClimateMap
from gis.core.arrays import Floats, Ints, Mask
from gis.core.language import N_, _
from gis.geometry.join import containing
from gis.raster.grid import Raster
from gis.raster.sample import sample
from gis.read.cells import as_text
from outputs import theme
from outputs.content.wording import capitalised
from outputs.maps.basemap import Basemap, Panel
from outputs.maps.page_layout import MapPage
from outputs.maps.symbols import MOST_AS_VECTORS, Symbol, dot_radius
from outputs.maps.view import as_path

CELL_PT = 1.25
# A class's zones are its colour mixed with white (above 0) or ink (below 0). More than four
# shades of one colour cannot be told apart.
SHADES = (0.0, 0.6, -0.22, -0.45)


def climate_map(basemap: Basemap) -> MapPage:
    """Draw the climate zones with the sites on them."""
    page = MapPage(basemap, _("Climate zones and sites, {year}", year=basemap.year))
    climate, drawn = basemap.inventory.climate, basemap.drawn
    grids = _zone_grids(basemap.panels, climate)
    zones = _zone_table(grids, drawn["climate_zone"], climate)
    for panel, grid in zip(basemap.panels, grids, strict=True):
        palette = to_rgba_array([*zones["colour"], "none"])
        index = zones.index.get_indexer(grid.ravel()).reshape(grid.shape)
        if len(land := as_path(panel.land_and_regions)):
            page.canvas.image((palette[index] * 255).astype(np.uint8), panel.view.box, land)
    page.draw_borders()
    Symbol(theme.INK, dot_radius(len(drawn)) * 0.9).draw_sites(
        page.canvas, drawn, len(drawn) > MOST_AS_VECTORS
    )

    for name in theme.CLIMATE_COLOURS:
        entries = zones[zones["class"] == name].groupby(["label", "colour"], sort=False)["sites"]
        if len(entries):
            page.legend.heading(capitalised(_(name)))
        for (label, colour), sites in entries.sum().items():
            page.legend.swatch(colour, _(label), sites)
    page.legend.bottom += 8
    page.legend.swatch(theme.LAND, _("No zone on the map"))
    page.legend.symbol(Symbol(theme.INK, 2.5), _("Site"), len(basemap.sites))
    page.notes.append(
        _(
            "Zones ({name}) are grouped by class, with the sites drawn in each.",
            name=_(climate.name),
        )
    )
    page.note_sites_not_drawn()
    page.finish()
    return page


def _zone_grids(panels: list[Panel], climate: ClimateMap) -> list[np.ndarray]:
    """For each panel, the zone of each cell on or beside the country, and "" for the others."""
    if not panels:
        return []
    masks, lon, lat = zip(*map(_cells_of_country, panels), strict=True)
    # In one pass, since the built-in map can only be read from its first row on.
    zones = _zones_at(np.concatenate(lon), np.concatenate(lat), climate)
    grids = [np.full(mask.shape, "", object) for mask in masks]
    parts = np.split(zones, np.cumsum(list(map(len, lon)))[:-1])
    for grid, mask, part in zip(grids, masks, parts, strict=True):
        grid[mask] = part
    return grids


def _cells_of_country(panel: Panel) -> tuple[Mask, Floats, Floats]:
    """Which cells of the panel touch the country, with their longitudes and latitudes."""
    box, land = panel.view.box, panel.land_and_regions[~shapely.is_empty(panel.land_and_regions)]
    shape = round(box.height / CELL_PT), round(box.width / CELL_PT)
    cells = Affine(box.width / shape[1], 0, box.left, 0, box.height / shape[0], box.top)
    mask = np.zeros(shape, bool)
    if len(land):
        mask = rasterize(land, shape, transform=cells, all_touched=True) > 0
    row, column = np.nonzero(mask)
    x, y = box.left + (column + 0.5) * cells.a, box.top + (row + 0.5) * cells.e
    return mask, *panel.view.to_degrees(x, y)


def _zones_at(lon: Floats, lat: Floats, climate: ClimateMap) -> np.ndarray:
    position: Ints
    if isinstance(climate.layer, Raster):
        values, position = np.unique(sample(climate.layer, lon, lat), return_inverse=True)
        codes = list(as_text(pd.Series(values)))
    else:
        # A place in no polygon has position -1, which is the None at the end.
        position = containing(lon, lat, climate.layer.geometry)
        codes = [*climate.layer["code"], None]
    return np.array([climate.legend.get(code) or "" for code in codes], object)[position]


def _zone_table(grids: list[np.ndarray], of_sites: pd.Series, climate: ClimateMap) -> pd.DataFrame:
    """By zone: `class`, `sites`, `label` and `colour`. Those with most sites get shades."""
    cells = pd.Series(np.concatenate([[""], *(grid.ravel() for grid in grids)])).value_counts()
    sites = of_sites.dropna().astype("str").value_counts()
    zones = pd.DataFrame({"sites": sites, "cells": cells}).fillna(0).astype(int).sort_index()
    zones["class"] = zones.index.map(climate.class_of_zone)
    zones = zones.dropna().sort_values(["sites", "cells"], ascending=False, kind="stable")
    rank = zones.groupby("class").cumcount().clip(upper=len(SHADES) - 1)
    shared = zones.groupby(["class", rank])["sites"].transform("size") > 1
    zones["label"] = zones.index.where(~shared, N_("Other zones"))
    zones["colour"] = [
        _shade(theme.CLIMATE_COLOURS[name], SHADES[step])
        for name, step in zip(zones["class"], rank, strict=True)
    ]
    return zones


def _shade(colour: str, amount: float) -> str:
    return theme.mix(colour, theme.PAPER if amount > 0 else theme.INK, abs(amount))
