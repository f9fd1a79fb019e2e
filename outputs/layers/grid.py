"""grid.tif: the last year's CH4 and N2O, in kg per cell of the world grid."""

import math
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine
from rasterio.windows import Window

from fleet.inventory import Inventory
from fleet.names import GASES
from fleet.totals.cells import NORTH, WEST, GridTotals, sum_to_cells
from gis.core.arrays import Floats
from gis.core.findings import FindingType
from gis.raster.files import raster_environment
from outputs.content.labels import title

# The whole world at 0.05 degrees has 26 million.
MOST_CELLS = 50_000_000
TILE = 256

TOO_FINE = FindingType("error", "grid-too-fine", "The emission grid would have too many cells")


def write(inventory: Inventory, folder: Path) -> None:
    """Write grid.tif: the last year's emissions by cell."""
    year, degrees = inventory.years[-1], inventory.grid_degrees
    open_sites = inventory.site_years[inventory.site_years["year"] == year]
    cells = sum_to_cells(inventory.sites, open_sites, degrees)
    _check_size(cells, degrees)
    west, north = WEST + cells.columns.start * degrees, NORTH - cells.rows.start * degrees
    with (
        raster_environment(),
        rasterio.open(
            folder / "grid.tif",
            "w",
            driver="GTiff",
            # With no located site, one cell of no data carries the tags.
            width=len(cells.columns) or 1,
            height=len(cells.rows) or 1,
            count=len(GASES),
            dtype="float64",
            nodata=np.nan,
            crs="EPSG:4326",
            transform=Affine(degrees, 0, round(west, 10), 0, -degrees, round(north, 10)),
            tiled=True,
            blockxsize=TILE,
            blockysize=TILE,
            compress="deflate",
        ) as file,
    ):
        file.update_tags(**_tags(inventory, cells, year))
        file.descriptions = [gas.upper() for gas in GASES]
        file.units = [f"kg {gas.upper()}/cell/yr" for gas in GASES]
        for top in range(0, len(cells.rows), TILE):
            rows = cells.rows[top : top + TILE]
            file.write(_strip(cells, rows), window=Window(0, top, file.width, len(rows)))


def _check_size(cells: GridTotals, degrees: float) -> None:
    height, width = len(cells.rows), len(cells.columns)
    if height * width > MOST_CELLS:
        needed = degrees * math.sqrt(height * width / MOST_CELLS)
        power = 10 ** math.floor(math.log10(needed))
        fits = next(step * power for step in (2, 5, 10, 20) if step * power > 1.01 * needed)
        raise TOO_FINE.error(
            f"grid_degrees = {degrees:g} needs {width:,} by {height:,} cells to cover the sites, "
            f"and the most is {MOST_CELLS:,}. Set it to {fits:g} or more, or leave grid out of "
            "--formats."
        )


def _strip(cells: GridTotals, rows: range) -> Floats:
    sums = cells.sums[cells.sums["row"].between(rows[0], rows[-1])]
    strip = np.zeros((len(GASES), len(rows), len(cells.columns)))
    for band, gas in zip(strip, GASES, strict=True):
        band[sums["row"] - rows.start, sums["column"] - cells.columns.start] = sums[f"{gas}_kg"]
    return strip


def _tags(inventory: Inventory, cells: GridTotals, year: int) -> dict[str, str]:
    nation = inventory.totals.nation.loc[year]
    figures = {"sites": int(nation["sites"]), "unlocated_sites": int(cells.unlocated["sites"])}
    for gas in GASES:
        figures[f"sites_without_{gas}"] = int(nation[f"sites_without_{gas}"])
        figures[f"national_{gas}_kg"] = nation[f"{gas}_kg"]
        figures[f"unlocated_{gas}_kg"] = cells.unlocated[f"{gas}_kg"]
    return {
        "title": title(inventory),
        "country": inventory.method.country,
        "method": inventory.method.edition,
        "year": str(year),
        "comment": "kg per cell in the year. 0 is a cell with no open site; no data is one whose "
        "sites all lack an estimate. The cells plus the unlocated sites give the national total.",
    } | {name: "none" if math.isnan(value) else str(value) for name, value in figures.items()}
