"""Invented regions and rasters inside a real border."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from rasterio.transform import Affine
from scipy.cluster.vq import kmeans2
from scipy.ndimage import gaussian_filter, map_coordinates

from gis.core.arrays import Floats
from gis.countries import outline
from gis.raster.files import raster_environment

CRS = "EPSG:3844"
PROVINCES, DISTRICTS = 6, 30


@dataclass(frozen=True)
class Country:
    """A country's outline, and the random numbers with which to fill it."""

    border: shapely.Geometry
    random: np.random.Generator

    @classmethod
    def real(cls, code: str, seed: int) -> "Country":
        """Start from a real country's outline."""
        return cls(outline(code).to_crs(CRS).union_all(), np.random.default_rng(seed))

    def places(self, count: int) -> Floats:
        """Random places inland, thicker in some parts of the country than in others."""
        west, south, east, north = self.border.bounds
        xy = self.random.uniform((west, south), (east, north), (40 * count, 2))
        across = ((xy - (west, south)) / (east - west) * 59).T
        liked = map_coordinates(self.noise((60, 60), 4), across) > self.random.normal(
            0.6, 0.8, len(xy)
        )
        return xy[liked & shapely.contains_xy(self.border.buffer(-5000), *xy.T)][:count].round()

    def noise(self, shape: tuple[int, int], patch_cells: float) -> Floats:
        """A smooth random field with mean 0 and standard deviation 1."""
        field = gaussian_filter(self.random.standard_normal(shape, dtype=np.float32), patch_cells)
        return (field - field.mean()) / field.std()

    def grid(self, cell_m: int) -> tuple[Affine, tuple[int, int]]:
        """Give the transform and shape of a raster that covers the country."""
        west, south, east, north = np.round(self.border.buffer(5000).bounds, -3)
        shape = int((north - south) / cell_m), int((east - west) / cell_m)
        return Affine(cell_m, 0, west, 0, -cell_m, north), shape


def regions(country: Country) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Provinces, and the districts that they are made of."""
    west, south, east, north = country.border.bounds
    spread = country.random.uniform((west, south), (east, north), (3000, 2))
    spread = spread[shapely.contains_xy(country.border, *spread.T)]
    seats, _ = kmeans2(spread, spread[:DISTRICTS], minit="matrix")
    _, province = kmeans2(
        seats, kmeans2(spread, spread[:PROVINCES], minit="matrix")[0], minit="matrix"
    )
    cells = shapely.voronoi_polygons(
        shapely.multipoints(seats), extend_to=country.border, ordered=True
    )
    shapes = shapely.intersection(shapely.get_parts(cells), country.border)
    residents = (shapely.area(shapes) / 1e6 * country.random.uniform(50, 120, DISTRICTS)).round(-2)
    districts = gpd.GeoDataFrame(
        {"residents": residents, "province": province}, geometry=shapes, crs=CRS
    )
    districts = districts.sort_values("province", kind="stable", ignore_index=True)
    provinces = districts.dissolve("province", aggfunc="sum").reset_index(drop=True)
    provinces["code"] = [chr(ord("A") + number) for number in provinces.index]
    districts["code"] = [f"{number + 1:02d}" for number in districts.index]
    provinces["name"], districts["name"] = (
        "Province " + provinces["code"],
        "District " + districts["code"],
    )
    return provinces, districts.drop(columns="province")


def write_rasters(country: Country, folder: Path, marshes: gpd.GeoSeries) -> None:
    """Write invented climate, population and land-use rasters."""
    transform, shape = country.grid(5000)
    warmth = country.noise(shape, 9) + np.linspace(-1, 1, shape[0])[:, None]
    zones = 5 + 2 * (warmth < 0) + (country.noise(shape, 12) > 0.4)
    _write(folder / "climate.tif", zones.astype(np.uint8), transform)

    transform, shape = country.grid(500)
    people = np.exp(2.6 + 0.5 * country.noise(shape, 3)).round()
    _write(folder / "population.tif", people.astype(np.uint16), transform)

    transform, shape = country.grid(250)
    arable, forest, marsh, lake = 211, 311, 411, 512
    wetness = country.noise(shape, 2)
    cover = np.select([wetness > 2.2, wetness > 1.4, wetness < -0.5], [lake, marsh, forest], arable)
    wet = marshes.centroid[::2]
    cover[
        ((wet.y - transform.f) / transform.e).astype(int),
        ((wet.x - transform.c) / transform.a).astype(int),
    ] = marsh
    _write(folder / "land-cover.tif", cover.astype(np.uint16), transform)


def _write(path: Path, values: np.ndarray, transform: Affine) -> None:
    height, width = values.shape
    layout = {"width": width, "height": height, "count": 1, "dtype": values.dtype, "tiled": True}
    with (
        raster_environment(),
        rasterio.open(
            path, "w", crs=CRS, transform=transform, compress="deflate", **layout
        ) as file,
    ):
        file.write(values, 1)
