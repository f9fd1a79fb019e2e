"""Geometry written in a column of a table, as QGIS and PostGIS export it."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gis.core.crs_names import crs_named
from gis.core.findings import FindingType
from gis.read.cells import as_text
from gis.read.table import Remark, Table, fold

NAMES = ("wkt", "geometry", "geom", "the geom", "wkb geometry", "shape")
WKT = r"(?i)(?:SRID=\d+;)?\s*(?:(?:MULTI)?(?:POINT|POLYGON)|GEOMETRYCOLLECTION)\s*[ZM]*\s*\("
HEXADECIMAL_WKB = r"0[01][0-9A-Fa-f]{40,}$"
SNIFFED_ROWS = 200

UNREADABLE_SHAPE = FindingType("warning", "unreadable-shape", "Geometry text that cannot be read")


def with_written_geometry(table: Table) -> Table:
    """Give a table the shapes that one of its columns holds as text, if there is one."""
    if table.geometry is not None:
        return table
    columns = [(str(name), cells) for name, cells in table.cells.items() if _is_geometry(cells)]
    if len(columns) > 1:
        columns = [(name, cells) for name, cells in columns if fold(name) in NAMES]
    if not columns:
        return table
    name, cells = columns[0]
    text = as_text(cells)
    binary = text.str.match(HEXADECIMAL_WKB).to_numpy()
    bare = text.str.replace(r"(?i)^SRID=\d+;", "", regex=True).to_numpy(object, na_value=None)
    shapes = np.empty(len(text), dtype=object)
    shapes[binary] = shapely.from_wkb(bare[binary], on_invalid="fix")
    shapes[~binary] = shapely.from_wkt(bare[~binary], on_invalid="fix")
    codes = {*text.str.extract(r"(?i)^SRID=(\d+);")[0].dropna().astype(int)}
    codes |= {*shapely.get_srid(shapes[binary]).tolist()} - {0, -1}
    geometry = gpd.GeoSeries(shapely.force_2d(shapes), index=text.index, crs=_system(codes))
    message = f'column "{name}": the shape cannot be read. A spreadsheet may have cut it short.'
    failed = text.index[text.notna() & shapely.is_missing(shapes)]
    remarks = (Remark(UNREADABLE_SHAPE, message, row) for row in failed)
    return replace(table, geometry=geometry).remarking(*remarks)


def _is_geometry(cells: pd.Series) -> bool:
    if pd.api.types.is_numeric_dtype(cells):
        return False
    sample = cells if fold(str(cells.name)) in NAMES else cells.head(SNIFFED_ROWS)
    text = sample.astype("str").str.strip()
    if not text.str.len().max() >= len("POINT(0 0)"):
        return False
    text = text[text.notna() & (text != "")].head(SNIFFED_ROWS)
    return bool(2 * text.str.match(rf"{WKT}[\s(]*[-\d.A-Z]|{HEXADECIMAL_WKB}").sum() > len(text))


def _system(codes: set[int]) -> CRS | None:
    try:
        return crs_named(int(codes.pop())) if len(codes) == 1 else None
    except CRSError:
        return None
