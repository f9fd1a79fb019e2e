"""The files behind layers, and those of an output folder that the plug-in reads."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsMapLayer, QgsProcessingUtils, QgsProviderRegistry

GEOPACKAGE = "inventory.gpkg"
SUMMARY = "summary.json"
FINDINGS = "findings.csv"
REPORT = "report.html"
# On a layer of findings, this property holds the id of the layer of their sites.
SITES_LAYER = "reedbed/sites"


def file_of(layer: QgsMapLayer) -> Path | None:
    """Give the file that a layer reads, if it is one on this computer."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    return path if path.is_file() and not parts.get("vsiPrefix") else None


def folder_of(layer: QgsMapLayer) -> Path | None:
    """Give the output folder that a layer of results comes from."""
    file = file_of(layer)
    return file and file.resolve().parent


def is_temporary(path: Path) -> bool:
    """Say whether QGIS will delete a file or folder when it closes."""
    return Path(QgsProcessingUtils.tempFolder()).resolve() in path.resolve().parents
