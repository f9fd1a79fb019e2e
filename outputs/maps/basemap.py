"""The ground under every map: panels with their land, regions and sites, projected once."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.names import UNASSIGNED
from gis.core.arrays import Shapes
from gis.core.language import N_, _, localised
from gis.countries import natural_earth
from gis.crs.transform import WGS84
from outputs.maps.canvas import Box
from outputs.maps.frames import Frame, choose_frames
from outputs.maps.view import View

MAP_WIDTH = 410.0
HEIGHTS = (290.0, 480.0)
INSETS_IN_ROW = 4
GAP = 8.0
CAPTION_HEIGHT = 14.0
INSET_HEIGHT = 84.0
# Above this share of the country in view, the user's regions stand in for its coarser outline.
COVERED_SHARE = 0.8
SIDES = {
    "latitude": (N_("{degrees}°N"), N_("{degrees}°S")),
    "longitude": (N_("{degrees}°E"), N_("{degrees}°W")),
}


@dataclass(frozen=True)
class Panel:
    """One view's shapes, in points on the page."""

    view: View
    abroad: Shapes
    home: Shapes
    regions: dict[str, Shapes]
    """By level, in the order of its regions."""

    @cached_property
    def covered(self) -> bool:
        """Whether regions cover the country here."""
        areas = [shapely.area(shapes).sum() for shapes in self.regions.values()]
        return max(areas, default=0) > COVERED_SHARE * shapely.area(self.home).sum()

    @cached_property
    def land_and_regions(self) -> Shapes:
        """The country, as well as it is known."""
        if not self.covered:
            return self.home
        return max(self.regions.values(), key=lambda shapes: shapely.area(shapes).sum())


@dataclass(frozen=True)
class Basemap:
    """The panels, borders and site positions that several maps share."""

    inventory: Inventory
    panels: list[Panel]
    """The main one, then the insets. Empty if there is no ground to show."""
    sites: pd.DataFrame
    """The last year's open sites, with their `panel` (-1 if in none), `x` and `y`."""
    landmasses: Shapes

    @property
    def year(self) -> int:
        return self.inventory.years[-1]

    @property
    def drawn(self) -> pd.DataFrame:
        """The sites that are in one of the panels."""
        return self.sites[self.sites["panel"] >= 0]

    @property
    def bottom(self) -> float:
        return max((panel.view.box.bottom for panel in self.panels), default=HEIGHTS[0])


def build_basemap(
    inventory: Inventory, level: Level | None, heights: tuple[float, float] = HEIGHTS
) -> Basemap:
    """Framed on the sites, and on the whole of each region of `level` that has any.

    `heights` are the least and the most that the map may take, with its insets.
    """
    sites = _open_sites(inventory)
    located = sites[["lon", "lat"]].dropna().to_numpy()
    landmasses = world()[world().index == inventory.method.country].to_numpy()
    regions = gpd.GeoSeries([], crs=WGS84)
    if level:
        with_sites = level.regions["code"].isin(sites[level.column].unique())
        regions = level.regions.geometry[with_sites | (not with_sites.any() and not len(located))]
    views = _lay_out(choose_frames(located, regions, landmasses), *heights)
    panels = [_panel(view, inventory) for view in views]
    return Basemap(inventory, panels, _placed(sites, views), landmasses)


def inset_boxes(count: int, top: float, height: float) -> list[Box]:
    """Rows of small boxes under the map, each with room above for a caption."""
    width = (MAP_WIDTH - GAP * (INSETS_IN_ROW - 1)) / INSETS_IN_ROW
    step = GAP + CAPTION_HEIGHT + height
    places = (divmod(number, INSETS_IN_ROW) for number in range(count))
    return [
        Box(column * (width + GAP), top + (row + 1) * step - height, width, height)
        for row, column in places
    ]


def inset_name(basemap: Basemap, number: int) -> str:
    """The one region that the inset shows sites in, else where it is."""
    view, sites = basemap.panels[number].view, basemap.sites
    for level in sorted(basemap.inventory.levels, key=lambda level: -len(level.regions)):
        codes = set(sites.loc[sites["panel"] == number, level.column]) - {UNASSIGNED}
        seen = ~shapely.is_empty(basemap.panels[number].regions[level.name])
        names = level.regions["name"][level.regions["code"].isin(codes) if codes else seen]
        if len(names) == 1:
            return names.iloc[0]
    west, south, east, north = view.extent
    lon, lat = round((west + east) / 2), round((south + north) / 2)
    return _(
        "Around {latitude}, {longitude}",
        latitude=degrees_text(lat, "latitude"),
        longitude=degrees_text(lon, "longitude"),
    )


def degrees_text(value: float, axis: Literal["latitude", "longitude"]) -> str:
    """Write a longitude or latitude, such as 5°E."""
    value = round((value + 180) % 360 - 180, 6)
    degrees = localised(f"{abs(value):g}")
    return f"{degrees}°" if abs(value) in (0, 180) else _(SIDES[axis][value < 0], degrees=degrees)


def _open_sites(inventory: Inventory) -> pd.DataFrame:
    rows = inventory.site_years[inventory.site_years["year"] == inventory.years[-1]]
    rows = rows[rows["listed"]]
    wanted = ["site_id", "name", "lon", "lat", "climate_zone", "overlap_status"]
    sites = inventory.sites[[*wanted, *(level.column for level in inventory.levels)]]
    return rows.set_index("site")[["type", "co2e_t", "overlap_ha"]].join(sites)


def _lay_out(frames: list[Frame], shortest: float, tallest: float) -> list[View]:
    if not frames:
        return []
    main, *others = frames
    rows = -(-len(others) // INSETS_IN_ROW)
    room = max(tallest - rows * (INSET_HEIGHT + CAPTION_HEIGHT + GAP), tallest / 2)
    width_m, height_m = main.size_m
    height = round(min(max(MAP_WIDTH * height_m / width_m, shortest), room))
    view = View(main, Box(0, 0, MAP_WIDTH, height), margin=22)
    others = [frame for frame in others if not view.shows(frame)]
    boxes = inset_boxes(len(others), height, INSET_HEIGHT)
    return [view, *(View(frame, box, margin=10) for frame, box in zip(others, boxes, strict=True))]


@cache
def world() -> gpd.GeoSeries:
    """Every landmass by its country's code. Land with none must not be drawn as sea."""
    return natural_earth().explode()


def _panel(view: View, inventory: Inventory) -> Panel:
    near = world().sindex.query([shapely.box(*window) for window in view.windows])[1]
    around = world().iloc[np.unique(near)]
    land = view.shapes(around)
    seen, home = ~shapely.is_empty(land), around.index == inventory.method.country
    regions = {level.name: view.shapes(level.regions.geometry) for level in inventory.levels}
    return Panel(view, land[seen & ~home], land[seen & home], regions)


def _placed(sites: pd.DataFrame, views: list[View]) -> pd.DataFrame:
    panel, page = np.full(len(sites), -1), np.full((len(sites), 2), np.nan)
    lon, lat = sites["lon"].to_numpy(), sites["lat"].to_numpy()
    for number, view in enumerate(views):
        waiting = np.flatnonzero((panel < 0) & np.isfinite(lon))
        points = view.to_page(lon[waiting], lat[waiting])
        inside = view.box.holds(*points.T)
        panel[waiting[inside]], page[waiting[inside]] = number, points[inside]
    return sites.assign(panel=panel, x=page[:, 0], y=page[:, 1])
