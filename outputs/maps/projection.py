"""An equal-area projection that suits a set of places."""

import numpy as np
from pyproj import CRS

from gis.arrays import Floats


def equal_area_crs(lon: Floats, lat: Floats) -> CRS:
    """Lambert's azimuthal projection in metres, centred on the places. At least one is needed.

    It has no seam but the point opposite its centre, so it serves across 180 degrees too.
    """
    known = np.isfinite(lon) & np.isfinite(lat)
    west, east = longitude_span(lon[known])
    middle_lon = ((west + east) / 2 + 180) % 360 - 180
    middle_lat = (lat[known].min() + lat[known].max()) / 2
    return CRS.from_proj4(
        f"+proj=laea +lon_0={middle_lon:.2f} +lat_0={middle_lat:.2f} +datum=WGS84 +units=m"
    )


def longitude_span(lon: Floats) -> tuple[float, float]:
    """West and east of the shortest arc that holds every longitude. East may exceed 180."""
    ordered = np.unique((lon + 180) % 360 - 180)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = int(gaps.argmax())
    west = float(ordered[(widest + 1) % len(ordered)])
    return west, west + 360 - float(gaps[widest])
