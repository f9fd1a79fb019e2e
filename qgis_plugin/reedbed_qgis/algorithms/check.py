"""reedbed:check"""

from __future__ import annotations

import json
from collections import Counter

from qgis.core import (
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsVectorLayer,
)

from .. import engine
from ..findings import empty_layer, finding_features, style_findings
from .base import Algorithm, Values, project_parameter

MOST_SHOWN_OF_A_KIND = 10


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: QgsVectorLayer, *_: object) -> None:
        style_findings(layer)


# QGIS takes over each styler, but Python must keep it too, or its method is lost.
_STYLERS: list[_Styler] = []


class Check(Algorithm):
    """Lists every problem in a project, and writes no results.

    The findings come as a layer. They have places on the map once the project has no errors.
    """

    NAME = "check"
    TITLE = "Check a project"

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.addParameter(project_parameter())
        findings = QgsProcessingParameterFeatureSink("FINDINGS", "Findings")
        findings.setDefaultValue("TEMPORARY_OUTPUT")
        self.addParameter(findings)
        self.addOutput(QgsProcessingOutputNumber("ERRORS", "Errors"))
        self.addOutput(QgsProcessingOutputNumber("WARNINGS", "Warnings"))

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        words = ["check", "--json", "--", self.parameterAsFile(parameters, "PROJECT", context)]
        found = json.loads(engine.call(words, feedback, allow_errors=True))
        _log(found, feedback)
        like = empty_layer()
        sink, layer_id = self.parameterAsSink(
            parameters, "FINDINGS", context, like.fields(), like.wkbType(), like.crs()
        )
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(parameters, "FINDINGS"))
        places = {
            site_id: QgsGeometry.fromPointXY(QgsPointXY(*place))
            for site_id, place in found["places"].items()
        }
        if not sink.addFeatures(list(finding_features(found["findings"], places))):
            raise QgsProcessingException(f"The findings cannot be written: {sink.lastError()}")
        if context.willLoadLayerOnCompletion(layer_id):
            _STYLERS.append(_Styler())
            context.layerToLoadOnCompletionDetails(layer_id).setPostProcessor(_STYLERS[-1])
        return {"FINDINGS": layer_id, "ERRORS": found["errors"], "WARNINGS": found["warnings"]}


def _log(found: Values, feedback: QgsProcessingFeedback) -> None:
    """The first few of each kind. The layer has them all."""
    seen: Counter[str] = Counter()
    for finding in found["findings"]:
        seen[finding["code"]] += 1
        if finding["severity"] != "note" and seen[finding["code"]] <= MOST_SHOWN_OF_A_KIND:
            place = filter(None, [finding["file"], finding["row"] and f"row {finding['row']}"])
            text = ": ".join(filter(None, [", ".join(place), finding["message"]]))
            (feedback.reportError if finding["severity"] == "error" else feedback.pushWarning)(text)
    verdict = "Correct the errors and check again." if found["errors"] else "It is ready to run."
    feedback.pushInfo(f"Errors: {found['errors']:,}. Warnings: {found['warnings']:,}. {verdict}")
