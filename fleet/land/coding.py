"""Whether a land-use map is coded as its legend says."""

import numpy as np
import pandas as pd

from fleet.land.cover import class_names
from fleet.land.legends import LEGENDS
from fleet.land.maps import LandMap
from gis.findings import Findings, Kind, quoted
from gis.raster.grid import Raster, window_around

PATCH_CELLS = 400
PATCHES = 3

WRONG_LEGEND = Kind("warning", "land-legend", "Land-use legends that do not fit their map")


def legend_fits(land: LandMap, sites: pd.DataFrame, findings: Findings) -> bool:
    """False, with a warning, if the map evidently uses another coding. It then checks no site."""
    raster = land.ground if isinstance(land.ground, Raster) else None
    classes = (
        _classes_near(land.ground, sites)
        if isinstance(land.ground, Raster)
        else land.ground.classes
    )
    if land.legend.other is not None:
        fits = land.legend.fits(classes)
    else:
        fits = any(map(land.legend.category, classes)) or (
            raster is not None and _same_range(land, classes)
        )
    if not fits:
        others = [name for name, legend in LEGENDS.items() if not legend.foreign(classes)]
        advice = (
            f'It looks like legend = "{others[0]}".' if others else "Correct `legend` or `column`."
        )
        findings.add(
            WRONG_LEGEND,
            f"Its classes ({quoted(classes, 8)}) are not those of its legend, so no site was "
            f"checked against it. {advice}",
            file=land.name,
        )
    return fits


def _classes_near(raster: Raster, sites: pd.DataFrame) -> list[str]:
    """The classes round a few of the sites: enough to tell a coding, without reading the map."""
    column, row = raster.cells_at(sites["lon"].to_numpy(), sites["lat"].to_numpy())
    on_map = np.flatnonzero(raster.holds(column, row))
    values = [np.zeros(0)]
    with raster.reader() as read:
        for site in on_map[:: len(on_map) // PATCHES + 1]:
            near = np.arange(-PATCH_CELLS // 2, PATCH_CELLS // 2)
            columns = np.clip(int(column[site]) + near, 0, raster.width - 1)
            rows = np.clip(int(row[site]) + near, 0, raster.height - 1)
            values.append(
                np.unique(read(window_around(columns, rows), columns[None, :], rows[:, None]))
            )
    return class_names(pd.Series(np.unique(np.concatenate(values)))).dropna().tolist()


def _same_range(land: LandMap, classes: list[str]) -> bool:
    """A wetland class may be absent near the sites, but not ten times the size of those seen."""
    seen = np.array([float(name) for name in classes])
    seen = seen[seen > 0]
    listed = pd.to_numeric(pd.Series(list(land.legend.wetland)), errors="coerce")
    return len(seen) < 3 or bool(listed.between(seen.min() / 10, seen.max() * 10).any())
