"""The user guide, read from the pages that are shipped."""

import re
from collections.abc import Iterator

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QResizeEvent, QTextBlock, QTextCharFormat, QTextCursor, QTextDocument, QTextFormat
from PySide6.QtWidgets import QDialog, QHBoxLayout, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from mirviewer.common.resources import DOCS

GUIDE = DOCS / "guide" / "README.md"

_WIDTH_LETTERS, _MARGIN = 120, 24


class GuideWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("User Guide")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.reader = GuideReader()
        back, contents, buttons = QPushButton("&Back"), QPushButton("&Contents"), QHBoxLayout()
        back.setEnabled(False)
        back.clicked.connect(self.reader.backward)
        contents.clicked.connect(self.reader.home)
        self.reader.backwardAvailable.connect(back.setEnabled)
        for button in (back, contents):
            button.setAutoDefault(False)
            buttons.addWidget(button)
        buttons.addStretch()
        column = QVBoxLayout(self)
        column.addLayout(buttons)
        column.addWidget(self.reader)
        width = min(_WIDTH_LETTERS * self.fontMetrics().averageCharWidth(), parent.width())
        self.resize(width, round(0.9 * parent.height()))
        self.reader.setSource(QUrl.fromLocalFile(GUIDE))
        self.reader.setFocus()


class GuideReader(QTextBrowser):
    """Qt reads Markdown, but neither fits its pictures to the page nor lets a link lead to a heading."""

    def __init__(self) -> None:
        super().__init__(openExternalLinks=True)
        self.document().setDocumentMargin(_MARGIN)
        self.sourceChanged.connect(self._set_page)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.document().findBlockByNumber, range(self.document().blockCount()))

    def _set_page(self, source: QUrl) -> None:
        for block in self._blocks():
            cursor, style = QTextCursor(block), block.blockFormat()
            if not (cursor.currentTable() or style.hasProperty(QTextFormat.Property.BlockCodeFence)):
                style.setTopMargin(18 if style.headingLevel() > 1 else 3)
                style.setBottomMargin(3 if block.textList() else 8)
                cursor.setBlockFormat(style)
            if style.headingLevel():
                anchor = QTextCharFormat()
                anchor.setAnchor(True)
                anchor.setAnchorNames([re.sub(r"[^\w\- ]", "", block.text().lower()).replace(" ", "-")])
                cursor.movePosition(QTextCursor.MoveOperation.Right, QTextCursor.MoveMode.KeepAnchor)
                cursor.mergeCharFormat(anchor)
        self._fit_pictures()
        self.scrollToAnchor(source.fragment())

    def _fit_pictures(self) -> None:
        """Scaled here, as Qt would drop pixels and with them the lettering."""
        document, ratio = self.document(), self.devicePixelRatioF()
        for block in self._blocks():
            for part in block.textFormats():
                if part.format.isImageFormat() and not self.source().isEmpty():
                    name = QUrl(part.format.toImageFormat().name())
                    picture = QImage(self.source().resolved(name).toLocalFile())
                    width = min(self.viewport().width() - 3 * _MARGIN, picture.width())
                    picture = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
                    picture.setDevicePixelRatio(ratio)
                    document.addResource(
                        QTextDocument.ResourceType.ImageResource, document.baseUrl().resolved(name), picture
                    )
                    document.markContentsDirty(block.position(), block.length())
