"""A seeded, invented nation of any size, with its project files."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from rasterio.transform import Affine
from rasterio.windows import Window

from gis.core.arrays import Floats, Shapes

CRS = "EPSG:3035"
WEST, SOUTH = 4_100_000, 2_750_000
SEED = 8
LAND_CLASSES = np.array([112, 211, 231, 311, 411, 412, 512], dtype=np.uint16)
LAND_SHARES = [0.1, 0.3, 0.15, 0.15, 0.15, 0.05, 0.1]

PROJECT = """\
format = 1
title = "Invented nation"
country = "DE"
years = {years}
sites = [{sites}]
climate = {{ path = "climate.tif", legend = "ipcc-2019" }}
catchments = {{ path = "{catchments}" }}
population = {{ path = "population.tif" }}
land_use = [{{ {land_use}, legend = "corine" }}]
regions = [{{ level = "region", path = "regions.gpkg" }}]
"""
PLAIN = {
    "years": "2020",
    "sites": '{ path = "sites.gpkg" }',
    "catchments": "catchments.gpkg",
    "land_use": 'path = "land-use.gpkg", column = "code"',
}
# The latest register has the outlines. The nine before it are tables, as agencies publish them.
EARLIER_YEARS = range(1993, 2020, 3)
DATED_REGISTERS = [
    *(f'{{ path = "sites-{year}.csv", year = {year} }}' for year in EARLIER_YEARS),
    '{ path = "sites.gpkg", year = 2020 }',
]
VARIANTS = {
    "plain": PLAIN,
    "overlapping": PLAIN | {"catchments": "catchments-overlapping.gpkg"},
    "land-raster": PLAIN | {"land_use": 'path = "land-cover.tif"'},
    "thirty-years": PLAIN | {"years": '"1991-2020"', "sites": ", ".join(DATED_REGISTERS)},
}


@dataclass(frozen=True)
class Nation:
    """At scale 1: 500 km square, 100,000 sites and catchments, 500,000 land-use polygons."""

    folder: Path
    scale: float
    random: np.random.Generator

    @property
    def side_m(self) -> int:
        return int(round(500_000 * self.scale**0.5, -3))

    def lattice(self, count: int, jitter_m: float) -> Floats:
        """Places in random order, one to a square of a grid."""
        across = int(np.ceil(count**0.5))
        square = np.column_stack(np.divmod(self.random.permutation(across**2)[:count], across))
        shift_m = self.random.uniform(-jitter_m, jitter_m, (count, 2))
        return (WEST, SOUTH) + (square + 0.5) * self.side_m / across + shift_m

    def blobs(self, centres: Floats, radius_m: Floats, vertices: int) -> Shapes:
        angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
        reach_m = radius_m[:, None] * self.random.uniform(0.9, 1, (len(centres), vertices))
        offsets = np.stack([reach_m * np.cos(angles), reach_m * np.sin(angles)], axis=-1)
        return shapely.polygons(centres[:, None] + offsets)

    def write_layer(self, name: str, shapes: Shapes, **columns: object) -> None:
        layer = gpd.GeoDataFrame(columns, geometry=shapes, crs=CRS)
        layer.to_file(self.folder / name, use_arrow=True)

    def write_raster(
        self, name: str, cell_m: int, dtype: str, block: Callable[[Window], np.ndarray]
    ) -> None:
        cells = self.side_m // cell_m
        transform = Affine(cell_m, 0, WEST, 0, -cell_m, SOUTH + self.side_m)
        layout = {"width": cells, "height": cells, "count": 1, "dtype": dtype, "crs": CRS}
        storage = {"tiled": True, "compress": "deflate", "zlevel": 1, "bigtiff": "if_safer"}
        with rasterio.open(
            self.folder / name, "w", transform=transform, **layout, **storage
        ) as file:
            for top in range(0, cells, 1024):
                window = Window(0, top, cells, min(1024, cells - top))
                file.write(block(window).astype(dtype), 1, window=window)

    def patches(
        self, values: np.ndarray, side_cells: int, shares: list[float] | None = None
    ) -> Callable[[Window], np.ndarray]:
        def block(window: Window) -> np.ndarray:
            coarse = self.random.choice(
                values, (window.height // side_cells + 1, window.width // side_cells + 1), p=shares
            )
            return coarse.repeat(side_cells, 0).repeat(side_cells, 1)[
                : window.height, : window.width
            ]

        return block


def generate(folder: Path, scale: float, variant: str) -> None:
    """Write a variant's project, and those of its inputs that are not there yet."""
    folder.mkdir(parents=True, exist_ok=True)
    nation = Nation(folder, scale, np.random.default_rng(SEED))
    count = int(100_000 * scale)
    ids = np.char.mod("S%07d", np.arange(count))
    centres, radius_m = nation.lattice(count, 80), nation.random.uniform(250, 700, count)
    if not any(folder.glob("*.toml")):
        _write_common(
            replace(nation, random=np.random.default_rng(SEED + 1)), ids, centres, radius_m
        )
    if variant == "overlapping":
        # A tenth of the catchments move onto another tenth, small enough to reach no others.
        tenth = count // 10
        radius_m[: 2 * tenth] = nation.random.uniform(250, 500, 2 * tenth)
        centres[:tenth] = centres[tenth : 2 * tenth] + nation.random.uniform(-130, 130, (tenth, 2))
        nation.write_layer(
            "catchments-overlapping.gpkg", nation.blobs(centres, radius_m, 32), catchment_id=ids
        )
    if variant == "thirty-years":
        sites = gpd.read_file(folder / "sites.gpkg", ignore_geometry=True)
        sites["capacity_pe"] = nation.random.integers(200, 2000, count)
        for year in EARLIER_YEARS:
            sites[sites["opened"] <= year].to_csv(folder / f"sites-{year}.csv", index=False)
    if variant == "land-raster":
        nation.write_raster(
            "land-cover.tif", 10, "uint16", nation.patches(LAND_CLASSES, 16, LAND_SHARES)
        )
    (folder / f"{variant}.toml").write_text(PROJECT.format(**VARIANTS[variant]), encoding="utf-8")


