"""What the plug-in adds to QGIS: a Processing provider, and a menu."""

from __future__ import annotations

from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider, QgsProject
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from . import engine
from .algorithms.assess import Assess
from .algorithms.check import Check
from .algorithms.explain import Explain
from .algorithms.run import Run
from .algorithms.setup import SetUp
from .bundle import CHOICES, ICON
from .findings import refill_findings

ALGORITHMS = (Assess, Run, Check, Explain, SetUp)
MENU = "&Reedbed"


class Provider(QgsProcessingProvider):
    """Reedbed's algorithms, for the toolbox, models, batches and `qgis_process`."""

    def id(self) -> str:
        return "reedbed"

    def name(self) -> str:
        return "Reedbed"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def versionInfo(self) -> str:
        return CHOICES["version"]

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        label = "The reedbed program (leave empty to search for it)"
        ProcessingConfig.addSetting(
            Setting(self.name(), engine.SETTING, label, "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(engine.SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())


class ReedbedPlugin:
    """The object that QGIS keeps while the plug-in is switched on."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._actions: list[QAction] = []

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        for algorithm in ALGORITHMS:
            action = QAction(QIcon(ICON), f"{algorithm.TITLE}…", self._iface.mainWindow())
            action.triggered.connect(lambda _=False, name=algorithm.NAME: self._open(name))
            self._iface.addPluginToMenu(MENU, action)
            self._actions.append(action)
        self._iface.addToolBarIcon(self._actions[0])
        QgsProject.instance().readProject.connect(refill_findings)

    def unload(self) -> None:
        if self._actions:
            QgsProject.instance().readProject.disconnect(refill_findings)
            self._iface.removeToolBarIcon(self._actions[0])
        for action in self._actions:
            self._iface.removePluginMenu(MENU, action)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)

    def _open(self, name: str) -> None:
        """Offer the set-up first, so that nobody fills in a form that cannot run."""
        from processing import execAlgorithmDialog

        if name != SetUp.NAME and engine.located() is None:
            question = "Reedbed's engine is not on this computer yet. Set it up now?"
            answer = QMessageBox.question(self._iface.mainWindow(), "Reedbed", question)
            if answer != QMessageBox.StandardButton.Yes:
                return
            execAlgorithmDialog(f"reedbed:{SetUp.NAME}")
            if engine.located() is None:
                return
        execAlgorithmDialog(f"reedbed:{name}")
