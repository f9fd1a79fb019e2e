"""Vector layers: whatever GDAL reads, GeoParquet, and frames from Python."""

import warnings
import zipfile
from collections.abc import Collection
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from gis.read.header import names_found
from gis.read.layer_choice import choose_layer
from gis.read.table import Table
from gis.source import UNREADABLE_FILE, Source

ARCHIVED_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".gml", ".fgb", ".tab")


def read_vector(source: Source, expected: Collection[str]) -> Table:
    try:
        # GDAL's remarks on Z values, ring order and the like are dealt with after reading.
        with warnings.catch_warnings(action="ignore"):
            layers = {
                name: dataset
                for dataset in _datasets(source.existing_path())
                for name, _ in pyogrio.list_layers(dataset)
                if name != "layer_styles"
            }
            scores = dict.fromkeys(layers, 0)
            if len(layers) > 1 and source.layer is None:
                for name, dataset in layers.items():
                    fields = pyogrio.read_info(dataset, layer=name)["fields"]
                    scores[name] = names_found(fields, expected)
            layer = choose_layer(source, scores, "layer")
            frame = pyogrio.read_dataframe(
                layers[layer],
                layer=layer,
                encoding=source.encoding,
                force_2d=True,
                on_invalid="fix",
            )
    except (DataSourceError, DataLayerError, zipfile.BadZipFile, UnicodeDecodeError) as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as a layer ({error}). Check that it opens in QGIS.", file=source.name
        ) from error
    return table_from_frame(source, frame)


def read_parquet(source: Source) -> Table:
    path = source.existing_path()
    try:
        has_geometry = b"geo" in (pq.read_schema(path).metadata or {})
        frame = gpd.read_parquet(path) if has_geometry else pd.read_parquet(path)
    except pa.ArrowException as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as Parquet ({error}). Export it again.", file=source.name
        ) from error
    return table_from_frame(source, frame)


def table_from_frame(source: Source, frame: pd.DataFrame) -> Table:
    named_index = [name for name in frame.index.names if name and name not in frame.columns]
    frame = frame.reset_index(named_index) if named_index else frame
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    geometry = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name:
        geometry = frame.geometry.force_2d() if frame.geometry.has_z.any() else frame.geometry
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    return Table(source, frame.rename(columns=lambda name: str(name).strip()), geometry)


def _datasets(path: Path) -> list[str]:
    """The file itself, or each dataset at any depth of a zip."""
    if path.suffix.lower() != ".zip":
        return [str(path)]
    with zipfile.ZipFile(path) as archive:
        members = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    return [
        f"/vsizip/{path.resolve().as_posix()}/{name}"
        for name in members
        if name.lower().endswith(ARCHIVED_SUFFIXES)
    ] or [str(path)]
