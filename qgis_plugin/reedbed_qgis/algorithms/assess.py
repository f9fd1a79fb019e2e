"""reedbed:assess"""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputFolder,
    QgsProcessingParameterDefinition,
    QgsRasterLayer,
)

from .. import engine
from ..form import NATIONAL_VALUES, TYPE_FIELD, questions
from ..inputs import RasterInput, VectorInput, safe_name
from ..labels import as_text, label_counts, pairs, technology
from ..project_folder import ProjectFolder
from .base import Values
from .run import Run, run_project


class Assess(Run):
    """Estimates CH4 and N2O from a layer of treatment wetlands.

    Only the sites are needed. Reedbed guesses what you leave blank, and the log lists each guess.
    Loads, areas, units and national values are among the advanced parameters.

    Choose the technology field, then give each label its flow type. It matters most: surface flow
    emits up to 40 times the CH4 of vertical flow.

    The project folder gets the results and reedbed.toml, with which the run can be repeated. Open
    the report from Processing > Results Viewer.
    """

    NAME = "assess"
    TITLE = "Assess layers"

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        for question in questions():
            self.addParameter(question.parameter)
        self.add_results("Project folder")
        self.addOutput(QgsProcessingOutputFile("PROJECT", "Project file"))
        self.addOutput(QgsProcessingOutputFolder("RESULTS", "Output folder"))

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Read the form and take hold of the layers, which is safe only on the main thread."""
        self._answers: Values = {}
        self._layers: dict[str, VectorInput | RasterInput] = {}
        given = [q for q in questions() if _is_given(parameters.get(q.parameter.name()))]
        for parameter, key in given:
            if key[0] == NATIONAL_VALUES:
                _put(self._answers, key, _typed(self._answer(parameter, parameters, context)))
            elif key[-1] != "path":
                _put(self._answers, key, self._answer(parameter, parameters, context))
        for parameter, (section, *rest) in given:
            if rest == ["path"] and section in self._layers:
                raise QgsProcessingException(
                    f"Choose one layer for {section.replace('_', ' ')}: a raster or polygons."
                )
            if rest == ["path"]:
                fields = _texts(self._answers.get(section, {}).get("columns", {}))
                fields += [self._answers.get(section, {}).get("column", "")]
                self._layers[section] = self._layer(parameter.name(), fields, parameters, context)
        self._refuse_answers_without_layer()
        self._list_labels(self.parameterAsString(parameters, TYPE_FIELD, context))
        return True

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        place = ProjectFolder(self.output_folder(parameters, context, feedback))
        load = self.parameterAsBoolean(parameters, "LOAD", context)
        try:
            with place.attempt(feedback.isCanceled):
                self._write_project(place, feedback)
                results = run_project(place.project, place.results, load, feedback)
        except OSError as error:
            raise QgsProcessingException(
                f"{place.folder} cannot be written ({error.strerror}). Choose another folder."
            ) from None
        feedback.pushInfo(f'To repeat this: reedbed run "{place.project}" --out "{place.results}"')
        paths = {"OUTPUT": place.folder, "PROJECT": place.project, "RESULTS": place.results}
        return {**{name: str(path) for name, path in paths.items()}, **results}

    def _answer(
        self,
        parameter: QgsProcessingParameterDefinition,
        parameters: Values,
        context: QgsProcessingContext,
    ) -> Any:
        asked = (parameters, parameter.name(), context)
        if parameter.type() == "matrix":
            return pairs(self.parameterAsMatrix(*asked), parameter.description())
        if parameter.type() == "crs":
            crs = self.parameterAsCrs(*asked)
            return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
        if parameter.type() == "number":
            return self.parameterAsDouble(*asked)
        if parameter.type() == "field" and parameter.allowMultiple():
            return self.parameterAsFields(*asked)
        text = self.parameterAsString(*asked)
        return text if parameter.type() == "field" else text.strip()

    def _layer(
        self, name: str, fields: list[str], parameters: Values, context: QgsProcessingContext
    ) -> VectorInput | RasterInput:
        value = parameters[name]
        whole = not isinstance(value, QgsProcessingFeatureSourceDefinition)
        layer = self.parameterAsLayer({name: value if whole else value.source}, name, context)
        if isinstance(layer, QgsRasterLayer):
            return RasterInput(layer)
        source = self.parameterAsSource(parameters, name, context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, name))
        return VectorInput(source, layer, whole, fields)

    def _refuse_answers_without_layer(self) -> None:
        for section, answers in self._answers.items():
            # Catchments can be modelled from a radius alone.
            needs_layer = isinstance(answers, dict) and "radius_m" not in answers
            if needs_layer and section not in (*self._layers, NATIONAL_VALUES):
                raise QgsProcessingException(
                    f"There are settings for {section.replace('_', ' ')} ({', '.join(answers)}), "
                    "but no layer. Choose the layer, or clear them."
                )

    def _list_labels(self, field: str) -> None:
        """Each label of the field gets its answer. With none, the engine guesses."""
        answers, sites = self._answers.setdefault("sites", {}), self._layers["sites"]
        types = {label: technology(label, text) for label, text in answers.get("types", {}).items()}
        if isinstance(sites, VectorInput) and field in sites.source.fields().names():
            types = {**{label: "" for label, _ in label_counts(sites.source, field)}, **types}
        answers["types"] = types

    def _write_project(self, place: ProjectFolder, feedback: QgsProcessingFeedback) -> None:
        for section, layer in self._layers.items():
            # The name tells the engine's guesses what part a layer plays.
            name = safe_name(layer.name)
            stem = name if section == "sites" or section in name.lower() else f"{section} {name}"
            path = layer.saved(place.copies / stem, feedback)
            self._answers.setdefault(section, {})["path"] = place.relative(path)
        if "regions" in self._layers:
            self._answers["regions"].setdefault("level", safe_name(self._layers["regions"].name))
        with tempfile.TemporaryDirectory(prefix="reedbed-") as scratch:
            answers = Path(scratch, "answers.json")
            answers.write_text(json.dumps(self._answers), encoding="utf-8")
            said = engine.call(["compose", "--out", place.project, answers], feedback)
        for guess in json.loads(said)["guesses"]:
            if guess["doubt"]:
                feedback.pushWarning(f"Check: {guess['text']}")
            else:
                feedback.pushInfo(f"Guessed: {guess['text']}")


def _is_given(value: Any) -> bool:
    return any(map(as_text, value if isinstance(value, list) else [value]))


def _typed(text: str) -> Any:
    """A number, true or false, or else the text as it is, for the engine to judge."""
    try:
        value = json.loads(text.lower())
    except ValueError:
        return text
    return value if isinstance(value, (int, float)) else text


def _put(answers: Values, key: tuple[str, ...], value: Any) -> None:
    if value in ("", {}, []):
        return
    for part in key[:-1]:
        inner = answers.get(part, {})
        # A column's bare name becomes a table when it gains a unit.
        answers[part] = {"column": inner} if isinstance(inner, str) else inner
        answers = answers[part]
    if key[-1] in answers:
        raise QgsProcessingException(
            f"{key[0].replace('_', ' ').capitalize()}: choose a legend or give your own, not both."
        )
    answers[key[-1]] = value


def _texts(columns: Values) -> list[str]:
    return [name if isinstance(name, str) else name.get("column", "") for name in columns.values()]
