"""A table's geometry, made fit to measure: in a known system, split at 180 degrees, and valid."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis.core import limits
from gis.core.findings import Findings, FindingType
from gis.crs.transform import check_datum_shift, choose_crs
from gis.geometry.antimeridian import split_at_antimeridian
from gis.geometry.repair import only_polygons, valid_polygons
from gis.read.table import Table

NO_POLYGONS = FindingType("error", "no-polygons", "A layer that needs polygons has none")
NOT_A_POLYGON = FindingType("warning", "not-a-polygon", "Features without a polygon")
BEYOND_THE_POLES = FindingType("error", "beyond-the-poles", "A layer has impossible latitudes")
REPAIRED = FindingType("note", "polygon-repaired", "Invalid polygons were repaired")


def clean_shapes(table: Table, stored: gpd.GeoSeries, findings: Findings) -> gpd.GeoSeries:
    """Check a layer's shapes against the limits, and repair those that are not valid."""
    table.report(findings)
    shapes = np.array(stored.to_numpy())
    vertices = shapely.get_num_coordinates(shapes)
    limits.SHAPE_VERTICES.check(vertices.max(initial=0), table.name)
    limits.LAYER_VERTICES.check(vertices.sum(dtype=np.int64), table.name)
    x, y, _, _ = shapely.bounds(shapes).T
    shapes[~(np.isfinite(x) & np.isfinite(y))] = None
    crs = choose_crs(table.source, stored.crs, x, y)
    if np.isfinite(x + y).any():
        check_datum_shift(crs, np.nanmedian(x), np.nanmedian(y), table.name, findings)
    if crs.is_geographic:
        shapes = split_at_antimeridian(shapes)
    shapes, repaired = valid_polygons(shapes)
    for row in stored.index[repaired]:
        message = "The polygon crosses itself or is otherwise invalid. It was repaired, area kept."
        findings.add(REPAIRED, message, file=table.name, row=row)
    return gpd.GeoSeries(shapes, index=stored.index, crs=crs)


def polygons_of(table: Table, findings: Findings) -> gpd.GeoSeries:
    """The table's polygons by row; None, with a warning, for a feature that has none."""
    shapes = None if table.geometry is None else clean_shapes(table, table.geometry, findings)
    polygons = None if shapes is None else only_polygons(shapes.to_numpy())
    if shapes is None or polygons is None or shapely.is_missing(polygons).all():
        raise NO_POLYGONS.error(
            "expected polygons, found none. Give a polygon layer, or choose another `layer`.",
            file=table.name,
        )
    if shapes.crs.is_geographic and (np.abs(shapely.bounds(polygons)[:, 1]) > 91).any():
        raise BEYOND_THE_POLES.error(
            "some latitudes are beyond 90 degrees, so latitude and longitude look swapped. "
            'Correct the layer ("Swap X and Y coordinates" in QGIS), or set its `crs`.',
            file=table.name,
        )
    for row in shapes.index[shapely.is_missing(polygons)]:
        message = "The feature has no polygon, so it covers no ground. Draw it, or remove it."
        findings.add(NOT_A_POLYGON, message, file=table.name, row=row)
    return gpd.GeoSeries(polygons, index=shapes.index, crs=shapes.crs)


def merged_by(keys: pd.Series, polygons: gpd.GeoSeries) -> gpd.GeoSeries:
    """One polygon for each key, sorted by key. Features that share a key are united."""
    first = ~keys.duplicated() & keys.notna()
    merged = pd.Series(polygons[first].to_numpy(), index=keys[first])
    repeated = keys.duplicated(keep=False) & keys.notna()
    for key, parts in polygons[repeated].groupby(keys[repeated]):
        merged[key] = shapely.union_all(parts.to_numpy())
    merged = merged.sort_index()
    return gpd.GeoSeries(only_polygons(merged.to_numpy()), index=merged.index, crs=polygons.crs)
