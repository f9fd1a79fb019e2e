"""Frames from Python, and Parquet files."""

from collections.abc import Collection
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gis.core import limits
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.table import Table

LARGEST_EXACT_FLOAT = 2**53
# Otherwise one null turns a column into floats, which round a 64-bit id.
EXACT_INTEGERS = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}


def read_parquet(source: Source, path: Path, expected: Collection[str]) -> Table:
    """Read a Parquet or GeoParquet file."""
    try:
        stated = pq.read_metadata(path)
        limits.ROWS.check(stated.num_rows, source.name)
        if b"geo" in (stated.metadata or {}):
            frame = gpd.read_parquet(path, to_pandas_kwargs={"types_mapper": EXACT_INTEGERS.get})
        else:
            frame = pq.read_table(path).to_pandas(types_mapper=EXACT_INTEGERS.get)
    except (pa.ArrowException, ValueError) as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as Parquet ({error}). Export it again.", file=source.name
        ) from error
    return table_from_frame(source, frame)


def plain_frame(stored: pa.Table) -> pd.DataFrame:
    """Turn Arrow's columns into those that a small layer gives.

    GDAL streams a field with a coded domain as a dictionary, whose positions are the stored codes.
    """
    columns = [
        pa.chunked_array([chunk.indices for chunk in column.chunks], column.type.index_type)
        if pa.types.is_dictionary(column.type)
        else column
        for column in stored.columns
    ]
    return pa.table(columns, stored.column_names).to_pandas(types_mapper=EXACT_INTEGERS.get)


def table_from_frame(source: Source, frame: pd.DataFrame, rows: pd.Index | None = None) -> Table:
    """Turn a DataFrame or GeoDataFrame into a Table."""
    limits.ROWS.check(len(frame), source.name)
    if isinstance(frame.columns, pd.MultiIndex):
        frame = _with_joined_names(frame)
    named_index = [name for name in frame.index.names if name and name not in frame.columns]
    frame = frame.reset_index(named_index) if named_index else frame
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1) if rows is None else rows)
    geometry = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        geometry = frame.geometry.force_2d() if frame.geometry.has_z.any() else frame.geometry
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    cells = frame.rename(columns=lambda name: str(name).strip())
    for position, dtype in enumerate(cells.dtypes):
        if isinstance(dtype, pd.CategoricalDtype):
            cells.isetitem(position, cells.iloc[:, position].astype(object))
    return Table(source, cells, geometry)


def _with_joined_names(frame: pd.DataFrame) -> pd.DataFrame:
    """Name columns as two header rows do: "BOD" over "in" gives "BOD in"."""

    def joined(levels: tuple[object, ...]) -> str:
        # pandas calls a blank header cell "Unnamed: 2_level_1".
        texts = (str(level).strip() for level in levels if not pd.isna(level))
        return " ".join(dict.fromkeys(t for t in texts if t and not t.startswith("Unnamed: ")))

    flat = pd.DataFrame(frame).set_axis([joined(name) for name in frame.columns], axis="columns")
    shapes = [name for name, dtype in flat.dtypes.items() if dtype == "geometry"]
    return gpd.GeoDataFrame(flat, geometry=shapes[0]) if shapes else flat
