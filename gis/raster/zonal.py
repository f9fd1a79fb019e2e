"""What lies under polygons, by exact cell coverage. Polygons move; cells are never resampled."""

from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from gis.core.arrays import Floats, Ints
from gis.geometry.ellipsoid import M2_PER_KM2
from gis.raster.cell_area import cell_area_m2
from gis.raster.grid import Raster
from gis.raster.tiles import Cells, reduce_cells

# Like a negative value, one this large can only be an undeclared mark for no data.
LARGEST_VALUE = 1e9


def zonal_sums(raster: Raster, polygons: gpd.GeoSeries, *, per_km2: bool = False) -> pd.DataFrame:
    """For each polygon, the `total` of a raster of counts or densities.

    `on_raster`, `with_data` and `impossible` are shares of the polygon. The total is NaN where the
    polygon has no data at all.
    """
    sums = np.zeros((len(polygons), 4))
    summed = partial(_sums, raster=raster, per_km2=per_km2)
    for polygon, tile_sums in reduce_cells(raster, polygons, summed):
        np.add.at(sums, polygon, tile_sums)
    sums[sums[:, 2] == 0, 0] = np.nan
    return pd.DataFrame(sums, columns=["total", "on_raster", "with_data", "impossible"])


def _sums(cells: Cells, raster: Raster, per_km2: bool) -> tuple[Ints, Floats]:
    valid, share = (cells.value >= 0) & (cells.value < LARGEST_VALUE), cells.polygon_share
    valid &= ~np.isin(cells.value, raster.fill_marks)
    amount = np.where(valid, cells.value, 0.0) * cells.cell_share
    if per_km2:
        amount *= np.nan_to_num(cell_area_m2(raster, cells.column, cells.row)) / M2_PER_KM2
    first = np.flatnonzero(np.diff(cells.polygon, prepend=-1))
    parts = (amount, share, share * valid, share * (~valid & ~np.isnan(cells.value)))
    return cells.polygon[first], np.column_stack([np.add.reduceat(part, first) for part in parts])


def class_shares(raster: Raster, polygons: gpd.GeoSeries) -> pd.DataFrame:
    """The `share` of each `polygon` that each `value` covers. No-data has no row."""
    rows = np.vstack([np.zeros((0, 3)), *reduce_cells(raster, polygons, _class_shares)])
    shares = pd.DataFrame(rows, columns=["polygon", "value", "share"]).astype({"polygon": int})
    return shares.groupby(["polygon", "value"], as_index=False)["share"].sum()


def _class_shares(cells: Cells) -> Floats:
    value, values = pd.factorize(cells.value, use_na_sentinel=False)
    pair, pairs = pd.factorize(cells.polygon * len(values) + value)
    polygon, value = np.divmod(pairs, len(values))
    return np.column_stack([polygon, values[value], np.bincount(pair, cells.polygon_share)])
