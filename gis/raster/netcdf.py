"""What a NetCDF file says about itself, and GDAL does not honour."""

import re
from pathlib import Path

import numpy as np
from rasterio.io import DatasetReader
from rasterio.transform import Affine

from gis.core.arrays import Floats, Mask
from gis.raster.files import opened

# GDAL otherwise turns a variable upside down where it takes its rows to run north.
ROWS_AS_STORED = {"GDAL_NETCDF_BOTTOMUP": "NO"}
# The attributes by which the CF conventions mark each axis.
EAST = r"axis=x|units=degrees?_?e(ast)?|\w+_name=(longitude|projection_x_coordinate)"
NORTH = r"axis=y|units=degrees?_?n(orth)?|\w+_name=(latitude|projection_y_coordinate)"


def transposed_grid(dataset: DatasetReader, name: str) -> Affine | None:
    """Give the true grid of a variable stored as (x, y), which GDAL takes for (y, x).

    It holds for rows as stored. None for any other raster.
    """
    if dataset.driver != "netCDF":
        return None
    x, y = (_axis(dataset, marks, name) for marks in (EAST, NORTH))
    if x is None or y is None or (len(x), len(y)) != dataset.shape:
        return None
    if len(x) == len(y):
        first_column = dataset.transform.c + dataset.transform.a / 2
        as_x, as_y = (
            abs((first_column - axis[0] + 180) % 360 - 180) + abs(dataset.transform.a - _step(axis))
            for axis in (x, y)
        )
        if as_x <= as_y:
            return None
    return Affine(0, _step(x), x[0] - _step(x) / 2, _step(y), 0, y[0] - _step(y) / 2)


def marked_invalid(stored: np.ndarray, tags: dict[str, str]) -> Mask:
    """Mark the stored values that a variable's `missing_value` or valid range rules out."""

    def stated(key: str) -> list[float]:
        texts = re.findall(r"-?\d+\.?\d*(?:[eE][-+]?\d+)?", tags.get(key, ""))
        numbers = np.array(texts, dtype=float)
        if stored.dtype.kind == "f":
            with np.errstate(over="ignore"):
                return list(numbers.astype(stored.dtype))
        if (numbers % 1).any():
            # Fractions cannot be stored here, so they describe the scaled values.
            return []
        # The classic format has no unsigned types, and writes 250 as the byte -6.
        turn = 2 ** (8 * stored.itemsize) if stored.dtype.kind == "u" else 0
        return list(np.where(numbers < 0, numbers + turn, numbers))

    span = stated("valid_range")
    low = [*span[:1], *stated("valid_min"), -np.inf][0]
    high = [*span[1:], *stated("valid_max"), np.inf][0]
    outside = (stored < low) | (stored > high) if low <= high else False
    return np.isin(stored, stated("missing_value")) | outside


def _step(axis: Floats) -> float:
    return float(axis[-1] - axis[0]) / (len(axis) - 1)


def _axis(dataset: DatasetReader, marks: str, name: str) -> Floats | None:
    """The values of the coordinate variable that has one of the `marks`."""
    file = Path(dataset.files[0])
    for key, value in dataset.tags().items():
        variable, _, attribute = key.partition("#")
        if re.fullmatch(marks, f"{attribute}={value}", re.IGNORECASE):
            with opened(f'NETCDF:"{file}":{variable}', name) as axis:
                if axis.height == 1 < axis.width:
                    return axis.read(1)[0].astype(float)
    return None
