"""Whether a land-use map is coded as its legend says."""

import numpy as np
import pandas as pd

from fleet.land_use.legends import LEGENDS, LandLegend
from fleet.land_use.maps import LandMap
from gis.core.findings import Findings, FindingType, quoted
from gis.raster.grid import Raster
from gis.raster.sample import values_around
from gis.read.cells import as_codes

# Enough to tell a coding without reading a large map: patches round a few sites, and a lattice.
PATCH_CELLS = 400
SITE_PATCHES = 3
LATTICE_PATCHES = 5
OTHER_MAGNITUDE = 4

WRONG_LEGEND = FindingType("warning", "land-legend", "Land-use legends that do not fit their map")


def legend_fits(land: LandMap, sites: pd.DataFrame, findings: Findings) -> bool:
    """False, with a warning, if the map evidently uses another coding. It then checks no site.

    A map with only a few classes that a built-in legend lacks is used, with a warning.
    """
    legend, layer = land.legend, land.layer
    classes = _some_classes(layer, sites) if isinstance(layer, Raster) else layer.classes
    if legend.other is not None:
        fits = legend.fits(classes)
    else:
        fits = any(map(legend.category, classes))
        fits = fits or (isinstance(layer, Raster) and _same_magnitude(legend, classes))
    if not fits:
        others = [name for name, other in LEGENDS.items() if not other.foreign(classes)]
        others.sort(key=lambda name: len(LEGENDS[name].known(classes)), reverse=True)
        advice = (
            f'It looks like legend = "{others[0]}".' if others else "Correct `legend` or `column`."
        )
        findings.add(
            WRONG_LEGEND,
            f"Its classes ({quoted(classes, 8)}) are not those of its legend, so no site was "
            f"checked against it. {advice}",
            file=land.name,
        )
    elif legend.other is not None and (foreign := legend.foreign(classes)):
        findings.add(
            WRONG_LEGEND,
            f"It has classes that are not in its legend's full list: {quoted(foreign, 8)}. They "
            "count as no data. If this is a national version of the map, its other codes may "
            "differ in meaning too, and the overlap is then wrong: give `legend` as a table of "
            "its own wetland classes.",
            file=land.name,
        )
    return fits


def _some_classes(raster: Raster, sites: pd.DataFrame) -> list[str]:
    column, row = raster.cells_at(sites["lon"].to_numpy(), sites["lat"].to_numpy())
    on_map = np.flatnonzero(raster.holds(column, row))
    some = on_map[:: len(on_map) // SITE_PATCHES + 1]
    across, down = (np.indices((LATTICE_PATCHES,) * 2).reshape(2, -1) + 0.5) / LATTICE_PATCHES
    values = values_around(
        raster,
        np.concatenate([column[some], across * raster.width]),
        np.concatenate([row[some], down * raster.height]),
        PATCH_CELLS,
    )
    return as_codes(values).dropna().tolist()


def _same_magnitude(legend: LandLegend, classes: list[str]) -> bool:
    """A rare wetland class can escape the sample, but its code will be like the others."""
    seen = np.array([float(name) for name in classes])
    seen = seen[seen > 0]
    if (seen % 1).any():
        # Fractions come from resampling or from single precision, and match no listed code.
        return False
    listed = pd.to_numeric(pd.Series(list(legend.wetland)), errors="coerce")
    if len(seen) < 3:
        return bool(listed.notna().any())
    return bool(listed.between(seen.min() / OTHER_MAGNITUDE, seen.max() * OTHER_MAGNITUDE).any())
