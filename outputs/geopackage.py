"""inventory.gpkg: sites, regions and land-use overlaps."""

from pathlib import Path

import geopandas as gpd
import pyogrio

from fleet.inventory import Inventory
from outputs.layers import region_layer, site_layer


def write(inventory: Inventory, folder: Path) -> None:
    sites = site_layer(inventory)
    points = gpd.GeoSeries.from_xy(sites["lon"], sites["lat"], crs=sites.crs).where(
        sites["lon"].notna()
    )
    layers = {
        "sites": sites.set_geometry(points),
        "regions": region_layer(inventory),
        "overlaps": inventory.exclusions,
    }
    for name, layer in layers.items():
        pyogrio.write_dataframe(
            layer, folder / "inventory.gpkg", layer=name, promote_to_multi=name != "sites"
        )
