"""Regions' names and values on a map: on land, clear of each other, and easy to read."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from fleet.location.regions import Level
from outputs import theme
from outputs.content.wording import figure
from outputs.maps.canvas import Box
from outputs.maps.lettering import Style
from outputs.maps.page_layout import MapPage

MOST_LABELS = 40
# In units of the letters' size.
LINE_WIDTHS, LINE_HEIGHT, SHIFTS = (7.4, 5.0, 4.0), 1.1, np.arange(-2, 2.1, 0.5)
# WCAG's minimum for light letters, and its enhanced level for dark ones, which fade on mid-blue.
LEAST_CONTRAST = {theme.PAPER: 4.5, theme.INK: 7}
SMALLER = 0.85
# A label that lies less in its region than this would be taken for a neighbour's.
LEAST_INSIDE = 0.75
LEAST_RADIUS_PT = 4


def label_regions(page: MapPage, level: Level, values: pd.Series, fills: np.ndarray) -> None:
    """Write names and values, the highest first, wherever there is room."""
    panel = page.basemap.panels[0]
    shapes, size = panel.regions[level.name], 8 if len(values) <= 12 else 6.8
    neighbours, frame = shapely.STRtree(shapes), shapely.box(*panel.view.box.bounds)
    for position, value in values.sort_values(ascending=False, kind="stable")[:MOST_LABELS].items():
        shape = shapes[position].buffer(0)
        if shape.is_empty:
            continue
        circle = shapely.maximum_inscribed_circle(shape, 1)
        if circle.length < LEAST_RADIUS_PT:
            continue
        centre = shapely.get_point(circle, 0)
        window = centre.buffer(size * LINE_WIDTHS[0]).envelope
        near = shapely.clip_by_rect(shapes[neighbours.query(window)], *window.bounds)
        # The buffer closes the slivers between simplified neighbours.
        land = shapely.union_all(shapely.buffer(near, 0.5, quad_segs=2)) & frame
        for lines, fitted in _wordings(level.regions["name"][position], figure(value), size):
            if box := _place(lines, fitted, centre, shape, land, page.taken):
                page.taken.append(box)
                _draw(page, lines, fitted, box, str(fills[position]), shape)
                break


def _wordings(name: str, value: str, size: float) -> Iterator[tuple[list[str], float]]:
    """The name in ever narrower lines that cut no word, then smaller, and last the value alone."""
    wide, *narrow = (Style(size).wrap(name, size * width, 3) for width in LINE_WIDTHS)
    wraps = dict.fromkeys(map(tuple, [wide, *(w for w in narrow if _words(w) == _words([name]))]))
    sizes = (size, size * SMALLER)
    yield from (([*lines, value], each) for each in sizes for lines in wraps)
    yield from (([value], each) for each in sizes)


def _words(lines: list[str]) -> list[str]:
    return " ".join(lines).replace("-", " ").split()


def _place(
    lines: list[str],
    size: float,
    centre: shapely.Point,
    region: shapely.Geometry,
    land: shapely.Geometry,
    taken: list[Box],
) -> Box | None:
    """The free box on land that lies most in its region, and then nearest to the middle."""
    width, height = max(map(Style(size, bold=True).width, lines)), len(lines) * size * LINE_HEIGHT
    across, down = (shifts.ravel() * size for shifts in np.meshgrid(SHIFTS, SHIFTS))
    x, y = centre.x + across, centre.y + down
    boxes = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
    shapely.prepare([land, region])
    usable = np.flatnonzero(shapely.contains(land, boxes) & shapely.contains_xy(region, x, y))
    inside = shapely.area(shapely.intersection(boxes[usable], region)) / (width * height)
    usable, inside = usable[inside >= LEAST_INSIDE], inside[inside >= LEAST_INSIDE]
    for at in usable[np.lexsort((np.hypot(across, down)[usable], -inside.round(1)))]:
        box = Box(x[at] - width / 2, y[at] - height / 2, width, height)
        if not any(map(box.meets, taken)):
            return box
    return None


def _draw(
    page: MapPage, lines: list[str], size: float, box: Box, fill: str, region: shapely.Geometry
) -> None:
    # A label that crosses its region's border takes its colour along, as a halo.
    contained = region.contains(shapely.box(*box.grown(-1).bounds))
    ink, halo = theme.ink_on(fill), "" if contained else fill
    if theme.contrast(ink, fill) < LEAST_CONTRAST[ink]:
        ink, halo = theme.INK, theme.mix(fill, theme.PAPER, 0.7)
    for number, line in enumerate(lines):
        style = Style(size, ink, bold=number == len(lines) - 1)
        baseline = box.top + size * (0.85 + LINE_HEIGHT * number)
        page.canvas.text(box.left + box.width / 2, baseline, line, style, "center", halo)
