"""reedbed:run"""

from __future__ import annotations

import json
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)

from .. import engine
from ..files import GEOPACKAGE, REPORT, SUMMARY, is_temporary
from ..results import LAYER_TITLES, replacing_layers
from .base import Algorithm, Values, project_parameter

TOTALS = {"ch4_kg": "CH4 (kg)", "n2o_kg": "N2O (kg)", "co2e_t": "CO2e (t)"}


class Run(Algorithm):
    """Computes the inventory of a project file, just as "reedbed run" does.

    The results load as a group of layers. Open the report from Processing > Results Viewer.

    Earlier results in the folder are replaced only when the new ones are whole.
    """

    NAME = "run"
    TITLE = "Run a project"

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.addParameter(project_parameter())
        self.add_results("Output folder")

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        project = Path(self.parameterAsFile(parameters, "PROJECT", context))
        folder = self.output_folder(parameters, context, feedback)
        load = self.parameterAsBoolean(parameters, "LOAD", context)
        return {"OUTPUT": str(folder), **run_project(project, folder, load, feedback)}

    def add_results(self, folder_title: str) -> None:
        """Declare the output folder, and what a model can take from it."""
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Load the results", True))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", folder_title))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Reedbed report"))
        for name, title in LAYER_TITLES.items():
            self.addOutput(QgsProcessingOutputVectorLayer(f"{name.upper()}_LAYER", title))
        for name, title in TOTALS.items():
            self.addOutput(QgsProcessingOutputNumber(name.upper(), f"{title}, in the last year"))

    def output_folder(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Path:
        """Give the chosen folder, with a warning if QGIS will delete it."""
        folder = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        if is_temporary(folder):
            feedback.pushWarning(
                "The folder is temporary: QGIS deletes it on closing. Choose one to keep the work."
            )
        return folder


def run_project(project: Path, folder: Path, load: bool, feedback: QgsProcessingFeedback) -> Values:
    """Run the engine, and give the outputs that `Run.add_results` declares."""
    with replacing_layers(folder, load):
        engine.call(["run", "--out", folder, "--", project], feedback)
    years = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))["years"]
    totals = {name.upper(): years[max(years)][name] for name in TOTALS}
    layers = {
        f"{name.upper()}_LAYER": f"{folder / GEOPACKAGE}|layername={name}" for name in LAYER_TITLES
    }
    return {"REPORT": str(folder / REPORT), **layers, **totals}
