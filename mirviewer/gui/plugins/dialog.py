"""Choosing a plug-in, one of its outputs and its parameters."""

from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from mirviewer.gui.plugins.page import PluginPage
from mirviewer.gui.plugins.runs import PluginRuns
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.library.recording import Recording
from mirviewer.plugins.model import Plugin

_LIST_LETTERS, _WIDTH_LETTERS, _HEIGHT_LINES = 38, 104, 25
_PROBLEMS_SHOWN = 3


class PluginDialog(QDialog):
    """It looks for plug-ins each time it opens, and meanwhile offers those that it found before."""

    def __init__(self, parent: QWidget, runs: PluginRuns, recording: Recording) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Run Plug-in")
        self._runs, self._recording = runs, recording
        self._plugins: list[Plugin] = []
        self.page: PluginPage | None = None
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.list = QListWidget()
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.filter.setAccessibleName("Filter")
        self.list.setAccessibleName("Plug-ins")
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.note = plain_label()
        self.note.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.run_button = buttons.addButton("&Run", QDialogButtonBox.ButtonRole.AcceptRole)
        self._defaults = buttons.addButton("&Defaults", QDialogButtonBox.ButtonRole.ResetRole)

        self._choice = QWidget()
        grid, letter = QGridLayout(self._choice), self.fontMetrics().averageCharWidth()
        grid.setContentsMargins(0, 0, 0, 0)
        for row, widget in enumerate((self.filter, self.list)):
            widget.setFixedWidth(_LIST_LETTERS * letter)
            grid.addWidget(widget, row, 0)
        grid.addWidget(self._scroll, 0, 1, 2, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self._choice, 100)
        layout.addWidget(self.note, 1)
        layout.addWidget(buttons)
        self.run_button.setDefault(True)
        self.resize(_WIDTH_LETTERS * letter, _HEIGHT_LINES * self.fontMetrics().height())

        self.filter.textChanged.connect(self._filter)
        self.list.currentRowChanged.connect(self._show_plugin)
        self._defaults.clicked.connect(self._reset)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        runs.listed.connect(self._fill)
        self.finished.connect(runs.stop_looking)
        runs.look_for_plugins()
        self._show_plugin(-1)
        self._fill()

    def accept(self) -> None:
        if self.page:
            try:
                request = self.page.request()
            except ValueError as error:
                self._say(f"{error}.")
                return
            self._runs.run(self._recording, request)
            super().accept()

    def _fill(self) -> None:
        installed, last = self._runs.installed, self._runs.last
        plugins = sorted(installed.plugins if installed else (), key=lambda each: each.title.casefold())
        self._choice.setVisible(bool(plugins))
        self.note.setAlignment(Qt.AlignmentFlag.AlignLeft if plugins else Qt.AlignmentFlag.AlignCenter)
        if plugins != self._plugins:
            self.list.clear()
            self._plugins = plugins
            for row, plugin in enumerate(plugins):
                self.list.addItem(plugin.title)
                self.list.item(row).setToolTip(tooltip(plugin.title, plugin.name))
            self.list.setCurrentRow(plugins.index(last.plugin) if last and last.plugin in plugins else 0)
            self._filter()
            self.list.setFocus()
        if installed is None:
            self._say(self._runs.problem or "Looking for plug-ins…")
            return
        lines = [f"Left out: {each}." for each in installed.problems[:_PROBLEMS_SHOWN]]
        if more := len(installed.problems) - len(lines):
            lines.append(f"And {more} more.")
        self._say("\n".join(lines if plugins else [installed.advice, *lines]))

    def _say(self, text: str) -> None:
        self.note.setText(text)
        self.note.setVisible(bool(text))

    def _filter(self) -> None:
        words, fitting = self.filter.text().casefold().split(), []
        for row, plugin in enumerate(self._plugins):
            texts = (plugin.name, plugin.title, plugin.description, *(each.title for each in plugin.outputs))
            fits = all(word in " ".join(texts).casefold() for word in words)
            self.list.setRowHidden(row, not fits)
            fitting += [row] * fits
        if self.list.currentRow() not in fitting:
            self.list.setCurrentRow(fitting[0] if fitting else -1)

    def _show_plugin(self, row: int) -> None:
        self.page = PluginPage(self._plugins[row], self._runs.last) if row >= 0 else None
        self._scroll.setWidget(self.page or plain_label("No plug-in has these words.", dim=True))
        for button in (self.run_button, self._defaults):
            button.setEnabled(self.page is not None)
        # A page is made after the buttons, and would come after them.
        fields = [each for each in self._scroll.findChildren(QWidget) if each.focusPolicy() & Qt.FocusPolicy.TabFocus]
        for before, after in pairwise(
            [self.list, *(each for each in fields if each.window() is self and not each.focusProxy())]
        ):
            self.setTabOrder(before, after)

    def _reset(self) -> None:
        if self.page:
            self.page.reset()
