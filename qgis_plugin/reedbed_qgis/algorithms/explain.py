"""reedbed:explain"""

from __future__ import annotations

import html
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingUtils,
)

from .. import engine
from .base import Algorithm, Values


class Explain(Algorithm):
    """Shows one site's result step by step, with each factor and its source.

    On the map it is quicker: select the Sites layer of the results, choose Run Feature Action on
    the toolbar, and click a site.
    """

    NAME = "explain"
    TITLE = "Explain a site"

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("RESULTS", "Output folder of a run", folder))
        self.addParameter(QgsProcessingParameterString("SITE_ID", "Site code"))
        title = "Year (if blank, the site's last)"
        self.addParameter(QgsProcessingParameterNumber("YEAR", title, optional=True, minValue=0))
        self.addOutput(QgsProcessingOutputString("TEXT", "Explanation, as text"))
        self.addOutput(QgsProcessingOutputHtml("PAGE", "Explanation"))

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        text = explanation(
            Path(self.parameterAsFile(parameters, "RESULTS", context)),
            self.parameterAsString(parameters, "SITE_ID", context),
            self.parameterAsInt(parameters, "YEAR", context),
            feedback,
        )
        page = Path(QgsProcessingUtils.generateTempFilename("explanation.html"))
        body = f'<!doctype html><meta charset="utf-8"><pre>{html.escape(text)}</pre>'
        page.write_text(body, encoding="utf-8")
        return {"TEXT": text, "PAGE": str(page)}


def explanation(
    folder: Path, site_id: str, year: int | None, feedback: QgsProcessingFeedback
) -> str:
    """Ask the engine how it reached a site's result."""
    options = ["--year", year] if year else []
    return engine.call(["explain", *options, "--", folder, site_id], feedback)
