"""A form made from a settings class."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from PySide6.QtCore import QSignalBlocker, SignalInstance
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QPushButton, QWidget

from mirviewer.features.settings import SettingDescription, Settings
from mirviewer.gui.widgets.buttons import chooser, follow, show_choice
from mirviewer.gui.widgets.labels import plain_label

# Settings, and who is told when they change.
Section: TypeAlias = tuple[Settings, Callable[[Any], None]]

# These are chosen in the panel's title.
_IN_THE_TITLE = ("method", "measure")


class SettingsForm(QWidget):
    def __init__(self, sections: Sequence[Section]) -> None:
        super().__init__()
        self.editors: dict[str, QComboBox | QDoubleSpinBox] = {}
        self._sections = list(sections)
        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for number, (settings, _) in enumerate(sections):
            for name, description in settings.relevant_descriptions().items():
                if name not in _IN_THE_TITLE:
                    editor = _editor(description, getattr(settings, name), partial(self._change, number, name))
                    editor.setToolTip(description.hint)
                    layout.addRow(description.label, editor)
                    self.editors[name] = editor
        self.complaint = plain_label()
        layout.addRow(self.complaint)
        self.complaint.hide()
        reset = QPushButton("Defaults")
        reset.clicked.connect(self._reset)
        layout.addRow("", reset)

    def _change(self, number: int, name: str, value: Any) -> None:
        settings, apply = self._sections[number]
        try:
            settings = replace(settings, **{name: type(getattr(settings, name))(value)})
        except ValueError as error:  # it does not go with another setting
            self.complaint.setText(str(error))
            self.complaint.show()
            return
        self.complaint.hide()
        self._sections[number] = (settings, apply)
        apply(settings)

    def _reset(self) -> None:
        for number, (settings, apply) in enumerate(self._sections):
            defaults = replace(
                type(settings)(), **{name: value for name, value in vars(settings).items() if name in _IN_THE_TITLE}
            )
            self._sections[number] = (defaults, apply)
            for name, value in vars(defaults).items():
                editor = self.editors.get(name)
                if isinstance(editor, QComboBox):
                    show_choice(editor, value)
                elif editor:
                    with QSignalBlocker(editor):
                        editor.setValue(value)
            apply(defaults)
        self.complaint.hide()


def _editor(
    description: SettingDescription, value: Any, on_change: Callable[[Any], None]
) -> QComboBox | QDoubleSpinBox:
    if description.choices:
        return chooser(description.choices, value, on_change)
    is_whole = isinstance(value, int)
    box = QDoubleSpinBox(decimals=0 if is_whole else 2, singleStep=1 if is_whole else 0.05)
    box.setKeyboardTracking(False)
    box.setRange(*description.limits or (0, 100))
    box.setSuffix(f" {description.unit}".rstrip())
    box.setValue(value)
    box.valueChanged.connect(on_change)
    return box


def title_chooser(
    name: str, current: Callable[[], Settings], apply: Callable[[Any], None], changed: SignalInstance, prefix: str = ""
) -> QComboBox:
    """For the setting that stands in a dock's title."""
    choices = {value: prefix + label for value, label in (current().descriptions()[name].choices or {}).items()}
    box = chooser(choices, getattr(current(), name), lambda value: apply(replace(current(), **{name: value})))
    follow(box, lambda: show_choice(box, getattr(current(), name)), changed)
    return box
