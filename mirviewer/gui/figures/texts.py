"""Changing the titles, legends and names of a figure."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QLineEdit, QPushButton, QScrollArea, QVBoxLayout, QWidget

from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.wording import Wording
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.project.kinds import WORDING


class FigureTexts(QScrollArea):
    edited = Signal()

    def __init__(self, wording: Wording, editor: Editor) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.fields: dict[str, QLineEdit] = {}  # by the program's text
        self.reset = QPushButton("&Reset the Texts")
        self._editor = editor
        self._wording, self._column, sheet = wording, QVBoxLayout(), QWidget()
        layout = QVBoxLayout(sheet)
        layout.addWidget(plain_label("Type over a text, or empty it to leave it out.", dim=True))
        layout.addLayout(self._column)
        layout.addWidget(self.reset)
        layout.addStretch()
        self._column.setSpacing(2)
        self.setWidget(sheet)
        self.reset.clicked.connect(self._reset)

    def show_texts(self, texts: Sequence[str]) -> None:
        """Fields that remain are left alone, as the user may be typing in one."""
        for text in [text for text, field in self.fields.items() if text not in texts and not field.hasFocus()]:
            field = self.fields.pop(text)
            self._column.removeWidget(field)
            field.deleteLater()
        previous: QWidget = self
        for place, text in enumerate(texts):
            if text not in self.fields:
                self.fields[text] = field = QLineEdit(self._wording.own.get(text, text), placeholderText=text)
                field.setAccessibleName(text)
                field.setToolTip(tooltip(text))
                field.setCursorPosition(0)
                field.textEdited.connect(partial(self._change, text))
                self._column.insertWidget(place, field)
                QWidget.setTabOrder(previous, field)
            previous = self.fields[text]

    def _change(self, text: str, own: str) -> None:
        change = self._editor.project.change(WORDING, " ".join(own.split()), key=text)
        self._editor.do("Change a Figure's Text", [change], gesture=("wording", text))  # one step for each field
        self.edited.emit()

    def _reset(self) -> None:
        self._editor.do("Reset the Figures' Texts", self._editor.project.replacing(WORDING, {}))
        for text, field in self.fields.items():
            field.setText(text)
        self.edited.emit()
