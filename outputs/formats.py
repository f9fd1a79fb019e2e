"""The output formats. Each is a module with `write(inventory, folder)`, imported when needed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    module: str
    writes: str
    by_default: bool = True


FORMATS = {
    "csv": Format("outputs.core_tables", "summary.json, sites.csv, regions.csv and findings.csv"),
    "tables": Format("outputs.more_tables", "double_counting.csv and the other tables"),
    "gpkg": Format("outputs.geopackage", "inventory.gpkg"),
    "maps": Format("outputs.maps.atlas", "maps/"),
}
