"""The true ground size of raster cells, never the nominal one."""

import numpy as np

from gis.core.arrays import Floats, Ints
from gis.geometry.ellipsoid import ELLIPSOID, geocentric_m, northing_m
from gis.raster.grid import Raster

# A projection's scale changes so slowly that cell areas are interpolated between these nodes.
LATTICE_NODES = 65


def cell_side_m(raster: Raster, column: Floats, row: Floats) -> Floats:
    """The shorter side of the cell at each position; NaN off the Earth."""
    across, down = _sides(raster, column, row)
    return np.minimum(np.linalg.norm(across, axis=-1), np.linalg.norm(down, axis=-1))


def measured_cell_area_m2(raster: Raster, column: Floats, row: Floats) -> Floats:
    """The area of a cell centred on each position; NaN off the Earth."""
    return np.linalg.norm(np.cross(*_sides(raster, column, row)), axis=-1)


def cell_area_m2(raster: Raster, column: Ints, row: Ints) -> Floats:
    """The area of many cells that lie close together, as in one tile."""
    if (
        raster.crs.axis_info[0].unit_name.lower() == "degree"
        and raster.transform.b == raster.transform.d == 0
    ):
        edges = raster.transform.f + raster.transform.e * np.arange(row.min(), row.max() + 2)
        heights_m = np.abs(np.diff(northing_m(np.clip(edges, -90, 90))))
        return ELLIPSOID.a * np.radians(abs(raster.transform.a)) * heights_m[row - row.min()]
    if len(column) <= LATTICE_NODES**2:
        return measured_cell_area_m2(raster, column + 0.5, row + 0.5)
    areas = _interpolated_area_m2(raster, column, row)
    rim = np.isnan(areas)
    areas[rim] = measured_cell_area_m2(raster, column[rim] + 0.5, row[rim] + 0.5)
    return areas


def _interpolated_area_m2(raster: Raster, column: Ints, row: Ints) -> Floats:
    from scipy.ndimage import map_coordinates

    nodes = [np.linspace(axis.min(), axis.max() + 1, LATTICE_NODES) for axis in (column, row)]
    node_column, node_row = np.meshgrid(*nodes)
    lattice = measured_cell_area_m2(raster, node_column + 0.5, node_row + 0.5)
    position = [(row - nodes[1][0]) / np.ptp(nodes[1]), (column - nodes[0][0]) / np.ptp(nodes[0])]
    return map_coordinates(lattice, np.array(position) * (LATTICE_NODES - 1), order=1)


def _sides(raster: Raster, column: Floats, row: Floats) -> tuple[Floats, Floats]:
    def place(right: float, down: float) -> Floats:
        return geocentric_m(*raster.degrees_at(column + right, row + down))

    return place(0.5, 0) - place(-0.5, 0), place(0, 0.5) - place(0, -0.5)
