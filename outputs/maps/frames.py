"""What the maps should show: the fleet's main ground, and its far-off territories apart."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from gis.core.arrays import Floats, Ints, Shapes
from gis.crs.transform import WGS84, move_points, reproject
from gis.geometry.ellipsoid import geocentric_m

MOST_INSETS = 8
# A frame takes in another territory if it grows by less than this distance or this factor.
NEIGHBOURING_M = 600_000.0
NEIGHBOURING_GROWTH = 1.25
# It grows by up to these factors to show a whole coastline, which matters more with no regions.
COASTLINE_GROWTH = {True: 1.25, False: 2.5}
# Islands within twice this of each other are one archipelago.
HALF_STRAIT_DEGREES = 1.0
SQUARE_DEGREES_ON_EARTH = 360 * 180
SMALL_ISLAND_M = 120_000.0
SMALLEST_SPAN_M = 4_000.0
LONE_PLACE_SPAN_M = 500_000.0
# A region's islets do not stretch the frame.
MINOR_PART_SHARE = 0.1


@dataclass(frozen=True)
class Frame:
    """A projection, and the part of it that a map shows."""

    crs: CRS
    bounds: tuple[float, float, float, float]
    """West, south, east and north, in metres."""

    @classmethod
    def around(cls, places: Floats, least_span_m: float = SMALLEST_SPAN_M) -> "Frame":
        """Make the frame that holds some places, given as rows of longitude and latitude."""
        crs = equal_area_crs(*places.T)
        metres = np.column_stack(move_points(places[:, 0], places[:, 1], WGS84, crs))
        low, high = np.nanmin(metres, axis=0), np.nanmax(metres, axis=0)
        half = np.maximum(high - low, least_span_m) / 2
        return cls(crs, (*((low + high) / 2 - half), *((low + high) / 2 + half)))

    @property
    def size_m(self) -> tuple[float, float]:
        west, south, east, north = self.bounds
        return east - west, north - south


def choose_frames(sites: Floats, regions: gpd.GeoSeries, country: Shapes) -> list[Frame]:
    """Frames for the sites (longitude, latitude) and these regions, the one with most first.

    `country` is the country's landmasses in degrees. With nothing else to show, its largest is.
    """
    parts = main_parts(regions)
    if not len(sites) and not len(parts):
        largest = country[np.argsort(shapely.area(country))[-1:]]
        return [Frame.around(_corners(largest))] if len(largest) else []
    anchors = np.vstack([sites, shapely.get_coordinates(shapely.point_on_surface(parts))])
    # Cells of about 50 km stand for the places, so that a million sites cost no more than a few.
    _, first, cell = np.unique(
        np.round(anchors * 2) @ [1000, 1], return_index=True, return_inverse=True
    )
    landmass = _landmass_of(anchors[first], country)
    # Sites decide which frame is the main one; the size of the land only breaks a tie.
    weight = np.bincount(cell[: len(sites)], minlength=len(first)).astype(float)
    weight += np.append(shapely.area(country), 0)[landmass] / SQUARE_DEGREES_ON_EARTH
    group = _territories(anchors[first], weight, _landmass_of(anchors[first], _chains(country)))
    frames = []
    for number in range(group.max() + 1):
        inside = (group == number)[cell]
        places = np.vstack([anchors[inside], _corners(parts[inside[len(sites) :]])])
        own = np.unique(landmass[(group == number) & (landmass >= 0)])
        frames.append(_frame(places, _corners(country[own]), with_regions=len(parts) > 0))
    return frames


def main_parts(shapes: gpd.GeoSeries) -> Shapes:
    """The convex hulls, in degrees, of each shape's larger parts."""
    parts, owner = shapely.get_parts(shapes.to_numpy(), return_index=True)
    area, largest = shapely.area(parts), np.zeros(len(shapes))
    np.maximum.at(largest, owner, area)
    hulls = shapely.convex_hull(parts[area >= largest[owner] * MINOR_PART_SHARE])
    return reproject(gpd.GeoSeries(hulls, crs=shapes.crs), WGS84).dropna().explode().to_numpy()


