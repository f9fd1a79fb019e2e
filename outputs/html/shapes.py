"""The fleet, its regions and its country on the plane, simplified to fit in the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from fleet.inventory import Inventory
from fleet.location.regions import Level
from gis.core.arrays import Floats, Ints, Shapes
from gis.countries import outline
from gis.crs.transform import densified
from outputs.html.territories import (
    NOWHERE,
    Territory,
    choose_territories,
    nearest_territory,
    territory_names,
)
from outputs.layers.frames import region_shapes

# A shape is its rings, each as steps east and north from the point before.
Rings = list[list[int]]

LONGEST_EDGE_DEGREES = 0.25
STEPS_ACROSS = 4_000
MOST_VERTICES = 300_000


@dataclass(frozen=True)
class Drawing:
    """The sites and regions, projected for the page's map."""

    x: Floats
    y: Floats
    """Each site's place in metres; NaN if it has none."""
    regions: dict[str, list[Rings]]
    views: list[dict[str, object]] = field(default_factory=list)
    """Each territory's `name` and `bounds`. Empty if there is nothing to map."""
    land: Rings = field(default_factory=list)
    step_m: float = 1


def drawing(inventory: Inventory, levels: Sequence[Level]) -> Drawing:
    """Project the sites and regions, with only the detail that the map can show."""
    lon_lat = inventory.sites[["lon", "lat"]].to_numpy()
    places = np.full(lon_lat.shape, np.nan)
    territories = choose_territories(inventory, levels)
    if not territories:
        blank: dict[str, list[Rings]] = {level.name: [[]] * len(level.regions) for level in levels}
        return Drawing(places[:, 0], places[:, 1], blank)
    of_site = nearest_territory(territories, lon_lat)
    for at, territory in enumerate(territories):
        places[of_site == at] = territory.place(lon_lat[of_site == at])
    names = territory_names(inventory, territories, of_site)
    layers = [outline(inventory.method.country), *map(region_shapes, levels)]
    step_m, (land, *regions) = _within_budget(
        [_Parts.on_plane(layer.to_numpy(), territories) for layer in layers],
        max(territories[0].frame.size_m) / STEPS_ACROSS,
    )
    return Drawing(
        x=places[:, 0],
        y=places[:, 1],
        regions={level.name: shapes for level, shapes in zip(levels, regions, strict=True)},
        views=[
            {"name": name, "bounds": territory.bounds}
            for name, territory in zip(names, territories, strict=True)
        ],
        land=[ring for shape in land for ring in shape],
        step_m=step_m,
    )


@dataclass(frozen=True)
class _Parts:
    """A layer's single polygons on the plane, and which of its `count` shapes each belongs to."""

    polygons: Shapes
    owner: Ints
    count: int

    @classmethod
    def on_plane(cls, shapes: Shapes, territories: Sequence[Territory]) -> "_Parts":
        """Each polygon goes to the nearest territory."""
        polygons, owner = shapely.get_parts(shapes, return_index=True)
        solid = shapely.area(polygons) > 0
        polygons, owner = polygons[solid], owner[solid]
        nearest = nearest_territory(
            territories, shapely.get_coordinates(shapely.centroid(polygons))
        )
        # An edge along a parallel bends in the projection.
        polygons = densified(polygons, LONGEST_EDGE_DEGREES)
        for at, territory in enumerate(territories):
            polygons[nearest == at] = shapely.transform(polygons[nearest == at], territory.place)
        return cls(polygons[nearest != NOWHERE], owner[nearest != NOWHERE], len(shapes))

    def simplified(self, step_m: float) -> "_Parts":
        """Islets go first, but every shape keeps its largest polygon."""
        area = shapely.area(self.polygons)
        largest = np.zeros(self.count)
        np.maximum.at(largest, self.owner, area)
        kept = (area > 4 * step_m**2) | (area == largest[self.owner])
        polygons = shapely.simplify(self.polygons[kept], step_m, preserve_topology=False)
        lost = shapely.is_empty(polygons)
        polygons[lost] = shapely.envelope(self.polygons[kept][lost])
        polygons, source = shapely.get_parts(polygons, return_index=True)
        return _Parts(polygons, self.owner[kept][source], self.count)

    def rings(self, step_m: float) -> list[Rings]:
        rings, polygon = shapely.get_rings(self.polygons, return_index=True)
        points = np.round(shapely.get_coordinates(rings) / step_m).astype(np.int64)
        counts = shapely.get_num_coordinates(rings)
        starts = np.cumsum(counts) - counts
        steps = np.diff(points, axis=0, prepend=[[0, 0]])
        steps[starts] = points[starts]
        flat = steps.ravel().tolist()
        shapes: list[Rings] = [[] for _ in range(self.count)]
        for owner, start, count in zip(self.owner[polygon], starts, counts, strict=True):
            # The last point repeats the first.
            shapes[owner].append(flat[2 * start : 2 * (start + count - 1)])
        return shapes


def _within_budget(layers: list[_Parts], step_m: float) -> tuple[float, list[list[Rings]]]:
    before = np.inf
    while True:
        simple = [layer.simplified(step_m) for layer in layers]
        vertices = sum(shapely.get_num_coordinates(layer.polygons).sum() for layer in simple)
        if vertices <= MOST_VERTICES or vertices >= before:
            return step_m, [layer.rings(step_m) for layer in simple]
        before, step_m = vertices, 2 * step_m
