"""An output folder as a styled group of layers. The styles are those in inventory.gpkg."""

from __future__ import annotations

import json
from contextlib import contextmanager
from pathlib import Path
from typing import Callable, Iterator

from qgis import utils
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from .actions import add_explain_action
from .files import GEOPACKAGE, SITES_LAYER, SUMMARY, folder_of
from .findings import findings_layer

# From the top of the map down.
LAYER_TITLES = {
    "sites": "Sites",
    "site_outlines": "Site outlines",
    "overlaps": "Overlaps",
    "regions": "Regions",
}
MARK = "reedbed/result"


class _MainThread(QObject):
    """Algorithms run on other threads, and only the main one may change the QGIS project."""

    requested = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.requested.connect(self._do)

    @pyqtSlot(object)
    def _do(self, work: Callable[[], None]) -> None:
        work()


_MAIN_THREAD = _MainThread()


@contextmanager
def replacing_layers(folder: Path, load: bool) -> Iterator[None]:
    """Close a folder's layers while the block writes there: Windows cannot replace open files.

    Layers that were open come back, however the block ends. With `load`, new results come too.
    """
    if utils.iface is None:
        yield
        return
    was_open: list[bool] = []
    finished = False

    def reopen() -> None:
        if any(was_open) or (load and finished):
            load_results(folder, zoom=not any(was_open))

    _MAIN_THREAD.requested.emit(lambda: was_open.append(_close_results(folder)))
    try:
        yield
        finished = True
    finally:
        _MAIN_THREAD.requested.emit(reopen)


def load_results(folder: Path, zoom: bool) -> None:
    """Add the group of layers at the top of the QGIS project. Empty layers are left out."""
    project = QgsProject.instance()
    layers = [
        QgsVectorLayer(f"{folder / GEOPACKAGE}|layername={name}", title, "ogr")
        for name, title in LAYER_TITLES.items()
    ]
    sites = layers[0]
    if not sites.isValid():
        return
    add_explain_action(sites)
    title = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))["title"]
    group = project.layerTreeRoot().insertGroup(0, title)
    group.setCustomProperty(MARK, True)
    for layer in [findings_layer(sites), *layers]:
        if layer is sites or layer.featureCount() > 0:
            layer.setCustomProperty(MARK, True)
            layer.setReadOnly(True)
            project.addMapLayer(layer, False)
            # Rings on many sites would hide the result, so the findings start switched off.
            group.addLayer(layer).setItemVisibilityChecked(layer in layers)
    utils.iface.setActiveLayer(sites)
    if zoom:
        utils.iface.zoomToActiveLayer()


def _close_results(folder: Path) -> bool:
    """Remove the layers that were loaded from a folder, and say whether there were any."""
    project = QgsProject.instance()
    ours = [layer for layer in project.mapLayers().values() if layer.customProperty(MARK)]
    ids = [layer.id() for layer in ours if folder_of(layer) == folder.resolve()]
    ids += [layer.id() for layer in ours if layer.customProperty(SITES_LAYER) in ids]
    project.removeMapLayers(ids)
    root = project.layerTreeRoot()
    for group in root.findGroups():
        if group.customProperty(MARK) and not group.children():
            root.removeChildNode(group)
    return bool(ids)
