"""What one land-use map shows under given ground and points."""

from dataclasses import dataclass
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from fleet.land_use.legends import LAND_CATEGORIES
from fleet.land_use.maps import LandMap, LandPolygons
from gis.core.arrays import Floats, Shapes
from gis.crs.transform import WGS84, move_points, reproject
from gis.geometry.antimeridian import split_at_antimeridian
from gis.geometry.ellipsoid import inner_points
from gis.geometry.join import containing
from gis.geometry.overlay import common_pieces, overlapping_pairs
from gis.geometry.repair import only_polygons, valid_polygons
from gis.raster.grid import Raster
from gis.raster.sample import sample
from gis.raster.tiles import Cells, reduce_cells
from gis.raster.zonal import class_shares
from gis.read.cells import as_codes

# A smaller share is rounding, as where a site only touches a wetland.
SLIVER_SHARE = 1e-9


@dataclass(frozen=True)
class Cover:
    """What one land-use map shows under each face."""

    classes: pd.DataFrame
    """`face`, `land_class`, `land_category` (missing unless wetland) and `share` of the face."""
    checked: Floats
    """The share of each face that the map has data for."""


def cover_of_faces(land: LandMap, faces: gpd.GeoSeries) -> Cover:
    """Find the share of each face that each of the map's classes covers."""
    if isinstance(land.layer, Raster):
        found = class_shares(land.layer, faces)
        classes = found.assign(face=found["polygon"], land_class=as_codes(found["value"]))
        classes = classes[classes["land_class"].map(land.legend.is_data).astype(bool)]
        checked = np.bincount(classes["face"], classes["share"], len(faces)).astype(float)
    else:
        shapes = reproject(faces, land.layer.features.crs).to_numpy()
        wet = _polygon_pieces(land, land.layer, shapes)
        classes = pd.concat([wet, _dry_classes(land, land.layer, shapes, wet["face"])])
        checked = _share_within(shapes, land.layer.extent)
    classes = classes.loc[classes["share"] > SLIVER_SHARE, ["face", "land_class", "share"]]
    return Cover(classes.assign(land_category=categories(land, classes["land_class"])), checked)


def cover_of_points(land: LandMap, lon: Floats, lat: Floats) -> Cover:
    """Each point counts as a face that lies wholly in one class."""
    if isinstance(land.layer, Raster):
        found = as_codes(sample(land.layer, lon, lat))
        checked = found.map(land.legend.is_data, na_action="ignore").eq(True).to_numpy()
    else:
        features = _by_precedence(land, land.layer.features)
        position = containing(lon, lat, features.geometry)
        found = features["land_class"].reindex(position).reset_index(drop=True)
        checked = shapely.intersects_xy(
            land.layer.extent, *move_points(lon, lat, WGS84, features.crs)
        )
    found = found[checked & found.notna()]
    columns = {"face": found.index, "land_class": found, "share": 1.0}
    return Cover(pd.DataFrame(columns).assign(land_category=categories(land, found)), checked * 1.0)


def wetland_shapes(land: LandMap, faces: gpd.GeoSeries) -> gpd.GeoDataFrame:
    """The wetland within each `face`, by `land_category`, in degrees."""
    if isinstance(land.layer, Raster):
        crs, pieces = land.layer.crs, _wetland_cells(land, land.layer, faces)
    else:
        crs = land.layer.features.crs
        pieces = _polygon_pieces(land, land.layer, reproject(faces, crs).to_numpy())
    pieces = pieces.assign(land_category=categories(land, pieces["land_class"]))
    united = pieces.groupby(["face", "land_category"])["shape"].agg(
        lambda parts: shapely.union_all(parts.to_numpy())
    )
    shapes = united.to_numpy(dtype=object)
    shapes = split_at_antimeridian(shapes) if crs.is_geographic else shapes
    own_face = reproject(faces, crs).to_numpy()[united.index.get_level_values("face").to_numpy(int)]
    within = gpd.GeoSeries(only_polygons(shapely.intersection(shapes, own_face)), crs=crs)
    in_degrees, _ = valid_polygons(reproject(within, WGS84).to_numpy())
    wetland = gpd.GeoDataFrame(united.index.to_frame(index=False), geometry=in_degrees, crs=WGS84)
    return wetland[shapely.area(within.to_numpy()) > SLIVER_SHARE * shapely.area(own_face)]


