"""Each register row's geometry, coordinates and area, in WGS 84."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn
from fleet.register.values import parse
from gis.core.arrays import Floats, Mask
from gis.core.findings import Findings, FindingType, InputError
from gis.crs.guess import crs_advice
from gis.crs.transform import MISSING_CRS, WGS84, reproject
from gis.geometry.ellipsoid import area_m2, inner_points
from gis.geometry.repair import is_polygon, keep, only_polygons
from gis.read.numbers import IN_DOUBT
from gis.read.shapes import clean_shapes
from gis.read.table import Table

NO_VALID_COORDINATES = FindingType(
    "error", "no-usable-coordinates", "No site has usable coordinates"
)


def read_footprints(
    table: Table, matched: dict[str, MappedColumn], mapped_xy: bool, findings: Findings
) -> pd.DataFrame:
    """`geometry`, `lon`, `lat`, `polygon_area_m2`, and the coordinates `as_given` for messages.

    A layer's own geometry is used unless the project file maps x and y.
    """
    if table.geometry is not None and not mapped_xy and table.geometry.notna().any():
        stored, as_given = table.geometry, pd.Series(index=table.cells.index, dtype="str")
    elif "x" not in matched and "y" not in matched:
        return _nowhere(table.cells.index)
    else:
        stored, as_given = _points(table, matched, findings)
    x, y, _, _ = shapely.bounds(stored.to_numpy()).T
    as_given = as_given.mask(as_given.isna() & np.isfinite(x), _as_text(x) + ", " + _as_text(y))
    at_origin = (x == 0) & (y == 0) & (shapely.area(stored.to_numpy()) == 0)
    shapes = reproject(clean_shapes(table, stored.mask(at_origin), findings), WGS84).to_numpy()
    shapes = np.where(is_polygon(polygons := only_polygons(shapes)), polygons, shapes)
    lon, lat = inner_points(shapes)
    on_earth = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
    polygonal = is_polygon(shapes) & on_earth
    shapes[~polygonal] = shapely.points(lon[~polygonal], lat[~polygonal])
    shapes[~on_earth], lon[~on_earth], lat[~on_earth] = None, np.nan, np.nan
    _refuse_if_none_on_earth(table, as_given[as_given.notna() & ~at_origin], on_earth, y, findings)
    measured_m2 = area_m2(gpd.GeoSeries(keep(shapes, polygonal), crs=WGS84))
    columns = {"lon": lon, "lat": lat, "polygon_area_m2": measured_m2, "as_given": as_given}
    return pd.DataFrame({"geometry": shapes, **columns}, index=table.cells.index)


def _nowhere(index: pd.Index) -> pd.DataFrame:
    numbers = dict.fromkeys(["lon", "lat", "polygon_area_m2"], np.nan)
    shapes, as_given = np.full(len(index), None), pd.Series(index=index, dtype="str")
    return pd.DataFrame({"geometry": shapes, **numbers, "as_given": as_given}, index)


def _refuse_if_none_on_earth(
    table: Table, given: pd.Series, on_earth: Mask, y: Floats, findings: Findings
) -> None:
    """One mistyped place is a finding. Several, with none right, is a wrong column or setting."""
    if on_earth[table.cells.index.get_indexer(given.index)].any() or len(given) < 2:
        return
    if np.isnan(y).all():
        cause = "Write them as numbers or as 45°30'15\"N, or correct `columns.x` and `columns.y`."
    elif np.nanmax(np.abs(y)) <= 180:
        cause = "Latitude and longitude look swapped: exchange `columns.x` and `columns.y`."
    else:
        cause = "Check this file's `crs`."
    message = f"none of its coordinates, such as ({given.iloc[0]}), is a place on Earth. {cause}"
    findings.add(NO_VALID_COORDINATES, message, file=table.name)


def _as_text(numbers: np.ndarray) -> pd.api.extensions.ExtensionArray:
    return pd.array(pa.array(numbers.round(6)).cast(pa.large_string()), dtype="str")


def _points(
    table: Table, matched: dict[str, MappedColumn], findings: Findings
) -> tuple[gpd.GeoSeries, pd.Series]:
    index = table.cells.index
    axes, texts = [], []
    for name in ("x", "y"):
        mapped = matched.get(name) or MappedColumn(column=table.require(name, f"columns.{name}"))
        parsed = parse(table, SITE_COLUMNS[name], mapped)
        # A mistyped coordinate costs one site its place, but a doubtful comma would move them all.
        in_doubt = parsed.problems[parsed.problems == IN_DOUBT]
        table.accept(mapped.column, type(parsed)(parsed.values, in_doubt), findings, "")
        axes.append(parsed.values)
        texts.append(table.text(mapped.column))
    points = gpd.GeoSeries.from_xy(*axes, index=index).mask(axes[0].isna() | axes[1].isna())
    as_given = texts[0].fillna("blank") + ", " + texts[1].fillna("blank")
    return points, as_given.mask(texts[0].isna() & texts[1].isna())


@contextmanager
def naming_likely_system(
    table: Table, matched: Mapping[str, MappedColumn], country: str | None
) -> Iterator[None]:
    """Adds to the error for a missing system the one that would put the sites in the country."""
    try:
        yield
    except InputError as error:
        first, *others = error.findings
        if country is None or first.code != MISSING_CRS.code:
            raise
        if table.geometry is not None and table.geometry.notna().any():
            x, y, _, _ = shapely.bounds(table.geometry.to_numpy()).T
        else:
            x, y = (parse(table, SITE_COLUMNS[a], matched[a]).values.to_numpy() for a in "xy")
        if not (advice := crs_advice(x, y, country)):
            raise
        problem = first.message.partition(" Set ")[0]
        message = f"{problem} Set this file's `crs` in the project file. {advice}"
        raise InputError([first._replace(message=message), *others]) from None
