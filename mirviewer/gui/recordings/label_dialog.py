"""Labelling recordings by hand."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from mirviewer.common.words import counted
from mirviewer.gui.recordings.labelling import Labelling
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.library.recording import Recording
from mirviewer.library.user_data.labels import Label
from mirviewer.publishing.names import title_of
from mirviewer.similar.labels import KINDS, SPEEDS, label_order, parse_label

_USUAL = {"meter": ("2/4", "3/4", "4/4", "6/8"), "speed": SPEEDS}
_VARIOUS = "(various)"  # text, not a placeholder, so that it can be emptied
_HINTS = {"dance": "dance or style", "meter": "3/4, 6/8…", "speed": "slow, moderate, fast", "tempo": "BPM"}


class LabelField(QComboBox):
    """A label to type, or to pick from those in use."""

    def __init__(self) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, minimumContentsLength=15)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.field = QLineEdit()
        self.field.setAcceptDrops(False)
        self.setLineEdit(self.field)
        self.setCompleter(None)  # type: ignore[arg-type]  # it would turn "Waltz" into "Waltz, Viennese"
        self._kind = self._given = ""

    def event(self, event: QEvent) -> bool:
        is_enter = isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and event.type() == QEvent.Type.ShortcutOverride:  # it gives the label, and starts no search
            event.accept()
            return True
        return super().event(event)

    def show_label(self, labelling: Labelling, kind: str, recordings: Sequence[Recording]) -> None:
        values = {labelling.labels[kind].get(each.fingerprint, "") for each in recordings}
        suggested = labelling.suggestion(kind, recordings[0].fingerprint) if len(recordings) == 1 else None
        names = {*_USUAL.get(kind, ()), *([] if kind == "tempo" else labelling.labels[kind].values())}
        self._kind, self._given = kind, next(iter(values)) if len(values) == 1 else _VARIOUS if values else ""
        self.clear()
        self.addItems(sorted(names, key=lambda name: label_order(kind, name)))
        self.setCurrentIndex(self.findText(self._given))
        self.setEditText(self._given)
        self.field.setPlaceholderText(f"{suggested}?" if suggested else _HINTS[kind])
        self.setAccessibleName(KINDS[kind])

    @property
    def is_edited(self) -> bool:
        return self.currentText().strip() != self._given

    def labels_for(self, recordings: Sequence[Recording]) -> list[Label]:
        """None if the field was left alone. Raises `ValueError` with advice."""
        if not self.is_edited:
            return []
        value = parse_label(self._kind, self.currentText()) if self.currentText().strip() else None
        return [Label(each, self._kind, value) for each in recordings]


class LabelDialog(QDialog):
    def __init__(self, parent: QWidget, labelling: Labelling, recordings: Sequence[Recording], kind: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Labels")
        self._labelling, self._recordings = labelling, recordings
        self.fields = {each: LabelField() for each in KINDS}
        self.advice = plain_label("An emptied field takes the label away.", dim=True)
        first = recordings[0]
        subject = counted(len(recordings), "recording") if len(recordings) > 1 else title_of(first.path, first)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        layout = QFormLayout(self)
        layout.addRow(plain_label(subject))
        for each, field in self.fields.items():
            field.show_label(labelling, each, recordings)
            layout.addRow(KINDS[each], field)
        layout.addRow(self.advice)
        layout.addRow(buttons)
        self.setMinimumWidth(52 * self.fontMetrics().averageCharWidth())
        self.fields[kind].setFocus()
        self.fields[kind].field.selectAll()
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def accept(self) -> None:
        labels = []
        for field in self.fields.values():
            try:
                labels += field.labels_for(self._recordings)
            except ValueError as error:
                self.advice.setText(f"{error}.")
                self.advice.setForegroundRole(self.foregroundRole())
                self.adjustSize()
                field.setFocus()
                return
        self._labelling.give(labels)
        super().accept()
