"""Asking which annotation files to read or write."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from mirviewer.annotations.exchange import FORMATS, Format
from mirviewer.annotations.formats import READABLE
from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import printable
from mirviewer.common.files import file_name, unused
from mirviewer.common.times import parse_time
from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.labels import plain_label


class _FileDialog(QFileDialog):
    """Opens where annotations were last read or written, else beside the recording."""

    def __init__(self, parent: QWidget, app: AppContext, title: str) -> None:
        last = app.preferences.get("annotate/folder", "")
        beside = app.state.path.parent if app.state.path and not app.state.in_demo else Path.home()
        super().__init__(parent, title, last if last and Path(last).is_dir() else str(beside))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._app, self._window = app, parent
        self.accepted.connect(self._finish)

    def take(self, paths: list[Path]) -> None:
        raise NotImplementedError

    def _finish(self) -> None:
        if paths := [Path(name) for name in self.selectedFiles()]:
            self._app.preferences.set("annotate/folder", str(paths[0].parent))
            self.take(paths)


class ImportDialog(_FileDialog):
    def __init__(self, parent: QWidget, app: AppContext) -> None:
        super().__init__(parent, app, "Import Annotations")
        endings = dict.fromkeys(ending for each in READABLE.values() for ending in each.endings)
        filters = [_filter(each.title, each.endings) for each in READABLE.values()]
        filters.append(_filter("Markers in a WAV file", [".wav"]))
        self.setNameFilters([_filter("Annotations", endings), *filters, "All files (*)"])
        self.setFileMode(QFileDialog.FileMode.ExistingFiles)

    def take(self, paths: list[Path]) -> None:
        OffsetDialog(self._window, self._app, paths).open()


class OffsetDialog(QDialog):
    def __init__(self, parent: QWidget, app: AppContext, paths: Sequence[Path]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Import Annotations")
        self._annotator, self._paths = app.annotator, paths
        self.offset = QLineEdit("0")
        advice = (
            "Added to every time; negative is earlier. Programs disagree by 0.025 to 0.050 s about where an MP3 begins."
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Import")
        layout = QFormLayout(self)
        layout.addRow(plain_label(printable(paths[0].name) if len(paths) == 1 else counted(len(paths), "file")))
        layout.addRow("&Offset in seconds", self.offset)
        self.advice = plain_label(advice, dim=True)
        layout.addRow(self.advice)
        self.choose_columns = QCheckBox("Let me choose the &columns of a table")
        layout.addRow(self.choose_columns)
        layout.addRow(buttons)
        self.setMinimumWidth(56 * self.fontMetrics().averageCharWidth())
        self.offset.selectAll()
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def accept(self) -> None:
        text = self.offset.text().strip() or "0"
        try:
            seconds = parse_time(text[1:] if text[0] in "+-−" else text)
        except ValueError:
            self.advice.setText(f"'{text}' is not an offset; write seconds (-0.025) or m:ss (1:23.5).")
            self.advice.setForegroundRole(self.foregroundRole())
            return
        offset = -seconds if text[0] in "-−" else seconds
        self._annotator.import_files(self._paths, offset, always_asks=self.choose_columns.isChecked())
        super().accept()


class ExportDialog(_FileDialog):
    def __init__(self, parent: QWidget, app: AppContext, layers: Sequence[Layer]) -> None:
        super().__init__(parent, app, "Export the Layer" if len(layers) == 1 else "Export All Layers")
        self._layers = layers
        self._formats = {_filter(self._title_of(each), each.endings): each for each in FORMATS.values()}
        self._preference = "annotate/format" if len(layers) == 1 else "annotate/format_of_all"
        last = app.preferences.get(self._preference, "")
        usual = FORMATS[last if last in FORMATS else "csv" if len(layers) == 1 else "jams"]
        self.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        self.setNameFilters(list(self._formats))
        self.selectNameFilter(next(text for text, each in self._formats.items() if each is usual))
        self.setDefaultSuffix(usual.endings[0])
        self.filterSelected.connect(lambda text: self.setDefaultSuffix(self._formats[text].endings[0]))
        words = [printable(app.state.path.stem)] if app.state.path else []
        words += [layers[0].name] if len(layers) == 1 else []
        self.selectFile(file_name("-".join(words)) + usual.endings[0])

    def take(self, paths: list[Path]) -> None:
        """A typed ending counts for more than the file type chosen."""
        path, selected = paths[0], self._formats.get(self.selectedNameFilter(), FORMATS["jams"])
        chosen = next((each for each in (selected, *FORMATS.values()) if path.suffix.lower() in each.endings), None)
        if chosen is None:  # as in "Op. 27"; nobody was asked about replacing the longer name
            path, chosen = unused(path.parent, path.name, selected.endings[0]), selected
        self._app.preferences.set(self._preference, chosen.name)
        self._app.annotator.files.export(path, self._layers, chosen.name)

    def _title_of(self, format: Format) -> str:
        title = re.sub(r" \((.*)\)", r", \1", format.title)  # in a filter, brackets hold the patterns
        return title if format.holds_several or len(self._layers) == 1 else f"{title}, a file for each layer"


def _filter(title: str, endings: Iterable[str]) -> str:
    return f"{title} ({' '.join(f'*{ending}' for ending in endings)})"