def _corners(shapes: Shapes) -> Floats:
    return shapely.get_coordinates(shapely.segmentize(shapely.convex_hull(shapes), 2))


def _frame(places: Floats, landmasses: Floats, with_regions: bool) -> Frame:
    lone = bool((places == places[0]).all())
    tight = Frame.around(places, LONE_PLACE_SPAN_M if lone else SMALLEST_SPAN_M)
    whole = Frame.around(np.vstack([places, landmasses]))
    allowed_m = max(COASTLINE_GROWTH[with_regions] * max(tight.size_m), SMALL_ISLAND_M)
    return whole if len(landmasses) and max(whole.size_m) < allowed_m else tight


def _chains(country: Shapes) -> Shapes:
    """The landmasses, with those that lie close together made one."""
    reach = shapely.buffer(shapely.convex_hull(country), HALF_STRAIT_DEGREES, quad_segs=1)
    return shapely.get_parts(shapely.union_all(reach))


def _landmass_of(places: Floats, country: Shapes) -> Ints:
    """Each place's position in `country`; -1 if none is near."""
    found = np.full(len(places), -1)
    tree = shapely.STRtree(shapely.simplify(country, 0.02))
    place, part = tree.query_nearest(shapely.points(places), max_distance=0.5, all_matches=False)
    found[place] = part
    return found


def _territories(places: Floats, weight: Floats, landmass: Ints) -> Ints:
    """Each place's group, from 0 for the heaviest. One archipelago is never divided."""
    position = geocentric_m(*places.T)
    start = np.where(landmass < 0, landmass.max() + 1 + np.arange(len(places)), landmass)
    groups: list[Ints] = [np.flatnonzero(start == label) for label in np.unique(start)]
    reach_m = NEIGHBOURING_M
    while len(groups := _joined(groups, position, weight, reach_m)) > MOST_INSETS + 1:
        reach_m *= 1.5
    result = np.zeros(len(places), int)
    for number, members in enumerate(groups):
        result[members] = number
    return result


def _joined(groups: list[Ints], position: Floats, weight: Floats, reach_m: float) -> list[Ints]:
    """Each group in turn, heaviest first, takes in those that stretch it only a little."""

    def span_m(members: Ints) -> float:
        return float(np.linalg.norm(np.ptp(position[members], axis=0)))

    def heaviest_first(found: list[Ints]) -> list[Ints]:
        return sorted(found, key=lambda members: -weight[members].sum())

    waiting, joined = heaviest_first(groups), []
    while waiting:
        members = waiting.pop(0)
        while waiting:
            spans = [span_m(np.concatenate([members, other])) for other in waiting]
            own_m = span_m(members)
            if min(spans) > max(own_m + reach_m, own_m * NEIGHBOURING_GROWTH):
                break
            members = np.concatenate([members, waiting.pop(int(np.argmin(spans)))])
        joined.append(members)
    return heaviest_first(joined)


def equal_area_crs(lon: Floats, lat: Floats) -> CRS:
    """Lambert's azimuthal projection in metres, centred on the places. At least one is needed.

    It has no seam but the point opposite its centre, so it serves across 180 degrees too.
    """
    known = np.isfinite(lon) & np.isfinite(lat)
    west, east = longitude_span(lon[known])
    middle_lon = ((west + east) / 2 + 180) % 360 - 180
    middle_lat = (lat[known].min() + lat[known].max()) / 2
    return CRS.from_proj4(
        f"+proj=laea +lon_0={middle_lon:.2f} +lat_0={middle_lat:.2f} +datum=WGS84 +units=m"
    )


def longitude_span(lon: Floats) -> tuple[float, float]:
    """West and east of the shortest arc that holds every longitude. East may exceed 180."""
    ordered = np.unique((lon + 180) % 360 - 180)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = int(gaps.argmax())
    west = float(ordered[(widest + 1) % len(ordered)])
    return west, west + 360 - float(gaps[widest])
