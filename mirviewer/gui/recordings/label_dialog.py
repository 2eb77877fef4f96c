"""Naming and labelling recordings by hand."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QGridLayout, QLineEdit, QWidget

from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.words import counted
from mirviewer.gui.base.tasks import Tasks
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.labelling import Labelling
from mirviewer.gui.recordings.name_fields import VARIOUS, NameFields
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.library.recording import Recording
from mirviewer.project.labels import Label
from mirviewer.project.retagging import names_of_all
from mirviewer.similar.labels import KINDS, SPEEDS, label_order, parse_label

_ADVICE = "Kept in the library; the files are not changed. Empty a field to clear it."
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
        self.advice = plain_label(_ADVICE, dim=True)
        self._tasks = Tasks(app.jobs, lambda: None, self._fail)
        self._reread: dict[str, dict[str, str]] = {}
        subject = counted(len(recordings), "recording") if len(recordings) > 1 else printable(recordings[0].path.name)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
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
        self.names.code_page.currentIndexChanged.connect(self._read_again)

    def accept(self) -> None:
        labels = []
        for field in self.fields.values():
            try:
                labels += field.labels_for(self._recordings)
            except ValueError as error:
                self._advise(f"{error}.")
                field.setFocus()
                return
        if (edited := self.names.edited) or any(self._reread.values()):
            self._naming.rename(self._recordings, edited, own=self._reread)
        self._labelling.give(labels)
        super().accept()

    def done(self, result: int) -> None:
        self._tasks.cancel_all()
        super().done(result)

    def _read_again(self) -> None:
        recordings, code_page = self._recordings, self.names.code_page.currentData()
        self._tasks.cancel_all()
        if code_page:
            self._ok.setEnabled(False)
            self._tasks.start("tags", lambda job: names_of_all(recordings, code_page, job.progress), self._take)
        else:
            self._take({})

    def _take(self, reread: dict[str, dict[str, str]]) -> None:
        self._reread = reread
        self.names.show_names(reread)
        self._ok.setEnabled(True)
        changed = [text for names in reread.values() for text in names.values()]
        if changed:  # a field that says "various" shows none of them
            self._advise(f"{counted(len(changed), 'name')} read again, such as “{printable(changed[0][:40])}”.")
        else:
            self._advise("These tags do not depend on a code page." if reread else _ADVICE)

    def _fail(self, error: MirviewerError) -> None:
        self.names.code_page.setCurrentIndex(0)
        self._advise(f"{error}.")

    def _advise(self, text: str) -> None:
        self.advice.setText(text)
        self.advice.setForegroundRole(QPalette.ColorRole.PlaceholderText if text == _ADVICE else self.foregroundRole())
        self.resize(self.size().expandedTo(self.sizeHint()))

    def _show_labels(self) -> None:
        for kind, field in self.fields.items():
            field.show_label(self._labelling, kind, self._recordings)

    def _restore(self) -> None:
        self._naming.rename(self._recordings, {}, replaces_all=True)
        self.reject()
