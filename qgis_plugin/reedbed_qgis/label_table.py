"""The dialog's table of labels. It lists the labels itself, with a drop-down beside each."""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import WidgetWrapperFactory
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameters,
    QgsProject,
)
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsProcessingGui
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from .bundle import CHOICES
from .form import SITES, TYPE_FIELD
from .labels import NOT_A_WETLAND, label_counts, pairs

SHOWN_AS = {name: f"{name}: {title}" for name, title in CHOICES["types"].items()}
ANSWER_COLUMN = 2
MOST_ROWS_IN_VIEW = 8


class ForAnyDialog:
    """Gives the table in an algorithm's own dialog, and QGIS's plain one in a batch or a model."""

    def __new__(cls, parameter: Any, dialog: Any, row: int = 0, column: int = 0) -> Any:
        if type(dialog).__name__ not in ("BatchAlgorithmDialog", "ModelerParametersDialog"):
            return LabelTable(parameter)
        plain = parameter.clone()
        plain.setMetadata({})
        # A wrapper does not own its parameter, so the dialog keeps the copy alive.
        dialog.reedbed_parameters = [*getattr(dialog, "reedbed_parameters", []), plain]
        return WidgetWrapperFactory.create_wrapper(plain, dialog, row, column)


class LabelTable(QgsAbstractProcessingParameterWidgetWrapper):
    """Follows the chosen layer and field. Its value lists the labels that have an answer."""

    def __init__(self, parameter: QgsProcessingParameterDefinition) -> None:
        super().__init__(parameter, QgsProcessingGui.WidgetType.Standard)
        self._answers: dict[str, str] = {}
        self._labels: list[str] = []
        self._followed: dict[str, Any] = {}

    def createWidget(self) -> QWidget:
        # QGIS wraps the returned widget anew, which ends Python's hold on it, but not on a child.
        frame, self._table = QWidget(), QTableWidget(0, 3)
        layout = QVBoxLayout(frame)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._table)
        self._table.setHorizontalHeaderLabels(["Label", "Rows", "Flow type"])
        self._table.verticalHeader().hide()
        header = self._table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        return frame

    def postInitialize(self, wrappers: list[Any]) -> None:
        for wrapper in wrappers:
            name = wrapper.parameterDefinition().name()
            if name in (SITES, TYPE_FIELD):
                self._followed[name] = wrapper
                wrapper.widgetValueHasChanged.connect(self._list_labels)
        self._list_labels()

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        parameter = self.parameterDefinition()
        table = QgsProcessingParameters.parameterAsMatrix(parameter, value, context)
        self._answers = pairs(table, parameter.description())
        self._list_labels()

    def widgetValue(self) -> list[str] | None:
        answered = (label for label in self._labels if self._answers.get(label))
        return [cell for label in answered for cell in (label, self._answers[label])] or None

    def _counts(self) -> list[tuple[str, int | None]]:
        field = self._followed and self._followed[TYPE_FIELD].parameterValue()
        if field:
            sites, context = self._followed[SITES], QgsProcessingContext()
            context.setProject(QgsProject.instance())
            source = QgsProcessingParameters.parameterAsSource(
                sites.parameterDefinition(), sites.parameterValue(), context
            )
            if source is not None and field in source.fields().names():
                return list(label_counts(source, field))
        # Answers from the history stay in view, though no field lists their labels.
        return [(label, None) for label, answer in self._answers.items() if answer]

    def _list_labels(self, *_: object) -> None:
        counts, table = self._counts(), self._table
        self._labels = [label for label, _count in counts]
        table.clearSpans()
        table.setRowCount(0)
        table.setRowCount(len(counts) or 1)
        for row, (label, count) in enumerate(counts):
            table.setItem(row, 0, _cell(label or "(blank)"))
            table.setItem(row, 1, _cell("" if count is None else f"{count:,}"))
            table.setCellWidget(row, ANSWER_COLUMN, self._drop_down(label))
        if not counts:
            table.setSpan(0, 0, 1, table.columnCount())
            table.setItem(0, 0, _cell("Choose the technology field to list its labels."))
        rows_px = table.rowHeight(0) * min(table.rowCount(), MOST_ROWS_IN_VIEW)
        table.setFixedHeight(table.horizontalHeader().sizeHint().height() + rows_px + 4)

    def _drop_down(self, label: str) -> QComboBox:
        box = _SteadyComboBox()
        box.setEditable(True)
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        box.addItems(["", *SHOWN_AS.values(), NOT_A_WETLAND])
        box.lineEdit().setPlaceholderText("Let Reedbed guess")
        box.setToolTip("Choose a type, or write shares such as VSSF=0.7 HSSF=0.3")
        answer = self._answers.get(label, "")
        box.setCurrentText(SHOWN_AS.get(answer, answer))
        box.lineEdit().setCursorPosition(0)
        box.currentTextChanged.connect(lambda text: self._record(label, text))
        return box

    def _record(self, label: str, text: str) -> None:
        named = (name for name, shown in SHOWN_AS.items() if shown == text)
        self._answers[label] = next(named, text.strip())
        self.widgetValueHasChanged.emit(self)


class _SteadyComboBox(QComboBox):
    """Scrolling through the dialog must not change a flow type."""

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


def _cell(text: str) -> QTableWidgetItem:
    cell = QTableWidgetItem(text)
    cell.setFlags(Qt.ItemFlag.ItemIsEnabled)
    return cell
