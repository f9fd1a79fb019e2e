"""Runs inside QGIS, and does what a user would. The tests judge what it writes to seen.json."""

import faulthandler
import json
import os
import sys
import time
import traceback
import zipfile
from pathlib import Path

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsSettings,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer, QVariant
from qgis.PyQt.QtWidgets import QPlainTextEdit, QTableWidget, QTextEdit

FOLDER = Path.cwd()
PROJECT = QgsProject.instance()
WORK = FOLDER / "my work é"
TEXT_LAYER = f"{(FOLDER / 'plants.csv').as_uri()}?type=csv&xField=lon&yField=lat&crs=EPSG:4326"
# QGIS crashes if Python frees a dialog that is still open.
WINDOWS = []
ANSWERS = {
    "SITES_SITE_ID": "Code",
    "SITES_BOD_KG_DAY": "Load",
    "SITES_BOD_KG_DAY_UNIT": "kg/d",
    "SITES_TYPE": "Process",
    "TYPES": ["Type one", "SF"],
    "COUNTRY": "DE",
    "YEARS": "2020",
    "OUTPUT": str(WORK),
}


class Log(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.lines, self.errors, self.cancel_at = [], [], cancel_at

    def setProgressText(self, text):  # noqa: N802
        self.lines.append(text)
        if self.cancel_at and text.startswith(self.cancel_at):
            self.cancel()

    def pushWarning(self, text):  # noqa: N802
        self.lines.append(text)

    def reportError(self, text, fatal=False):  # noqa: N802
        self.errors.append(text)


def wait_for(condition):
    while not condition():
        QgsApplication.processEvents()
        time.sleep(0.01)
    QgsApplication.processEvents()


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"reedbed:{name}")


def in_background(name, parameters, cancel_at=None):
    """Run an algorithm as the dialog does."""
    log, context, ended = Log(cancel_at), QgsProcessingContext(), []
    context.setProject(PROJECT)
    task = QgsProcessingAlgRunnerTask(algorithm(name), parameters, context, log)
    if not task.isCanceled():
        task.executed.connect(lambda ok, results: ended.append(results))
        QgsApplication.taskManager().addTask(task)
        wait_for(lambda: ended)
    return {"results": ended and ended[0], "log": log.lines, "errors": log.errors}


def layer(name):
    return PROJECT.mapLayersByName(name)[0]


def groups():
    found = PROJECT.layerTreeRoot().findGroups()
    return [[group.name(), [node.name() for node in group.children()]] for group in found]


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {str(p): hash(p.read_bytes()) for p in found if not p.name.endswith(("-wal", "-shm"))}


def click(target, title, feature):
    (action,) = (action for action in target.actions().actions() if action.name() == title)
    scopes = QgsExpressionContextUtils.globalProjectLayerScopes(target)
    action.run(target, feature, QgsExpressionContext(scopes))


def install():
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(os.environ["ZIP"])
    QgsSettings().sync()
    provider = QgsApplication.processingRegistry().providerById("reedbed")
    return {"algorithms": sorted(found.name() for found in provider.algorithms())}


