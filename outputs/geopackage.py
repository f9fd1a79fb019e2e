"""inventory.gpkg: the layers, with field descriptions and default QGIS styles."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyogrio

from fleet.inventory import Inventory
from gis.paths import writable_by_gdal
from outputs.exchange_layers import GEOMETRY, exchange_layers, gdal_errors_as_os_errors
from outputs.qgis_styles import style_table

GEOMETRY_COLUMN = "geom"
# GDAL before 3.7, as in older QGIS, warns about any later version.
VERSION = "1.3"
# In place of the time of writing, so that the same inputs give the same bytes.
FIXED_DATE = "1980-01-01T00:00:00.000Z"


def write(inventory: Inventory, folder: Path) -> None:
    target = folder / "inventory.gpkg"
    with _fixed_date(), gdal_errors_as_os_errors(), writable_by_gdal(target) as path:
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
def _fixed_date() -> Iterator[None]:
    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": FIXED_DATE})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})
