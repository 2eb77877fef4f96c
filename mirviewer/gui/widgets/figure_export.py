"""Taking a figure to a file or the clipboard."""

from collections.abc import Callable, Generator, Sequence
from pathlib import Path

from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QWidget

from mirviewer.errors import MirviewerError, printable
from mirviewer.exports import exported_file
from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import FIGURE_FORMATS, draw_image, encoded
from mirviewer.gui.figures.parts import Part
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.jobs import Job, Result
from mirviewer.gui.widgets.export_progress import ExportProgress
from mirviewer.gui.workbench import Workbench

_PREFERENCE = "publish/figure"


class FigureExport:
    """`tell` gets the outcome in words, good or bad."""

    def __init__(self, bench: Workbench, parent: QWidget, tell: Callable[[str], None]) -> None:
        self._bench, self._parent, self._tell = bench, parent, tell

    @property
    def settings(self) -> FigureSettings:
        return self._bench.preferences.get_settings(_PREFERENCE, FigureSettings())

    def remember(self, settings: FigureSettings) -> None:
        self._bench.preferences.set_settings(_PREFERENCE, settings)

    def hand_over(self, parent: QWidget, tell: Callable[[str], None]) -> None:
        """So that what is under way outlives a dialog."""
        for progress in self._parent.findChildren(ExportProgress):
            was_visible = progress.isVisible()
            progress.setParent(parent, progress.windowFlags())
            if was_visible:
                progress.show()
        self._parent, self._tell = parent, tell

    def copy(self, parts: Sequence[Part], settings: FigureSettings) -> None:
        progress = self._progress()

        def take(image: QImage) -> None:
            progress.finish()
            QGuiApplication.clipboard().setImage(image)
            self._tell(f"The figure is on the clipboard, {image.width():,} × {image.height():,} pixels.")

        progress.step_through(self._drawn(parts, settings, draw_image), take)

    def save(self, parts: Sequence[Part], settings: FigureSettings, path: Path) -> None:
        progress = self._progress()

        def write(drawing: QImage | bytes) -> None:
            def work(job: Job) -> None:
                with exported_file(path) as file:
                    file.write(encoded(drawing))
                    job.progress(1)

            progress.work(work, lambda _: self._tell(f"The figure is in {printable(path)}"))

        progress.step_through(self._drawn(parts, settings, FIGURE_FORMATS[path.suffix.lower()][1]), write)

    def _progress(self) -> ExportProgress:
        def fail(error: MirviewerError) -> None:
            self._tell(str(error))

        return ExportProgress(self._parent, self._bench.jobs, "Drawing the figure", fail)

    def _drawn(
        self,
        parts: Sequence[Part],
        settings: FigureSettings,
        draw: Callable[[Figure], Generator[float, None, Result]],
    ) -> Generator[float, None, Result]:
        """Once the pictures are complete and sharp."""
        bench = self._bench
        bench.transport.pause()  # or the view could move on between two panels
        Figure(bench.state, parts, settings).ask_for_detail()
        while bench.viewer.busy or bench.structure.busy:
            yield 0
        return (yield from draw(Figure(bench.state, parts, settings)))
