"""The Score layout's docks and menu."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.score import motif, sheet
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.jobs import Job
from mirviewer.gui.shell.layout import LayoutView
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.dock import Dock
from mirviewer.score.reading import SCORE_SUFFIXES, read_score

_FILE_TYPES = f"Scores ({' '.join(f'*{suffix}' for suffix in SCORE_SUFFIXES)});;All files (*)"


class ScoreView(LayoutView):
    def __init__(self, app: AppContext, commands: Actions, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        self.sheet, self.motif = sheet.ScoreSheet(app.state, app.jobs), motif.MotifPanel(app.state, app.jobs)
        self.sheet.empty_text = "Choose Score › Open a Score to see it here."
        self.docks = (Dock("Score", self.sheet, sheet.HELP), Dock("Motif", self.motif, motif.HELP))
        self._reading: Job | None = None
        make = partial(make_action, self)
        self.menu = (
            [make("&Open a Score…", self._ask_for_score)],
            [
                make("&Larger Notes", partial(self.sheet.zoom, sheet.ZOOM_STEP)),
                make("&Smaller Notes", partial(self.sheet.zoom, 1 / sheet.ZOOM_STEP)),
            ],
        )

    def open_score(self, path: Path) -> None:
        if self._reading:
            self._reading.cancel()
        self._reading = self.app.jobs.start(
            lambda job: read_score(path, job.progress),
            self.sheet.show_score,
            lambda error: self.app.state.noticed.emit(str(error)),
            title="Reading the score",
        )

    def _ask_for_score(self) -> None:
        if name := QFileDialog.getOpenFileName(self.window, "Open a Score", "", _FILE_TYPES)[0]:
            self.open_score(Path(name))
