"""The layers that the GeoPackage, GeoParquet and GeoJSON all hold, as Arrow tables in WGS 84."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain

import pandas as pd
import pyarrow as pa
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from fleet.inventory import Inventory
from fleet.tables import REGIONS
from gis.core.arrays import Shapes
from gis.geometry.repair import is_polygon, keep
from outputs.layers.frames import region_layer
from outputs.tables.columns import EXCLUSION_FIELDS, SITES_CSV
from outputs.tables.frames import site_table

GEOMETRY = "geometry"
# GDAL reads a field's description from this key.
DESCRIPTION_KEY = "GDAL:OGR:comment"
ROWS_PER_PART = 100_000
# About 16 MB a level.
MOST_REPEATED_VERTICES = 1_000_000
OUTLINE_FIELDS = ["site_id", "name", "type", "area_m2"]


@dataclass(frozen=True)
class Layer:
    """One output layer, in a form that every GIS format can be written from."""

    name: str
    description: str
    geometry_type: str
    batches: pa.RecordBatchReader
    """The features, to be read once, with WKB in the column GEOMETRY."""


def exchange_layers(inventory: Inventory) -> Iterator[Layer]:
    """Every layer, with the same fields and geometry type whether or not it has features."""
    yield _sites(inventory)
    yield _site_outlines(inventory)
    yield _regions(inventory)
    yield _layer(
        "overlaps",
        "Ground under treatment wetlands that a land-use map calls wetland. Filter by "
        "land_use_map and by year. No two polygons then overlap, so the land-use sector can "
        "subtract them as they are.",
        "MultiPolygon",
        [_as_arrow(*_apart(inventory.exclusions), EXCLUSION_FIELDS.__getitem__)],
    )


@contextmanager
def gdal_errors_as_os_errors() -> Iterator[None]:
    """So that a full disk is reported as it is for every other output."""
    try:
        yield
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error


def _sites(inventory: Inventory) -> Layer:
    def part(start: int) -> pa.Table:
        table = site_table(inventory, inventory.site_years[start : start + ROWS_PER_PART])
        points = shapely.points(table["lon"].to_numpy(), table["lat"].to_numpy())
        return _as_arrow(table, keep(points, table["lon"].notna().to_numpy()), SITES_CSV.meaning)

    return _layer(
        "sites",
        "A point for each site and year: filter by year before summing. A site with no usable "
        "location has a row and no point.",
        "Point",
        map(part, range(0, max(len(inventory.site_years), 1), ROWS_PER_PART)),
    )


def _site_outlines(inventory: Inventory) -> Layer:
    drawn = inventory.sites[is_polygon(inventory.sites.geometry.to_numpy())]
    return _layer(
        "site_outlines",
        "Each site that was given as a polygon, once. Join to sites by site_id.",
        "MultiPolygon",
        [_as_arrow(*_apart(drawn[[*OUTLINE_FIELDS, GEOMETRY]]), SITES_CSV.meaning)],
    )


def _regions(inventory: Inventory) -> Layer:
    table, shapes = _apart(region_layer(inventory))
    last = inventory.years[-1]
    earlier = (table["year"] != last).to_numpy()
    repeated = pd.Series(shapely.get_num_coordinates(shapes) * earlier)
    by_level = repeated.groupby(table["level"].to_numpy()).sum()
    heavy = by_level.index[by_level > MOST_REPEATED_VERTICES]
    shapes[earlier & table["level"].isin(heavy).to_numpy()] = None
    description = "A row for each level, region and year: filter by level and year before summing."
    if len(heavy):
        description += (
            f" To keep the file small, only {last} has polygons for {', '.join(heavy)}: join "
            "earlier years by level and code."
        )
    part = _as_arrow(table, shapes, REGIONS.meaning)
    return _layer("regions", description, "MultiPolygon", [part])


def _layer(name: str, description: str, geometry_type: str, parts: Iterable[pa.Table]) -> Layer:
    rest = iter(parts)
    first = next(rest)
    batches = (batch for part in chain([first], rest) for batch in part.to_batches())
    reader = pa.RecordBatchReader.from_batches(first.schema, batches)
    return Layer(name, description, geometry_type, reader)


def _apart(layer: pd.DataFrame) -> tuple[pd.DataFrame, Shapes]:
    return pd.DataFrame(layer.drop(columns=GEOMETRY)), layer[GEOMETRY].to_numpy().copy()


def _as_multipolygons(shapes: Shapes) -> Shapes:
    """Outer rings run anticlockwise, as GeoJSON demands. Points are left as they are."""
    result = shapely.orient_polygons(shapes)
    single = shapely.get_type_id(result) == shapely.GeometryType.POLYGON
    if single.any():
        result[single] = shapely.multipolygons(result[single][:, None])
    return result


def _as_arrow(table: pd.DataFrame, shapes: Shapes, describe: Callable[[str], str]) -> pa.Table:
    columns = [_plain(column) for _, column in table.items()]
    fields = [
        pa.field(name, column.type, metadata={DESCRIPTION_KEY: describe(name)})
        for name, column in zip(table, columns, strict=True)
    ]
    return pa.table(
        [*columns, pa.array(shapely.to_wkb(_as_multipolygons(shapes)), pa.binary())],
        schema=pa.schema([*fields, pa.field(GEOMETRY, pa.binary())]),
    )


def _plain(column: pd.Series) -> pa.Array:
    """One of four types that every GIS reads, whatever values the column happens to hold."""
    plain = {"b": pa.bool_(), "i": pa.int32(), "u": pa.int32(), "f": pa.float64()}
    if column.dtype.kind in plain:
        return pa.array(column, from_pandas=True).cast(plain[column.dtype.kind])
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        return _plain(pd.Series(column.cat.categories, dtype="str")).take(
            pa.array(codes, mask=codes < 0)
        )
    text = column.astype("str")
    return pa.array(text.mask(text == ""), from_pandas=True).cast(pa.string())
