"""What the window shows while the collection is empty."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from mirviewer.gui.commands import Commands
from mirviewer.gui.widgets.labels import plain_label


class Welcome(QWidget):
    def __init__(self, actions: Commands) -> None:
        super().__init__()
        logo = QLabel(pixmap=QApplication.windowIcon().pixmap(QSize(88, 88), self.devicePixelRatioF()))
        headline = plain_label("Select a passage. Find it in every other recording.")
        font = headline.font()
        font.setPointSizeF(font.pointSizeF() * 1.9)
        headline.setFont(font)
        subline = plain_label("Whatever the tempo, the key or the instruments.", dim=True)
        hint = plain_label("Or drop recordings and folders here. Your files are only read, never changed.", dim=True)
        self.demo = QPushButton("Try the Demo")
        buttons = QHBoxLayout()
        buttons.addStretch()
        for button, action in (
            (QPushButton("Open a Folder…"), actions.open_folder),
            (QPushButton("Open Recordings…"), actions.open_files),
            (self.demo, actions.open_demo),
        ):
            button.setMinimumSize(button.sizeHint() + QSize(36, 14))
            button.clicked.connect(action.trigger)
            buttons.addWidget(button)
        buttons.addStretch()

        layout = QVBoxLayout(self)
        layout.setSpacing(14)
        layout.addStretch(2)
        for label in (logo, headline, subline, hint):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(label)
        layout.insertSpacing(4, 10)
        layout.insertLayout(5, buttons)
        layout.addStretch(3)
