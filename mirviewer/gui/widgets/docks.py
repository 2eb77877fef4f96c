"""The panels in their docks: the default layout, and remembering the user's."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QComboBox, QMainWindow

from mirviewer.errors import printable
from mirviewer.features.settings import Settings
from mirviewer.gui.controllers.features import CHROMA_TITLES
from mirviewer.gui.names import full_title_of, tooltip
from mirviewer.gui.panels import chroma, curve, hits, recordings, spectrogram, tempogram, waveform
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.widgets.buttons import chooser
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.settings_form import Section
from mirviewer.gui.widgets.tuning import TuningButton
from mirviewer.gui.workbench import Workbench

# Of the waveform, spectrogram, chroma, tempogram and matching curve.
_HEIGHT_SHARES = (0.125, 0.30, 0.225, 0.17, 0.18)
_LIST_WIDTHS_IN_LETTERS = (34, 39)


class Docks(QMainWindow):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self._bench, viewer, features = bench, bench.viewer, bench.features
        self.recordings, self.hits = recordings.RecordingsPanel(bench), hits.HitsPanel(bench)
        self.waveform, self.spectrogram = waveform.WaveformPanel(bench), spectrogram.SpectrogramPanel(bench)
        self.chroma, self.tempogram = chroma.ChromaPanel(bench), tempogram.TempogramPanel(bench)
        self.curve = curve.CurvePanel(bench)
        self.tuning = TuningButton(bench)

        self.by_name = {
            dock.objectName(): dock
            for dock in (
                Dock("Recordings", self.recordings, recordings.HELP),
                Dock("Waveform", self.waveform, waveform.HELP, extra=self.tuning),
                Dock(
                    "Spectrogram",
                    self.spectrogram,
                    spectrogram.HELP,
                    choice=_method_chooser(viewer.spectrogram_settings, self._set_spectrogram_method),
                    settings=self._spectrogram_sections,
                ),
                Dock(
                    "Chroma",
                    self.chroma,
                    chroma.HELP,
                    choice=chooser(CHROMA_TITLES, features.viewed.name, features.view),
                    settings=self._chroma_sections,
                ),
                Dock(
                    "Tempogram",
                    self.tempogram,
                    tempogram.HELP,
                    choice=_method_chooser(viewer.tempogram_settings, self._set_tempogram_method),
                    settings=self._tempogram_sections,
                ),
                Dock("Matching Curve", self.curve, curve.HELP),
                Dock("Hits", self.hits, hits.HELP),
            )
        }
        self._is_sized = False
        self._ruler_timer = QTimer(self, singleShot=True, interval=0)
        self._ruler_timer.timeout.connect(self._place_rulers)
        for dock in self.by_name.values():
            dock.installEventFilter(self)
        bench.state.facts_changed.connect(self._name_recording)
        self.reset_layout()
        if layout := bench.preferences.get("window/layout", ""):
            self._is_sized = self.restoreState(QByteArray.fromBase64(layout.encode()))

    def remember_layout(self) -> None:
        if self._is_sized:
            self._bench.preferences.set("window/layout", bytes(self.saveState().toBase64().data()).decode())

    def reset_layout(self) -> None:
        left, *stack, right = self.by_name.values()
        for dock in self.by_name.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, left)
        for dock in self.by_name.values():
            dock.show()
        self.splitDockWidget(left, stack[0], Qt.Orientation.Horizontal)
        self.splitDockWidget(stack[0], right, Qt.Orientation.Horizontal)
        for above, below in pairwise(stack):
            self.splitDockWidget(above, below, Qt.Orientation.Vertical)
        self._is_sized = False
        self._ruler_timer.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.Hide):
            self._ruler_timer.start()
        return False

    def _size_docks(self) -> None:
        """Needs the window's real size, so it waits until the docks are first seen."""
        left, *stack, right = self.by_name.values()
        sides = [letters * self.fontMetrics().averageCharWidth() for letters in _LIST_WIDTHS_IN_LETTERS]
        self.resizeDocks(
            [left, stack[0], right], [sides[0], self.width() - sum(sides), sides[1]], Qt.Orientation.Horizontal
        )
        self.resizeDocks(stack, [round(share * self.height()) for share in _HEIGHT_SHARES], Qt.Orientation.Vertical)
        self._is_sized = True

    def _place_rulers(self) -> None:
        """Time panels that lie one on top of the other share the ruler of the lowest."""
        if not self._is_sized and self.isVisible():
            self._size_docks()
        panels: dict[str, Plot] = {"Spectrogram": self.spectrogram, "Chroma": self.chroma, "Tempogram": self.tempogram}
        docks = [self.by_name[name] for name in panels]
        docked = [dock.geometry() for dock in docks if dock.isVisible() and not dock.isFloating()]
        for dock, panel in zip(docks, panels.values(), strict=True):
            own = dock.geometry()
            aligned = [other for other in docked if (other.left(), other.width()) == (own.left(), own.width())]
            panel.show_ruler(dock.isFloating() or not any(0 < other.top() - own.bottom() < 20 for other in aligned))

    def _name_recording(self) -> None:
        state, heading = self._bench.state, self.by_name["Waveform"].heading
        heading.setText(full_title_of(state.path, state.recording) if state.path else "Waveform")
        sound = f"{state.recording.sample_rate} Hz, {state.recording.channels} ch." if state.recording else ""
        heading.setToolTip(tooltip(printable(state.path), sound) if state.path else "")

    def _set_spectrogram_method(self, method: str) -> None:
        self._bench.viewer.set_spectrogram_settings(replace(self._bench.viewer.spectrogram_settings, method=method))

    def _set_tempogram_method(self, method: str) -> None:
        self._bench.viewer.set_tempogram_settings(replace(self._bench.viewer.tempogram_settings, method=method))

    def _spectrogram_sections(self) -> list[Section]:
        viewer, panel = self._bench.viewer, self.spectrogram
        return [(viewer.spectrogram_settings, viewer.set_spectrogram_settings), (panel.look, panel.set_look)]

    def _chroma_sections(self) -> list[Section]:
        features, panel = self._bench.features, self.chroma
        return [
            (features.viewed.settings, partial(features.set_settings, features.viewed.name)),
            (panel.look, panel.set_look),
        ]

    def _tempogram_sections(self) -> list[Section]:
        viewer, panel = self._bench.viewer, self.tempogram
        return [(viewer.tempogram_settings, viewer.set_tempogram_settings), (panel.look, panel.set_look)]


def _method_chooser(settings: Settings, on_choice: Callable[[str], None]) -> QComboBox:
    return chooser(settings.descriptions()["method"].choices or {}, vars(settings)["method"], on_choice)
