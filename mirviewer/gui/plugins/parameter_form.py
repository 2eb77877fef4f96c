"""A form made from a plug-in's parameters."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QFormLayout, QWidget

from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.plugins.model import BLOCK_SIZE, STEP_SIZE, Parameter

_Field: TypeAlias = QCheckBox | QComboBox | QDoubleSpinBox

_MOST_DECIMALS = 7
_FIELD_LETTERS = 22


class ParameterForm(QWidget):
    def __init__(self, parameters: Sequence[Parameter], settings: Mapping[str, float]) -> None:
        super().__init__()
        self._parameters = parameters
        self.editors = {each.identifier: _editor(each) for each in parameters}
        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for parameter in parameters:
            editor, label = self.editors[parameter.identifier], plain_label(parameter.title)
            editor.setAccessibleName(parameter.title)
            editor.setFixedWidth(_FIELD_LETTERS * self.fontMetrics().averageCharWidth())
            for widget in (label, editor):
                widget.setToolTip(tooltip(parameter.description, f"{parameter.identifier}: {parameter.allowed}"))
            layout.addRow(label, editor)
        self.show_settings(settings)

    @property
    def settings(self) -> dict[str, float]:
        """Those that differ from the defaults."""
        values = ((each, _value(each, self.editors[each.identifier])) for each in self._parameters)
        return {each.identifier: value for each, value in values if not math.isclose(value, each.default)}

    def show_settings(self, settings: Mapping[str, float]) -> None:
        for parameter in self._parameters:
            editor, value = self.editors[parameter.identifier], settings.get(parameter.identifier, parameter.default)
            if isinstance(editor, QCheckBox):
                editor.setChecked(bool(value))
            elif isinstance(editor, QComboBox):
                editor.setCurrentIndex(min(round((value - parameter.low) / parameter.step), editor.count() - 1))
            else:
                editor.setValue(value)


def _editor(parameter: Parameter) -> _Field:
    if parameter.choices:
        choices = QComboBox()
        choices.addItems(parameter.choices)
        return choices
    if (parameter.low, parameter.high, parameter.step) == (0, 1, 1):
        return QCheckBox()
    step = parameter.step or 10 ** math.floor(math.log10((parameter.high - parameter.low or 1) / 20))
    numbers = (parameter.low, parameter.default, parameter.step or step / 10)
    exact = (places for places in range(_MOST_DECIMALS) if all(round(each, places) == each for each in numbers))
    box = QDoubleSpinBox(decimals=next(exact, _MOST_DECIMALS), singleStep=step)
    box.setRange(parameter.low, parameter.high)
    box.setSuffix(f" {parameter.unit}".rstrip())
    if parameter in (BLOCK_SIZE, STEP_SIZE):
        box.setSpecialValueText("As it prefers")
    return box


def _value(parameter: Parameter, editor: _Field) -> float:
    if isinstance(editor, QCheckBox):
        return float(editor.isChecked())
    if isinstance(editor, QComboBox):
        return parameter.low + editor.currentIndex() * parameter.step
    return editor.value()
