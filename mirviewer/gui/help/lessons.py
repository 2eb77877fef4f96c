"""The lessons, beside the panels in every layout."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTextBrowser

from mirviewer.common.resources import RESOURCES


def lessons() -> dict[str, Path]:
    """By the heading on their first line."""
    files = sorted((RESOURCES / "lessons").glob("*.md"))
    return {file.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# "): file for file in files}


class LessonDock(QDockWidget):
    def __init__(self, window: QMainWindow, type_size: int) -> None:
        super().__init__("Lesson", window)
        self.reader = QTextBrowser()
        self.reader.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # the keys that a lesson names must reach the window
        font = self.font()  # the teacher reads it, and the class needs the room for the pictures
        font.setPointSizeF(font.pointSizeF() * 100 / type_size)
        self.reader.setFont(font)
        self.reader.setMinimumWidth(42 * self.reader.fontMetrics().averageCharWidth())
        self.reader.document().setIndentWidth(20)
        self.setWidget(self.reader)
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)
        self.title = ""
        self.hide()

    def open(self, title: str) -> None:
        self.title = title
        self.reader.setMarkdown(lessons()[title].read_text(encoding="utf-8"))
        self.show()