def _write_common(nation: Nation, ids: np.ndarray, centres: Floats, radius_m: Floats) -> None:
    random, count, parcels = nation.random, len(ids), 5 * len(ids)
    nation.write_layer(
        "sites.gpkg",
        nation.blobs(centres, random.uniform(20, 90, count), 8),
        site_id=ids,
        type=random.choice(["SF", "HSSF", "VSSF"], count),
        opened=random.integers(1980, 2021, count),
    )
    nation.write_layer("catchments.gpkg", nation.blobs(centres, radius_m, 32), catchment_id=ids)
    nation.write_layer(
        "land-use.gpkg",
        nation.blobs(nation.lattice(parcels, 40), random.uniform(80, 300, parcels), 12),
        code=random.choice(LAND_CLASSES, parcels, p=LAND_SHARES),
    )
    nation.write_raster(
        "population.tif",
        100,
        "float32",
        lambda w: random.gamma(0.5, 6, (w.height, w.width)).round(1),
    )
    nation.write_raster("climate.tif", 100, "uint8", nation.patches(np.arange(5, 9), 256))
    _write_regions(nation)


def _write_regions(nation: Nation) -> None:
    """Regions with winding borders and a vertex every 40 m."""
    count = int(100 * nation.scale) or 1
    frame = shapely.box(WEST, SOUTH, WEST + nation.side_m, SOUTH + nation.side_m)
    seats = shapely.multipoints(nation.lattice(count, 15_000))
    cells = (
        shapely.get_parts(shapely.voronoi_polygons(seats, extend_to=frame))
        if count > 1
        else np.array([frame])
    )
    # Neighbours must share every vertex, so the borders are drawn once and the regions rebuilt.
    borders = shapely.union_all(shapely.boundary(shapely.intersection(cells, frame)), grid_size=1)
    winding = shapely.transform(
        shapely.segmentize(borders, 40), lambda xy: xy + 60 * np.sin(xy[:, ::-1] / 400)
    )
    shapes = shapely.get_parts(shapely.polygonize(shapely.get_parts(winding)))
    nation.write_layer("regions.gpkg", shapes, code=np.char.mod("R%04d", np.arange(len(shapes))))


if __name__ == "__main__":
    generate(Path(sys.argv[1]), float(sys.argv[2]), sys.argv[3])