def dialog():
    """Fill in the real dialog, over a filtered layer with unsaved edits and a selection."""
    import processing
    from processing.core.ProcessingResults import resultsList

    sites = QgsVectorLayer(TEXT_LAYER, "text", "delimitedtext")
    sites = sites.materialize(QgsFeatureRequest())
    sites.setName("plants")
    regions = QgsVectorLayer(str(FOLDER / "districts.gpkg"), "district")
    climate = QgsRasterLayer(str(FOLDER / "zones.tif"), "zones")
    PROJECT.addMapLayers([sites, regions, climate])
    sites.setSubsetString("State = 'open'")
    sites.startEditing()
    unsaved = QgsFeature(sites.fields())
    unsaved.setAttributes(["G", "Type one", 1000, "open", None, None])
    unsaved.setGeometry(QgsGeometry.fromWkt("POINT (10.7 51.7)"))
    sites.addFeature(unsaved)
    sites.selectByExpression("Code <> 'E'")
    chosen = {
        "SITES": QgsProcessingFeatureSourceDefinition(sites.id(), True),
        "REGIONS": regions.id(),
        "REGIONS_CODE": "key",
        "CLIMATE_RASTER": climate.id(),
        "CLIMATE_LEGEND": "ipcc-2019",
        "GWP": "AR4",
        "PROTEIN_KG_PERSON_YEAR": "40.5",
    }
    window = processing.createAlgorithmDialog("reedbed:assess", {**ANSWERS, **chosen, "TYPES": []})
    WINDOWS.append(window)
    window.show()
    (table,) = window.findChildren(QTableWidget)
    rows = {table.item(row, 0).text(): row for row in range(table.rowCount())}
    table.cellWidget(rows["Type one"], 2).setCurrentIndex(1)
    labels = {label: table.item(row, 1).text() for label, row in rows.items()}
    ended = []
    window.algorithmFinished.connect(lambda ok, results: ended.append(results))
    window.runButton().click()
    wait_for(lambda: ended or window.runButton().isEnabled())
    return {
        "labels": labels,
        "results": ended and ended[0],
        "log": window.findChild(QTextEdit, "txtLog").toPlainText(),
        "groups": groups(),
        "renderer": layer("Sites").renderer().type(),
        "reports": [result.filename for result in resultsList.getResults()],
    }


def clicks():
    site = next(layer("Sites").getFeatures("site_id = '=B'"))
    click(layer("Sites"), "Explain this site", site)
    pages = utils.iface.mainWindow().findChildren(QPlainTextEdit)
    finding = next(layer("Findings").getFeatures("site_id = '=B'"))
    click(layer("Findings"), "Zoom to site", finding)
    canvas = utils.iface.mapCanvas()
    return {
        "pages": [page.toPlainText() for page in pages],
        "centre": [canvas.center().x(), canvas.center().y()],
        "scale": canvas.scale(),
    }


def cancel():
    before = files(WORK)
    # At the first file. A second process may have drawn the maps by the time they are announced.
    outcome = in_background("assess", {**ANSWERS, "SITES": layer("plants").id()}, "Writing ")
    return {**outcome, "before": before, "after": files(WORK), "groups": groups()}


def failure():
    before = (WORK / "reedbed.toml").read_bytes()
    text = QgsVectorLayer(TEXT_LAYER, "text", "delimitedtext")
    PROJECT.addMapLayer(text)
    outcome = in_background("assess", {**ANSWERS, "SITES": text.id(), "SITES_BOD_KG_DAY": "State"})
    return {**outcome, "project_kept": (WORK / "reedbed.toml").read_bytes() == before}


def copies():
    """Save layers of several kinds, as `assess` does."""
    from reedbed_qgis.inputs import RasterInput, VectorInput

    def save(name, vector, fields=()):
        source = QgsProcessingFeatureSource(vector, context)
        return VectorInput(source, vector, True, fields).saved(FOLDER / "copies" / name, Log())

    context = QgsProcessingContext()
    context.setInvalidGeometryCheck(QgsFeatureRequest.GeometryAbortOnInvalid)
    plain, filtered, edited, computed = (QgsVectorLayer("districts.gpkg") for _ in range(4))
    filtered.setSubsetString("key = '02'")
    computed.addExpressionField("'no. ' || key", QgsField("label", QVariant.String))
    edited.startEditing()
    edited.changeGeometry(1, QgsGeometry.fromWkt("POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))"))
    QgsVectorFileWriter.writeAsVectorFormat(
        plain, "db.sqlite", "utf-8", plain.crs(), "SQLite", datasourceOptions=["SPATIALITE=YES"]
    )
    database = QgsVectorLayer("dbname='db.sqlite' table=\"db\" (geometry)", "db", "spatialite")
    masked = QgsRasterLayer("zones.tif")
    masked.dataProvider().setUserNoDataValue(1, [QgsRasterRange(6, 6)])
    saved = {
        "plain": save("plain", plain),
        "by_fid": save("by_fid", plain, ["fid"]),
        "filtered": save("filtered", filtered),
        "computed": save("computed", computed),
        "edited": save("edited", edited),
        "database": save("database", database),
        "masked": RasterInput(masked).saved(FOLDER / "copies" / "masked", Log()),
    }
    edited.rollBack()
    return saved


