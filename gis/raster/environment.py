"""GDAL's settings for every raster that is read or written."""

import os
from functools import cache

import rasterio
from rasterio.env import PROJDataFinder, set_proj_data_search_path
from rasterio.errors import CRSError

BLOCK_CACHE_BYTES = 128 * 2**20
PROJ_VARIABLES = ("PROJ_DATA", "PROJ_LIB")


def raster_environment(**options: object) -> rasterio.Env:
    _leave_unusable_proj_data()
    return rasterio.Env(GDAL_CACHEMAX=BLOCK_CACHE_BYTES, **options)


@cache
def _leave_unusable_proj_data() -> None:
    """PostGIS and QGIS point these variables at their own version's data, which rasterio obeys."""
    own = PROJDataFinder().search_wheel()
    if not own or not any(name in os.environ for name in PROJ_VARIABLES):
        return
    try:
        with rasterio.Env():
            rasterio.CRS.from_epsg(4326)
    except CRSError:
        for name in PROJ_VARIABLES:
            os.environ.pop(name, None)
        set_proj_data_search_path(own)
