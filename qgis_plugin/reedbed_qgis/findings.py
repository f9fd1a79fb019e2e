"""Findings as a layer: a row for each, with a point where its site has one."""

from __future__ import annotations

import csv
from typing import Any, Iterable, Iterator, Mapping

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsProject,
    QgsRendererCategory,
    QgsVectorLayer,
)

from .actions import add_explain_action, add_zoom_action
from .files import FINDINGS, SITES_LAYER, folder_of

COLUMNS = {
    "severity": "string",
    "site_id": "string",
    "message": "string",
    "code": "string",
    "file": "string",
    "row": "integer",
}
RING_COLOURS = {"error": "#c1121f", "warning": "#b5179e", "note": "#6c757d"}


def empty_layer() -> QgsVectorLayer:
    """Make a styled layer for findings."""
    fields = "&".join(f"field={name}:{kind}(0)" for name, kind in COLUMNS.items())
    layer = QgsVectorLayer(f"Point?crs=EPSG:4326&{fields}", "Findings", "memory")
    style_findings(layer)
    return layer


def style_findings(layer: QgsVectorLayer) -> None:
    """Ring each site that has an error or a warning. Notes are there, switched off."""
    categories = []
    for severity, colour in RING_COLOURS.items():
        ring = {"color": "0,0,0,0", "outline_color": colour, "outline_width": "0.4", "size": "4"}
        symbol = QgsMarkerSymbol.createSimple(ring)
        categories.append(QgsRendererCategory(severity, symbol, severity, severity != "note"))
    layer.setRenderer(QgsCategorizedSymbolRenderer("severity", categories))
    layer.setDisplayExpression('"message"')
    add_zoom_action(layer)


def finding_features(
    findings: Iterable[Mapping[str, Any]], places: Mapping[str, QgsGeometry]
) -> Iterator[QgsFeature]:
    """Make a feature of each finding, at the place of its site."""
    for finding in findings:
        feature = QgsFeature()
        values = {**finding, "row": int(finding["row"] or 0)}
        feature.setAttributes([values[name] or None for name in COLUMNS])
        if finding["site_id"] in places:
            feature.setGeometry(places[finding["site_id"]])
        yield feature


def findings_layer(sites: QgsVectorLayer) -> QgsVectorLayer:
    """Make the layer of findings that goes with a layer of results."""
    layer = empty_layer()
    layer.setCustomProperty(SITES_LAYER, sites.id())
    # QGIS need not warn that it is temporary, as it is filled again when the project opens.
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    add_explain_action(layer)
    _fill(layer, sites)
    return layer


def refill_findings(*_: object) -> None:
    """Fill the layers of findings in a QGIS project that has just been opened."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        sites = project.mapLayer(layer.customProperty(SITES_LAYER) or "")
        if sites is not None and layer.featureCount() == 0:
            _fill(layer, sites)


def _fill(layer: QgsVectorLayer, sites: QgsVectorLayer) -> None:
    folder = folder_of(sites)
    if folder is None or not (folder / FINDINGS).is_file():
        return
    with (folder / FINDINGS).open(encoding="utf-8-sig", newline="") as file:
        findings = list(csv.DictReader(file))
    places = _places(sites)
    for finding in findings:
        # The CSV file puts an apostrophe before text that a spreadsheet would take for a formula.
        if finding["site_id"] not in places and finding["site_id"].startswith("'"):
            finding["site_id"] = finding["site_id"][1:]
    layer.dataProvider().addFeatures(list(finding_features(findings, places)))
    layer.updateExtents()


def _places(sites: QgsVectorLayer) -> dict[str, QgsGeometry]:
    request = QgsFeatureRequest().setSubsetOfAttributes(["site_id"], sites.fields())
    return {site["site_id"]: site.geometry() for site in sites.getFeatures(request)}
