"""A message across the top of the window, which stays until it is dismissed or replaced."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QHBoxLayout, QWidget

from mirviewer.gui.widgets.buttons import icon_button
from mirviewer.gui.widgets.labels import plain_label


class Notice(QWidget):
    def __init__(self) -> None:
        super().__init__(autoFillBackground=True)
        self.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.label = plain_label()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setMinimumWidth(100)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 4, 4)
        layout.addWidget(self.label, 1)
        layout.addWidget(icon_button("close", "Dismiss", self.hide))
        self.hide()

    def say(self, message: str) -> None:
        self.label.setText(message)
        self.show()

    def withdraw(self, message: str) -> None:
        if message == self.label.text():
            self.hide()
