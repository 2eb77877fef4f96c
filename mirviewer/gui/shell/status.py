"""The status bar: what is under the pointer, and the work in hand."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QProgressBar, QStatusBar, QToolButton

from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.labels import ShortenedLabel, plain_label

# Work that ends sooner than this is never shown, so the bar does not flicker.
_UPDATE_MS = 200
_LONGEST_BARS_TEXT = 75  # in letters


class Status(QStatusBar):
    def __init__(self, app: AppContext) -> None:
        super().__init__(sizeGripEnabled=False)
        self._app = app
        self.readout, self.work = ShortenedLabel(), QLabel()
        self.readout.setContentsMargins(6, 0, 0, 0)
        self.bars = plain_label(dim=True)
        self.bars.setWordWrap(False)
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        self._bar.setFixedSize(140, 10)
        self.button = QToolButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setFixedHeight(self.button.sizeHint().height() + 6)
        self.addWidget(self.readout, 1)
        for widget in (self.bars, self.work, self._bar, self.button):
            self.addPermanentWidget(widget)
        self._timer = QTimer(self, interval=_UPDATE_MS, singleShot=True)
        self._timer.timeout.connect(self._update)
        self.button.clicked.connect(self._cancel_or_resume)
        app.state.pointed.connect(self.readout.setText)
        for signal in (app.jobs.changed, app.importer.progressed):
            signal.connect(self._update_soon)
        self._offers_resume = False
        self._update()
        for signal in (app.bars.changed, app.state.selection_changed):
            signal.connect(self._name_bars)
        self._name_bars()

    def _name_bars(self) -> None:
        bars, state, metrics = self._app.bars, self._app.state, self.fontMetrics()
        cited = state.selection and bars.cite(state.recording, *state.selection)
        text = f"Selected: {cited} · {bars.origin}" if cited else f"Bars {bars.origin}" if bars.shown else ""
        room = min(_LONGEST_BARS_TEXT * metrics.averageCharWidth(), self.window().width() // 2)
        self.bars.setText(metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(room)))

    def _update_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _update(self) -> None:
        app, importer = self._app, self._app.importer
        titled = [job for job in app.jobs.running if job.title and not job.cancelled]
        ready = f"{len(importer.entries) - importer.remaining:,} of {len(importer.entries):,}"
        if importer.is_checking:
            text, share = "Looking for changes", importer.share_done
        elif importer.busy:
            text, share = f"Analysing: {ready} done", importer.share_done
        elif titled:
            text, share = titled[-1].title, titled[-1].share
        else:
            text, share = f"Stopped: {ready} done" if importer.paused else "Stopped" if app.can_resume else "", None
        self.work.setText(text)
        self._bar.setVisible(share is not None)
        self._bar.setValue(round(1000 * (share or 0)))
        self._offers_resume = share is None
        self.button.setText("Resume" if self._offers_resume else "Cancel")
        self.button.setVisible(bool(text))
        if share is not None:
            self._update_soon()

    def _cancel_or_resume(self) -> None:
        if self._offers_resume:
            self._app.resume_work()
        else:
            self._app.cancel_work()
        self._update()
