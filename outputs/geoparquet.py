"""geoparquet/: a file a layer, to GeoParquet 1.1."""

import json
from pathlib import Path

import pyarrow.parquet

from fleet.inventory import Inventory
from outputs.exchange_layers import GEOMETRY, Layer, exchange_layers


def write(inventory: Inventory, folder: Path) -> None:
    (folder / "geoparquet").mkdir()
    for layer in exchange_layers(inventory):
        # GeoPandas would need a long series in memory all at once, and drops field descriptions.
        schema = layer.batches.schema.with_metadata(_metadata(layer))
        path = folder / "geoparquet" / f"{layer.name}.parquet"
        with pyarrow.parquet.ParquetWriter(path, schema, compression="zstd") as file:
            for batch in layer.batches:
                file.write_batch(batch)


def _metadata(layer: Layer) -> dict[str, str]:
    """With no `crs`, the standard means longitude and latitude in WGS 84."""
    column = {"encoding": "WKB", "geometry_types": [layer.geometry_type]}
    geo = {"version": "1.1.0", "primary_column": GEOMETRY, "columns": {GEOMETRY: column}}
    return {"geo": json.dumps(geo), "description": layer.description}
