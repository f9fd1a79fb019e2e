"""The layers as files: inventory.gpkg, geoparquet/ and geojson/."""

import errno
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow.parquet
import pyogrio

from fleet.inventory import Inventory
from gis.core.paths import writable_by_gdal
from outputs.layers.arrow import GEOMETRY, Layer, exchange_layers, gdal_errors_as_os_errors
from outputs.layers.qgis_styles import style_table

GEOMETRY_COLUMN = "geom"
# GDAL before 3.7, as in older QGIS, warns about any later version.
VERSION = "1.3"
# In place of the time of writing, so that the same inputs give the same bytes.
FIXED_DATE = "1980-01-01T00:00:00.000Z"
# Of a degree. GDAL's default of 7 is a centimetre, which shows in the area of a small overlap.
COORDINATE_DECIMALS = 9
# SQLite gives back some space when it rolls a failed write back.
NEARLY_FULL_BYTES = 2**20


def write_geopackage(inventory: Inventory, folder: Path) -> None:
    """Write inventory.gpkg, with its QGIS styles."""
    target = folder / "inventory.gpkg"
    with (
        _fixed_date(),
        _without_sql(target),
        gdal_errors_as_os_errors(),
        writable_by_gdal(target) as path,
    ):
        for layer in exchange_layers(inventory):
            pyogrio.write_arrow(
                layer.batches,
                path,
                layer=layer.name,
                geometry_name=GEOMETRY,
                geometry_type=layer.geometry_type,
                crs="EPSG:4326",
                dataset_options={"VERSION": VERSION},
                layer_options={"DESCRIPTION": layer.description, "GEOMETRY_NAME": GEOMETRY_COLUMN},
            )
        pyogrio.write_dataframe(
            style_table(inventory, GEOMETRY_COLUMN),
            path,
            layer="layer_styles",
            layer_options={"FID": "id"},
        )


@contextmanager
def _without_sql(target: Path) -> Iterator[None]:
    """GDAL reports a failed write by quoting the SQL statement, which tells a user nothing."""
    try:
        yield
    except OSError as error:
        # A file that cannot be opened at all has another cause, which the message gives.
        if error.errno or "sqlite3_open" in str(error):
            raise
        is_full = shutil.disk_usage(target.parent).free < NEARLY_FULL_BYTES
        if is_full or re.search("disk is full|No space left", str(error)):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), target.name) from error
        message = "The file could not be written to its end, as when a disk or a quota is full"
        raise OSError(errno.EIO, message, target.name) from error


@contextmanager
def _fixed_date() -> Iterator[None]:
    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": FIXED_DATE})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})


def write_geoparquet(inventory: Inventory, folder: Path) -> None:
    """Write each layer as a GeoParquet file."""
    (folder / "geoparquet").mkdir()
    for layer in exchange_layers(inventory):
        # GeoPandas would need a long series in memory all at once, and drops field descriptions.
        schema = layer.batches.schema.with_metadata(_metadata(layer))
        path = folder / "geoparquet" / f"{layer.name}.parquet"
        with pyarrow.parquet.ParquetWriter(path, schema, compression="zstd") as file:
            for batch in layer.batches:
                file.write_batch(batch)


def _metadata(layer: Layer) -> dict[str, str]:
    """With no `crs`, the standard means longitude and latitude in WGS 84."""
    column = {"encoding": "WKB", "geometry_types": [layer.geometry_type]}
    geo = {"version": "1.1.0", "primary_column": GEOMETRY, "columns": {GEOMETRY: column}}
    return {"geo": json.dumps(geo), "description": layer.description}


def write_geojson(inventory: Inventory, folder: Path) -> None:
    """Write each layer as a GeoJSON file."""
    (folder / "geojson").mkdir()
    for layer in exchange_layers(inventory):
        target = folder / "geojson" / f"{layer.name}.geojson"
        with gdal_errors_as_os_errors(), writable_by_gdal(target) as path:
            pyogrio.write_arrow(
                layer.batches,
                path,
                layer=layer.name,
                driver="GeoJSON",
                geometry_name=GEOMETRY,
                geometry_type=layer.geometry_type,
                crs="EPSG:4326",
                layer_options={
                    "RFC7946": "YES",
                    "COORDINATE_PRECISION": COORDINATE_DECIMALS,
                    "DESCRIPTION": layer.description,
                    # Or a name such as "[1]" would be written as a list.
                    "AUTODETECT_JSON_STRINGS": "NO",
                },
            )
