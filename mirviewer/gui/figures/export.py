"""Taking a figure to a file or the clipboard."""

from collections.abc import Callable, Generator, Sequence
from pathlib import Path

from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QWidget

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.gui.base.jobs import Job, Result
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.export_progress import ExportProgress
from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import FIGURE_FORMATS, draw_image, encoded
from mirviewer.gui.figures.parts import FigurePart
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.plots.plot import Plot

_PREFERENCE = "publish/figure"


class FigureExport:
    """`tell` gets the outcome in words, good or bad; without it, the window shows it."""

    def __init__(self, app: AppContext, parent: QWidget, tell: Callable[[str], None] | None = None) -> None:
        self._app, self._parent = app, parent
        self._tell, self._warn = tell or app.state.reported.emit, tell or app.state.noticed.emit

    @property
    def settings(self) -> FigureSettings:
        return self._app.preferences.get_settings(_PREFERENCE, FigureSettings())

    def remember(self, settings: FigureSettings) -> None:
        self._app.preferences.set_settings(_PREFERENCE, settings)

    def hand_over(self, parent: QWidget) -> None:
        """So that what is under way outlives a dialog."""
        for progress in self._parent.findChildren(ExportProgress):
            was_visible = progress.isVisible()
            progress.setParent(parent, progress.windowFlags())
            if was_visible:
                progress.show()
        self._parent, self._tell, self._warn = parent, self._app.state.reported.emit, self._app.state.noticed.emit

    def copy(self, parts: Sequence[FigurePart], settings: FigureSettings) -> None:
        progress = self._progress()

        def take(image: QImage) -> None:
            progress.finish()
            QGuiApplication.clipboard().setImage(image)
            self._tell(f"The figure is on the clipboard, {image.width():,} × {image.height():,} pixels.")

        progress.step_through(self._drawn(parts, settings, draw_image), take)

    def save(self, parts: Sequence[FigurePart], settings: FigureSettings, path: Path) -> None:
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
            self._warn(str(error))

        return ExportProgress(self._parent, self._app.jobs, "Drawing the figure", fail)

    def _drawn(
        self,
        parts: Sequence[FigurePart],
        settings: FigureSettings,
        draw: Callable[[Figure], Generator[float, None, Result]],
    ) -> Generator[float, None, Result]:
        """Once the pictures are complete and sharp."""
        app = self._app
        app.transport.pause()  # or the view could move on between two panels
        Figure(app.state, parts, settings).ask_for_detail()
        while any(part.widget.is_sharpening for part in parts if isinstance(part.widget, Plot)):
            yield 0
        while (figure := Figure(app.state, parts, settings)).is_provisional:
            yield 0
        return (yield from draw(figure))
