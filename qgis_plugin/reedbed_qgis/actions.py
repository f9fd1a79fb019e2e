"""What a click on a site or a finding does.

An action is Python code that QGIS fills in and runs. Only the ids of the layer and the feature are
filled in, so no text from a register can become code.
"""

from __future__ import annotations

from qgis import utils
from qgis.core import (
    QgsAction,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QApplication, QDialog, QPlainTextEdit, QVBoxLayout

from .algorithms.explain import explanation
from .files import SITES_LAYER, folder_of

SITE_SCALE = 10_000


def add_explain_action(layer: QgsVectorLayer) -> None:
    """Let the user click a site to see how its result was reached."""
    action = _added(layer, "Explain this site", explain_site.__name__)
    layer.actions().setDefaultAction("Canvas", action.id())


def add_zoom_action(layer: QgsVectorLayer) -> None:
    """Put a button that zooms to the site on each row of the attribute table."""
    _added(layer, "Zoom to site", zoom_to_site.__name__)
    table = layer.attributeTableConfig()
    table.setActionWidgetVisible(True)
    table.setActionWidgetStyle(table.ActionWidgetStyle.ButtonList)
    *fields, buttons = table.columns()
    buttons.width = 230
    for column in fields:
        column.width = 600 if column.name == "message" else column.width
    table.setColumns([buttons, *fields])
    layer.setAttributeTableConfig(table)


def _added(layer: QgsVectorLayer, title: str, function: str) -> QgsAction:
    code = f"from {__name__} import {function}\n{function}('[% @layer_id %]', [% $id %])"
    scopes = {"Canvas", "Feature"}
    action = QgsAction(QgsAction.ActionType.GenericPython, title, code, "", False, title, scopes)
    layer.actions().addAction(action)
    return action


def zoom_to_site(layer_id: str, feature_id: int) -> None:
    """Centre the map on a finding's site, close enough to see it."""
    layer = QgsProject.instance().mapLayer(layer_id)
    if not layer.getFeature(feature_id).hasGeometry():
        _tell("This finding has no place on the map.")
        return
    canvas = utils.iface.mapCanvas()
    canvas.panToFeatureIds(layer, [feature_id])
    canvas.zoomScale(SITE_SCALE)
    canvas.flashFeatureIds(layer, [feature_id])


def explain_site(layer_id: str, feature_id: int) -> None:
    """Open a window with the site's result, step by step."""
    project = QgsProject.instance()
    layer = project.mapLayer(layer_id)
    feature = layer.getFeature(feature_id)
    site_id = feature["site_id"]
    year = feature["year"] if "year" in layer.fields().names() else None
    folder = folder_of(project.mapLayer(layer.customProperty(SITES_LAYER) or "") or layer)
    if not site_id or folder is None:
        _tell("This is not about one site." if folder else "The results are no longer there.")
        return
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        _show(f"Site {site_id}", explanation(folder, site_id, year, QgsProcessingFeedback()))
    except QgsProcessingException as error:
        _show("Reedbed", str(error))
    finally:
        QApplication.restoreOverrideCursor()


def _tell(message: str) -> None:
    utils.iface.messageBar().pushInfo("Reedbed", message)


def _show(title: str, text: str) -> None:
    window = QDialog(utils.iface.mainWindow())
    window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    window.setWindowTitle(title)
    page = QPlainTextEdit(text)
    page.setReadOnly(True)
    page.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    QVBoxLayout(window).addWidget(page)
    window.resize(page.fontMetrics().horizontalAdvance("m") * 88, 640)
    window.show()
