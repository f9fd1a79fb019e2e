"""The output formats. Each is a module with `write(inventory, folder)`, imported when needed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    module: str
    writes: str
    by_default: bool = True


FORMATS = {
    "csv": Format("outputs.core_tables", "summary.json, sites.csv, regions.csv and findings.csv"),
    "tables": Format("outputs.more_tables", "double_counting.csv and tables/"),
    "gpkg": Format("outputs.geopackage", "inventory.gpkg"),
    "maps": Format("outputs.maps.atlas", "maps/"),
    "html": Format("outputs.web.page", "report.html"),
    "pdf": Format("outputs.brief.document", "report.pdf"),
    "xlsx": Format("outputs.workbook.book", "inventory.xlsx"),
    "grid": Format("outputs.grid", "grid.tif"),
    "primap2": Format("outputs.primap", "primap2/"),
    "manifest": Format("outputs.manifest", "manifest.json"),
    "geoparquet": Format("outputs.geoparquet", "geoparquet/", by_default=False),
    "geojson": Format("outputs.geojson", "geojson/", by_default=False),
}
