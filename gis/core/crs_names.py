"""Coordinate systems by name or code, also those newer than pyproj's copy of the register."""

import re
from contextlib import suppress

from pyproj import CRS
from pyproj.exceptions import CRSError


def crs_named(name: str | int) -> CRS:
    """Look up a system. Raises pyproj's CRSError if neither pyproj nor rasterio knows it."""
    try:
        return CRS.from_user_input(name)
    except CRSError as unknown:
        code = re.fullmatch(r"(?i)\s*(?:EPSG:)?(\d{4,6})\s*", str(name))
        if code is None:
            raise
        import rasterio

        try:
            with rasterio.Env():
                return CRS.from_wkt(rasterio.CRS.from_epsg(int(code[1])).to_wkt())
        except rasterio.errors.CRSError:
            raise unknown from None


def crs_from_wkt(wkt: str) -> CRS:
    """Read a system's definition. If it truly is the EPSG code that it names, give that code's.

    Layers name their systems by code, and PROJ searches its database again for each spelling.
    """
    crs = CRS.from_wkt(wkt)
    named = crs.to_json_dict().get("id", {})
    with suppress(CRSError):
        if named.get("authority") == "EPSG" and (coded := CRS(f"EPSG:{named['code']}")).equals(
            crs, ignore_axis_order=True
        ):
            return coded
    return crs
