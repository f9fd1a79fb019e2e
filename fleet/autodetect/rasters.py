"""What a raster shows, from its name and a sample of its cells."""

from pathlib import Path

import numpy as np
from rasterio.windows import Window

from fleet.autodetect.entry import Entry, Guess
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.polygons import (
    ASK_CLIMATE_LEGEND,
    ASK_LAND_LEGEND,
    MOST_CLASSES,
    land_legends,
)
from fleet.autodetect.stated import TITLE_OF_ROLE
from gis.core.arrays import Floats
from gis.core.source import Source
from gis.raster.grid import Raster, open_raster
from gis.read.table import fold

WINDOWS_A_SIDE = 6
WINDOW_CELLS = 256
FEWEST_TELLING_CLASSES = 4


def draft_raster(
    path: Path, lexicon: Lexicon, role: str | None = None, layer: str | None = None
) -> Entry:
    """Draft the entry for a raster, or one variable of it: climate, land use or population."""
    values = _sampled_values(open_raster(Source(path=path, layer=layer)))
    entry = _by_name_and_values(path, values, lexicon, role)
    entry.layer = Guess("layer", layer) if layer else None
    return entry


def _by_name_and_values(path: Path, values: Floats, lexicon: Lexicon, role: str | None) -> Entry:
    coded = len(values) <= MOST_CLASSES and not (values % 1).any()
    legends = land_legends([f"{value:.0f}" for value in values]) if coded else []
    # The folder's name counts only where the file's says nothing.
    for name in (path.stem, path.resolve().parent.name):
        said = TITLE_OF_ROLE.get(role or "") or lexicon.find(name).meanings
        if "climate" in said and coded:
            entry = Entry("climate", path, "a climate map", left_out=ASK_CLIMATE_LEGEND)
            entry.settings = [Guess("legend", "")]
            return entry
        if "land_use" in said and coded:
            return _land_use(path, legends)
        if said & {"people", "census", "density"}:
            return _population(path, "density" in lexicon.find(path.stem).meanings)
    # The codes 1 to 44 of `corine-grid` are also those of every climate map.
    if len(legends) == 1 and legends != ["corine-grid"] and len(values) >= FEWEST_TELLING_CLASSES:
        return _land_use(path, legends)
    could_be = f"--role FILE={'climate or land_use' if coded else 'population'}"
    return Entry(None, path, f"a raster that may show anything; say what, as in {could_be}")


def _sampled_values(raster: Raster) -> Floats:
    """The distinct values in some windows spread over the raster."""
    width, height = min(WINDOW_CELLS, raster.width), min(WINDOW_CELLS, raster.height)
    lefts, tops = (
        np.unique(np.linspace(0, room, WINDOWS_A_SIDE).astype(int))
        for room in (raster.width - width, raster.height - height)
    )
    row, column = (axis.ravel() for axis in np.indices((height, width)))
    with raster.reader() as read:
        found = [
            np.unique(read(Window(left, top, width, height), column + left, row + top))
            for top in tops
            for left in lefts
        ]
    values = np.unique(np.concatenate(found))
    return values[np.isfinite(values)]


def _land_use(path: Path, fitting: list[str]) -> Entry:
    name = fold(path.stem).replace("clc", "corine").replace(" ", "")
    named = [legend for legend in fitting if legend.partition("-")[0] in name]
    legends = named or [legend for legend in fitting if legend != "corine-grid"]
    entry = Entry("land_use", path, "a land-use map")
    if len(legends) == 1:
        entry.settings = [Guess("legend", legends[0], "has every class sampled", doubt=not named)]
    else:
        entry.settings, entry.left_out = [Guess("legend", "")], ASK_LAND_LEGEND
    return entry


def _population(path: Path, density: bool) -> Entry:
    entry = Entry("population", path, "a population raster")
    reason = '"count" is people in each cell and "density" people per km2; only the name was read'
    entry.settings = [Guess("kind", "density" if density else "count", reason, doubt=True)]
    return entry