def reopen():
    before = layer("Findings").featureCount()
    layer("plants").rollBack()
    PROJECT.write(str(FOLDER / "saved.qgs"))
    PROJECT.clear()
    PROJECT.read(str(FOLDER / "saved.qgs"))
    return {"before": before, "after": layer("Findings").featureCount()}


def batch_and_model():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    batch = BatchAlgorithmDialog(algorithm("assess").create(), utils.iface.mainWindow())
    model = QgsProcessingModelAlgorithm()
    model.addChildAlgorithm(QgsProcessingModelChildAlgorithm("reedbed:assess"))
    step = ModelerParametersDialog(algorithm("assess").create(), model)
    WINDOWS.extend([batch, model, step])
    return {
        "batch": [w.parameterDefinition().name() for w in batch.mainWidget().wrappers[0] if w],
        "model": list(step.createAlgorithm().parameterSources()),
    }


def set_up():
    """A wheel with no dependencies stands in for the engine's, so nothing is downloaded."""
    from processing.core.ProcessingConfig import ProcessingConfig
    from reedbed_qgis import bundle, engine

    stand_in = FOLDER / "stand_in-1-py3-none-any.whl"
    with zipfile.ZipFile(stand_in, "w") as wheel:
        wheel.writestr("stand_in.py", "def main(): pass")
        for name, text in {
            "METADATA": "Metadata-Version: 2.1\nName: stand_in\nVersion: 1\n",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "entry_points.txt": "[console_scripts]\nreedbed = stand_in:main\n",
            "RECORD": "",
        }.items():
            wheel.writestr(f"stand_in-1.dist-info/{name}", text)
    packed, bundle.wheel = bundle.wheel().name, lambda: stand_in
    del os.environ["REEDBED"]
    seen = {
        "wheel": packed,
        "no_engine": in_background("check", {"PROJECT": "reedbed.toml", "FINDINGS": "memory:"}),
        "unasked": in_background("setup", {}),
        "no_python": in_background("setup", {"AGREE": True, "PYTHON": str(FOLDER / "plants.csv")}),
        "agreed": in_background("setup", {"AGREE": True, "PYTHON": os.environ["ENGINE_PYTHON"]}),
        "located": [engine.located()],
    }
    os.environ["REEDBED"] = "by the variable"
    seen["located"].append(engine.located())
    ProcessingConfig.setSettingValue(engine.SETTING, "plants.csv")
    seen["located"].append(engine.located())
    ProcessingConfig.setSettingValue(engine.SETTING, "")
    return seen


def uninstall():
    utils.unloadPlugin("reedbed_qgis")
    return {"left": QgsApplication.processingRegistry().providerById("reedbed") is not None}


def play():
    faulthandler.enable(sys.__stderr__)
    seen, uncaught = {}, []
    # QGIS would show these in a window, and wait for a click.
    sys.excepthook = lambda *error: uncaught.append("".join(traceback.format_exception(*error)))
    scenes = (
        install,
        dialog,
        clicks,
        cancel,
        failure,
        copies,
        reopen,
        batch_and_model,
        set_up,
        uninstall,
    )
    for scene in scenes:
        try:
            seen[scene.__name__] = scene()
        except Exception:
            uncaught.append(traceback.format_exc())
        if uncaught:
            seen[scene.__name__] = {"traceback": "\n".join(uncaught)}
            uncaught.clear()
    (FOLDER / "seen.json").write_text(json.dumps(seen, default=str, indent=1), encoding="utf-8")
    QgsSettings().sync()
    os._exit(0)


QTimer.singleShot(0, play)
