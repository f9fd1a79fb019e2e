"""The output formats. Each names a function of `(inventory, folder)`, imported when needed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OutputFormat:
    """One value of `--formats`: its writer, as "module:function", and the files that it gives."""

    writer: str
    writes: str
    by_default: bool = True
    translated: bool = True
    """Whether it is in the project's language. Files that programs read stay in English."""


FORMATS = {
    "csv": OutputFormat(
        "outputs.tables.frames:write_core_tables",
        "summary.json, sites.csv, regions.csv and findings.csv",
        translated=False,
    ),
    "tables": OutputFormat(
        "outputs.tables.frames:write_more_tables",
        "double_counting.csv and tables/",
        translated=False,
    ),
    "gpkg": OutputFormat("outputs.layers.files:write_geopackage", "inventory.gpkg"),
    "maps": OutputFormat("outputs.maps.atlas:write", "maps/"),
    "html": OutputFormat("outputs.html.page:write", "report.html"),
    "pdf": OutputFormat("outputs.pdf.document:write", "report.pdf"),
    "xlsx": OutputFormat("outputs.workbook.book:write", "inventory.xlsx"),
    "grid": OutputFormat("outputs.layers.grid:write", "grid.tif", translated=False),
    "primap2": OutputFormat("outputs.tables.primap:write", "primap2/", translated=False),
    "manifest": OutputFormat("outputs.folder.manifest:write", "manifest.json", translated=False),
    "geoparquet": OutputFormat(
        "outputs.layers.files:write_geoparquet", "geoparquet/", by_default=False, translated=False
    ),
    "geojson": OutputFormat(
        "outputs.layers.files:write_geojson", "geojson/", by_default=False, translated=False
    ),
    "docx": OutputFormat("outputs.word.document:write", "report.docx", by_default=False),
}
