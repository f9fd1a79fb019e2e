"""What every algorithm shares."""

from __future__ import annotations

import inspect
from typing import Any, Dict

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterFile
from qgis.PyQt.QtGui import QIcon

from ..bundle import ICON

Values = Dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """An algorithm whose docstring is the help beside its dialog."""

    NAME = ""
    TITLE = ""

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        paragraphs = inspect.cleandoc(self.__doc__ or "").split("\n\n")
        return "\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def createInstance(self) -> Algorithm:
        return type(self)()


def project_parameter() -> QgsProcessingParameterFile:
    """Make the parameter for an existing project."""
    kinds = "Reedbed projects (*.toml);;All files (*.*)"
    return QgsProcessingParameterFile("PROJECT", "Project file", fileFilter=kinds)
