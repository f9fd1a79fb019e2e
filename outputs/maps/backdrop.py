"""What every map has besides its subject: land, borders, graticule, scale bar and locator."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from gis.core.arrays import Floats
from gis.crs.transform import WGS84
from outputs import theme
from outputs.content.wording import whole
from outputs.maps.basemap import Panel, degrees_text
from outputs.maps.canvas import Box, Canvas
from outputs.maps.frames import Frame, main_parts
from outputs.maps.lettering import Style
from outputs.maps.view import View, as_path

TICK_LABEL = Style(6.5, theme.GREY)
SCALE_LABEL = Style(7)
# A frame narrower than this share of the country gets a locator map.
LOCATOR_BELOW = 0.75
MOST_BORDERS = 600


def draw_land(canvas: Canvas, panel: Panel) -> None:
    """Draw a panel's sea and land."""
    box = panel.view.box
    canvas.shape(box.path(), theme.SEA)
    canvas.shape(as_path(panel.abroad), theme.ABROAD, theme.PAPER, 0.6, box)
    if panel.covered and len(panel.abroad):
        # It fills the slivers between the user's border and the neighbours'.
        canvas.shape(as_path(panel.home), theme.ABROAD, theme.ABROAD, 0.6, box)
    canvas.shape(as_path(panel.land_and_regions), theme.LAND, clip=box)


def draw_borders(canvas: Canvas, panel: Panel, levels: Sequence[str]) -> None:
    """The borders of these levels, stronger for the one with the largest regions."""
    box = panel.view.box
    if not panel.covered:
        canvas.shape(as_path(panel.home), edge=theme.BORDER, width=0.5, clip=box)
    layers = sorted((panel.regions[level] for level in levels), key=len, reverse=True)
    for number, shapes in enumerate(layers, 1):
        crowded = (~shapely.is_empty(shapes)).sum() > MOST_BORDERS
        if number == len(layers):
            canvas.shape(as_path(shapes), "none", theme.BORDER, 0.15 if crowded else 0.45, box)
        elif not crowded:
            canvas.shape(as_path(shapes), "none", theme.BORDER, 0.3, box, alpha=0.55)


def draw_edge(canvas: Canvas, view: View) -> Box:
    """The panel's outline and scale bar. Returns the room that the bar takes."""
    box = view.box
    canvas.shape(box.path(), edge=theme.RULE, width=0.6)
    length_m = theme.round_below(box.width * 0.28 * view.metres_per_point)
    length = length_m / view.metres_per_point
    label = f"{whole(length_m / 1000)} km" if length_m >= 1000 else f"{length_m:g} m"
    inset = 10 if box.width > 200 else 5
    left, y = box.left + inset, box.bottom - inset
    canvas.line([left, left, left + length, left + length], [y - 3, y, y, y - 3], theme.INK, 0.7)
    canvas.text(left + length + 3, y + 0.5, label, SCALE_LABEL, halo=theme.PAPER)
    return Box(left, y - 8, length + 35, 12)


def draw_ticks(canvas: Canvas, view: View) -> None:
    """Longitudes along the top edge and latitudes down the left."""
    box = view.box
    x, y = np.linspace(box.left, box.right, 60), np.linspace(box.top, box.bottom, 60)
    lon, _ = view.to_degrees(x, np.full(len(x), box.top))
    _, lat = view.to_degrees(np.full(len(y), box.left), y)
    for degrees, at in _crossings(np.unwrap(lon, period=360), x):
        if box.left + 40 < at < box.right - 16:
            canvas.line([at, at], [box.top, box.top + 3], theme.GREY, 0.5)
            canvas.text(at, box.top + 10, degrees_text(degrees, "longitude"), TICK_LABEL, "center")
    for degrees, at in _crossings(lat[::-1], y[::-1]):
        if box.top + 16 < at < box.bottom - 28:
            canvas.line([box.left, box.left + 3], [at, at], theme.GREY, 0.5)
            canvas.text(box.left + 5, at + 2.2, degrees_text(degrees, "latitude"), TICK_LABEL)


def _crossings(degrees: Floats, along: Floats) -> list[tuple[float, float]]:
    """Round values and their places; none along an edge that leaves the globe or passes a pole."""
    if not (np.diff(degrees) > 0).all():
        return []
    step = theme.round_below((degrees[-1] - degrees[0]) / 2.2)
    marks = np.arange(np.ceil(degrees[0] / step), np.floor(degrees[-1] / step) + 1) * step
    return list(zip(marks.tolist(), np.interp(marks, degrees, along).tolist(), strict=True))


def draw_locator(canvas: Canvas, main: View, landmasses: np.ndarray, box: Box) -> bool:
    """Where in the country the map is, if it shows only a small part. Says whether it drew."""
    if not len(landmasses):
        return False
    left, top, right, bottom = main.box.bounds
    lon, lat = main.to_degrees(np.array([left, right] * 2), np.array([top, top, bottom, bottom]))
    largest = landmasses[[shapely.area(landmasses).argmax()]]
    mainland = shapely.get_coordinates(main_parts(gpd.GeoSeries(largest, crs=WGS84)))
    shown_m = max(main.frame.size_m)
    if np.isnan(lon).any() or shown_m > LOCATOR_BELOW * max(Frame.around(mainland).size_m):
        return False
    view = View(Frame.around(np.vstack([mainland, np.column_stack([lon, lat])])), box, margin=7)
    canvas.shape(box.path(), theme.PAPER, theme.RULE, 0.6)
    land = view.shapes(gpd.GeoSeries(landmasses, crs=WGS84))
    canvas.shape(as_path(land), theme.RULE, clip=box)
    corners = view.to_page(lon, lat)
    centre, size = corners.mean(axis=0), np.maximum(np.ptp(corners, axis=0), 4)
    canvas.shape(Box(*(centre - size / 2), *size).path(), edge=theme.WARNING, width=0.9)
    return True
