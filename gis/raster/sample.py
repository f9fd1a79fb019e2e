"""A raster's values at places."""

from collections.abc import Callable

import numpy as np

from gis.core.arrays import Floats, Mask, positions_by_group
from gis.geometry.ellipsoid import geocentric_m
from gis.raster.cell_area import cell_side_m
from gis.raster.grid import Raster, window_around

# The search for a valid cell widens in these steps, since most are a cell or two away.
SEARCH_RADII_CELLS = (4, 32, 256, 1024)


def sample(raster: Raster, lon: Floats, lat: Floats) -> Floats:
    """The value of the cell under each place; NaN on no data or beyond the raster."""
    at_column, at_row = raster.cells_at(lon, lat)
    inside = np.flatnonzero(raster.holds(at_column, at_row))
    column, row = at_column[inside].astype(int), at_row[inside].astype(int)
    values, (across, down) = np.full(len(lon), np.nan), raster.tile_shape
    with raster.reader() as read:
        for tile in positions_by_group(row // down * raster.width + column // across):
            window = window_around(column[tile], row[tile])
            values[inside[tile]] = read(window, column[tile], row[tile])
    return values


def sample_nearest(
    raster: Raster, lon: Floats, lat: Floats, accept: Callable[[Floats], Mask], within_m: float
) -> tuple[Floats, Floats]:
    """The nearest accepted value within a distance of each place, and how far its cell is."""
    # Imported here: it takes longer than most runs spend on climate.
    from scipy.spatial import KDTree

    values, distance_m = np.full(len(lon), np.nan), np.full(len(lon), np.inf)
    column, row = raster.cells_at(lon, lat)
    side_m = cell_side_m(raster, column, row)
    pending = np.flatnonzero(np.isfinite(side_m))
    with raster.reader() as read:
        for radius in SEARCH_RADII_CELLS:
            patch = (row[pending] // radius * 2**31 + column[pending] // radius).astype(int)
            for group in positions_by_group(patch):
                places = pending[group]
                reach = int(min(radius, within_m / side_m[places].min() + 1))
                columns = _span(column[places], reach, raster.width)
                rows = _span(row[places], reach, raster.height)
                near_column, near_row = (axis.ravel() for axis in np.meshgrid(columns, rows))
                if not len(near_column):
                    continue
                found = read(window_around(columns, rows), near_column, near_row)
                good = accept(found)
                centres = raster.degrees_at(near_column[good] + 0.5, near_row[good] + 0.5)
                on_earth = np.isfinite(centres[0])
                if on_earth.any():
                    tree = KDTree(geocentric_m(*centres)[on_earth])
                    distance_m[places], cell = tree.query(geocentric_m(lon[places], lat[places]))
                    values[places] = found[good][on_earth][cell]
            searched_m = radius * side_m[pending]
            pending = pending[searched_m < np.minimum(distance_m[pending], within_m)]
    too_far = distance_m > within_m
    return np.where(too_far, np.nan, values), np.where(too_far, np.nan, distance_m)


def values_around(raster: Raster, column: Floats, row: Floats, side_cells: int) -> Floats:
    """The distinct values in square patches centred on some cells."""
    found = [np.zeros(0)]
    with raster.reader() as read:
        for centre in np.column_stack([column, row])[np.argsort(row), :, None]:
            columns = _span(centre[0], side_cells // 2, raster.width)
            rows = _span(centre[1], side_cells // 2, raster.height)
            patch = read(window_around(columns, rows), columns[None, :], rows[:, None]).ravel()
            # Dropping runs first makes the sort quick on a map of classes.
            found.append(np.unique(patch[np.append(True, np.diff(patch) != 0) & ~np.isnan(patch)]))
    return np.unique(np.concatenate(found))


def _span(cells: Floats, reach: int, size: int) -> np.ndarray:
    return np.arange(max(int(cells.min()) - reach, 0), min(int(cells.max()) + reach + 1, size))
