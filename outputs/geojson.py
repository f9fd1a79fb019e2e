"""geojson/: a file a layer, to RFC 7946."""

from pathlib import Path

import pyogrio

from fleet.inventory import Inventory
from gis.paths import writable_by_gdal
from outputs.exchange_layers import GEOMETRY, exchange_layers, gdal_errors_as_os_errors

# Of a degree. GDAL's default of 7 is a centimetre, which shows in the area of a small overlap.
COORDINATE_DECIMALS = 9


def write(inventory: Inventory, folder: Path) -> None:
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
