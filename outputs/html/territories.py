"""The plane that the map is drawn on.

Each far-off territory has an equal-area projection of its own, and its own stretch of the plane.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.names import UNASSIGNED
from gis.core.arrays import Floats, Ints
from gis.core.language import _, ngettext
from gis.countries import outline
from gis.crs.transform import WGS84, move_points
from outputs.layers.frames import finest_level
from outputs.maps.basemap import degrees_text
from outputs.maps.frames import Frame, choose_frames

SPACING_M = 40_000_000
# Towards the far side of the world, the projection tears shapes apart.
FARTHEST_M = 9_000_000
NOWHERE = -1


@dataclass(frozen=True)
class Territory:
    """A part of the country that the page's map draws in its own projection."""

    frame: Frame
    east_m: float
    """Where its projection's centre lies on the plane."""

    @property
    def bounds(self) -> list[int]:
        return [round(edge) for edge in np.add(self.frame.bounds, [self.east_m, 0] * 2)]

    @property
    def whereabouts(self) -> str:
        (lon,), (lat,) = move_points(np.zeros(1), np.zeros(1), self.frame.crs, WGS84)
        return _(
            "Near {latitude}, {longitude}",
            latitude=degrees_text(round(lat), "latitude"),
            longitude=degrees_text(round(lon), "longitude"),
        )

    def place(self, lon_lat: Floats) -> Floats:
        """Rows of metres east and north on the plane."""
        x, y = move_points(lon_lat[:, 0], lon_lat[:, 1], WGS84, self.frame.crs)
        return np.column_stack([x + self.east_m, y])

    def distance_m(self, lon_lat: Floats) -> Floats:
        """Give each place's distance from the territory's frame."""
        places, bounds = self.place(lon_lat), self.bounds
        outside_m = np.hypot(*(places - np.clip(places, bounds[:2], bounds[2:])).T)
        return np.nan_to_num(outside_m, nan=np.inf)


def choose_territories(inventory: Inventory, levels: Sequence[Level]) -> list[Territory]:
    """Around the sites and the smallest regions that hold them. Empty if there are neither."""
    sites = inventory.sites
    located = sites[["lon", "lat"]].dropna().to_numpy()
    regions = gpd.GeoSeries([], crs=WGS84)
    if finest := finest_level(levels):
        regions = finest.regions.geometry[
            finest.regions["code"].isin(sites[finest.column].unique())
        ]
    if not len(located) and regions.empty:
        return []
    country = shapely.get_parts(outline(inventory.method.country).to_numpy())
    frames = choose_frames(located, regions, country)
    return [Territory(frame, at * SPACING_M) for at, frame in enumerate(frames)]


def nearest_territory(territories: Sequence[Territory], lon_lat: Floats) -> Ints:
    """Give the position of the territory that is nearest to each place."""
    distances = np.array([territory.distance_m(lon_lat) for territory in territories])
    return np.where(distances.min(axis=0) < FARTHEST_M, distances.argmin(axis=0), NOWHERE)


def territory_names(inventory: Inventory, territories: list[Territory], of_site: Ints) -> list[str]:
    """A far-off one is named for the region with most of its sites, else for where it lies."""
    names = []
    for at, territory in enumerate(territories):
        sites = inventory.sites[of_site == at]
        name = territory.whereabouts
        for level in inventory.levels[::-1]:
            codes = sites[level.column][sites[level.column] != UNASSIGNED]
            if len(codes):
                name = level.regions["name"].iloc[codes.cat.codes.mode().iloc[0]]
        names.append(
            ngettext("{name} ({n} site)", "{name} ({n} sites)", len(sites), name=name)
            if at
            else _("Main area")
        )
    return names
