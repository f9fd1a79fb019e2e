"""One layer's features as a frame, with each value as the file stores it."""

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gis.core.crs_names import crs_named
from gis.read.frames import LARGEST_EXACT_FLOAT, plain_frame
from gis.read.geojson import stored_properties
from gis.read.wkb import shapes_of


def read_features(dataset: Path, layer: str | int, encoding: str | None, key: str) -> pd.DataFrame:
    """Read a whole layer. Given a `key`, the features' numbers are the index, under that name.

    pyogrio's own frames would turn the text "12.10" into 12.1 in a column of numbers and text,
    and round 64-bit integers in a column with a null.
    """
    stated, numbers, shapes, fields = pyogrio.raw.read(
        dataset,
        layer=layer,
        encoding=encoding,
        force_2d=True,
        return_fids=bool(key),
        datetime_as_string=True,
    )
    names = list(stated["fields"])
    frame = pd.DataFrame(dict(enumerate(fields))).set_axis(names, axis="columns")
    for position, (name, dtype) in enumerate(zip(names, stated["dtypes"], strict=True)):
        cells = fields[position]
        if cells.dtype.kind == "f" and dtype == "int64" and _may_be_rounded(cells):
            _, exact = pyogrio.read_arrow(dataset, layer=layer, columns=[name], read_geometry=False)
            frame.isetitem(position, plain_frame(exact)[name])
    subtypes = zip(names, stated["ogr_subtypes"], strict=True)
    mixed = [name for name, subtype in subtypes if subtype == "OFSTJSON"]
    if mixed and dataset.suffix == ".json":
        frame = frame.assign(**stored_properties(dataset.read_bytes(), mixed, len(frame)))
    if shapes is not None:
        geometry = shapely.from_wkb(shapes, on_invalid="fix")
        frame = gpd.GeoDataFrame(frame, geometry=geometry, crs=layer_crs(dataset, layer, stated))
    return frame.set_axis(pd.Index(numbers, name=key)) if key else frame


def stream_features(dataset: Path, layer: str | int, batch_size: int) -> gpd.GeoDataFrame:
    """Read a layer of plain fields in batches, which is quicker and lets other threads run."""
    with pyogrio.open_arrow(dataset, layer=layer, batch_size=batch_size, use_pyarrow=True) as (
        stated,
        reader,
    ):
        column, fields, shapes = stated["geometry_name"] or "wkb_geometry", [], []
        for batch in reader:
            fields.append(batch.drop_columns(column))
            shapes.append(shapes_of(batch[column]))
        frame = plain_frame(pa.Table.from_batches(fields))
    return gpd.GeoDataFrame(
        frame, geometry=np.concatenate(shapes), crs=layer_crs(dataset, layer, stated)
    )


def layer_crs(dataset: Path, layer: str | int, stated: dict[str, Any]) -> CRS | None:
    """Give a layer's system: by its code, or as the file spells it out if the code is too new."""
    try:
        return crs_named(stated["crs"]) if stated["crs"] else None
    except CRSError:
        with pyogrio.open_arrow(dataset, layer=layer, columns=[], use_pyarrow=True) as (_, reader):
            about = [(f.metadata or {}).get(b"ARROW:extension:metadata") for f in reader.schema]
        for text in filter(None, about):
            return CRS.from_user_input(json.loads(text).get("crs", stated["crs"]))
        raise


def _may_be_rounded(numbers: np.ndarray) -> bool:
    return bool((np.abs(numbers) >= LARGEST_EXACT_FLOAT).any())
