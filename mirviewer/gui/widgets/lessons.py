"""The lessons, in a window of their own so that one can work beside them."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTextBrowser, QWidget

from mirviewer.gui.demo import RESOURCES


def lessons() -> dict[str, Path]:
    """By the heading on their first line."""
    files = sorted((RESOURCES / "lessons").glob("*.md"))
    return {file.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# "): file for file in files}


def show_lesson(parent: QWidget, title: str) -> None:
    reader = QTextBrowser(parent)
    reader.setWindowFlags(Qt.WindowType.Window)
    reader.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    reader.setWindowTitle(title)
    reader.zoomIn(1)
    reader.document().setDocumentMargin(16)
    reader.setMarkdown(lessons()[title].read_text(encoding="utf-8"))
    reader.resize(480, 600)
    reader.show()