def categories(land: LandMap, classes: pd.Series) -> pd.Series:
    """Turn a map's classes into land categories; missing for those that are not wetland."""
    known = {name: land.legend.category(name) for name in classes.dropna().unique()}
    return classes.map(known).astype(pd.CategoricalDtype(LAND_CATEGORIES))


def _by_precedence(land: LandMap, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Where a map's polygons overlap, wetland wins, in the order of LAND_CATEGORIES."""
    ranked = features.assign(category=categories(land, features["land_class"]))
    return ranked.sort_values(["category", "land_class"], ignore_index=True)


def _polygon_pieces(land: LandMap, layer: LandPolygons, shapes: Shapes) -> pd.DataFrame:
    features = _by_precedence(land, layer.features).dropna(subset="category")
    face, polygon, pieces = common_pieces(shapes, features.geometry.to_numpy())
    # A face's pieces are in order of precedence, so a later one gives way to an earlier.
    crowded = np.flatnonzero(np.bincount(face)[face] > 1)
    for earlier, later in zip(*overlapping_pairs(pieces[crowded]), strict=True):
        pieces[crowded[later]] = pieces[crowded[later]] - pieces[crowded[earlier]]
    share = shapely.area(pieces) / shapely.area(shapes)[face]
    classes = features["land_class"].take(polygon).array
    found = pd.DataFrame({"face": face, "land_class": classes, "share": share, "shape": pieces})
    return found[share > SLIVER_SHARE]


def _dry_classes(
    land: LandMap, layer: LandPolygons, shapes: Shapes, wet: pd.Series
) -> pd.DataFrame:
    """A face with no wetland takes the class at a point inside it, which needs no overlay."""
    features = _by_precedence(land, layer.features)
    features = features[features["category"].isna() & features["land_class"].notna()]
    polygons, dry = features.geometry.to_numpy(), np.setdiff1d(np.arange(len(shapes)), wet)
    face, polygon = shapely.STRtree(polygons).query(shapes[dry])
    near, face = np.unique(dry[face], return_inverse=True)
    x, y = inner_points(shapes[near])
    inside = shapely.intersects_xy(polygons[polygon], x[face], y[face])
    first = pd.Series(polygon[inside]).groupby(near[face[inside]]).min()
    classes = features["land_class"].take(first).array
    return pd.DataFrame({"face": first.index, "land_class": classes, "share": 1.0})


def _share_within(shapes: Shapes, extent: shapely.Polygon) -> Floats:
    (west, south, east, north), bounds = extent.bounds, shapely.bounds(shapes).T
    inside = (bounds[0] >= west) & (bounds[1] >= south) & (bounds[2] <= east) & (bounds[3] <= north)
    share = inside.astype(float)
    rest = shapes[~inside]
    share[~inside] = np.nan_to_num(
        shapely.area(shapely.intersection(rest, extent)) / shapely.area(rest)
    )
    return share


def _wetland_cells(land: LandMap, raster: Raster, faces: gpd.GeoSeries) -> pd.DataFrame:
    wetland = pd.to_numeric(pd.Series(list(land.legend.wetland)), errors="coerce").to_numpy()
    chosen = reduce_cells(raster, faces, partial(_cells_among, values=wetland))
    face, column, row, value = np.hstack([np.zeros((4, 0)), *chosen])
    corners = raster.from_cells(column[:, None] + [0, 1, 1, 0], row[:, None] + [0, 0, 1, 1])
    squares = shapely.polygons(np.stack(corners, axis=-1))
    classes = as_codes(value)
    return pd.DataFrame({"face": face.astype(int), "land_class": classes, "shape": squares})


def _cells_among(cells: Cells, values: Floats) -> Floats:
    among = np.isin(cells.value, values)
    return np.array([cells.polygon, cells.column, cells.row, cells.value])[:, among]
