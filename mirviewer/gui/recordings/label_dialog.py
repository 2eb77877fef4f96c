"""Naming and labelling recordings by hand."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QGridLayout, QLineEdit, QWidget

from mirviewer.common.errors import printable
from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.labelling import Labelling
from mirviewer.gui.recordings.name_fields import VARIOUS, NameFields
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.library.recording import Recording
from mirviewer.project.labels import Label
from mirviewer.similar.labels import KINDS, SPEEDS, label_order, parse_label

_USUAL = {"meter": ("2/4", "3/4", "4/4", "6/8"), "speed": SPEEDS}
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
        values = {labelling.labels[kind].get(each.id, "") for each in recordings}
        suggested = labelling.suggestion(kind, recordings[0].id) if len(recordings) == 1 else None
        names = {*_USUAL.get(kind, ()), *([] if kind == "tempo" else labelling.labels[kind].values())}
        self._kind, self._given = kind, next(iter(values)) if len(values) == 1 else VARIOUS if values else ""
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
    """`first` is the kind of label or of name that gets the focus."""

    def __init__(self, parent: QWidget, app: AppContext, recordings: Sequence[Recording], first: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Names and Labels")
        self._labelling, self._naming, self._recordings = app.details.labelling, app.naming, recordings
        self.names = NameFields(app.state.names, recordings)
        self.fields = {each: LabelField() for each in KINDS}
        self.advice = plain_label(
            "Kept in the library; the files are not changed. Empty a field to clear it.", dim=True
        )
        subject = counted(len(recordings), "recording") if len(recordings) > 1 else printable(recordings[0].path.name)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.restore = buttons.addButton("&Back to the Tags", QDialogButtonBox.ButtonRole.ResetRole)
        self.restore.setToolTip("Drop the names that you gave, for those in the files")
        self.restore.setAutoDefault(False)
        labels, layout = QFormLayout(), QGridLayout(self)
        for each, field in self.fields.items():
            labels.addRow(KINDS[each], field)
        labels.setContentsMargins(16, 0, 0, 0)
        layout.addWidget(plain_label(subject), 0, 0, 1, 2)
        layout.addWidget(self.names, 1, 0)
        layout.addLayout(labels, 1, 1)
        layout.addWidget(self.advice, 2, 0, 1, 2)
        layout.addWidget(buttons, 3, 0, 1, 2)
        layout.setColumnStretch(0, 1)
        self._show_labels()
        editor = self.fields[first].field if first in KINDS else self.names.fields[first]
        editor.setFocus()
        editor.selectAll()
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.restore.clicked.connect(self._restore)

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
        if edited := self.names.edited:
            self._naming.rename(self._recordings, edited)
        self._labelling.give(labels)
        super().accept()

    def _show_labels(self) -> None:
        for kind, field in self.fields.items():
            field.show_label(self._labelling, kind, self._recordings)

    def _restore(self) -> None:
        self._naming.rename(self._recordings, {}, replaces_all=True)
        self.reject()
