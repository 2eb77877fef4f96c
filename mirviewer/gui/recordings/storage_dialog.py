"""What the program keeps on disk, with the cache's limit and a way to clear it."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QPushButton, QWidget

from mirviewer.common.errors import MirviewerError, printable
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.library.cache.storage import Usage

_INDEX = (
    "What every search reads, about 5 MB for an hour of music. It lets you search recordings that are offline, and "
    "shrinks when you remove recordings."
)
_CACHE = "Further features, which are computed again from the audio when needed. The least recently used go first."


class StorageDialog(QDialog):
    def __init__(self, parent: QWidget, app: AppContext) -> None:
        super().__init__(parent)
        self.setWindowTitle("Storage")
        self._jobs, self._storage = app.jobs, app.library.storage
        self.index_size, self.cache_size, self.problem = plain_label("…"), plain_label("…"), plain_label()
        self.limit = QDoubleSpinBox(suffix=" GB", decimals=1, minimum=0.1, maximum=10_000)
        self.limit.setKeyboardTracking(False)
        self.clear = QPushButton("C&lear the Cache", autoDefault=False)
        place = plain_label(printable(app.library.home.cache), dim=True)
        place.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.addButton(self.clear, QDialogButtonBox.ButtonRole.ActionRole)

        form = QFormLayout(self)
        form.addRow("Search index", self.index_size)
        form.addRow("", plain_label(_INDEX, dim=True))
        form.addRow("Cache", self.cache_size)
        form.addRow("", plain_label(_CACHE, dim=True))
        form.addRow("Cache li&mit", self.limit)
        form.addRow("Folder", place)
        form.addRow(self.problem)
        form.addRow(buttons)
        self.setMinimumWidth(80 * self.fontMetrics().averageCharWidth())

        buttons.rejected.connect(self.reject)
        self.clear.clicked.connect(lambda: self._run(self._storage.clear_cache))
        self.limit.valueChanged.connect(self._set_limit)
        self._queue: list[Callable[[], None]] = []

    def open(self) -> None:
        super().open()
        self._run(lambda: None)

    def _set_limit(self, gigabytes: float) -> None:
        self._run(lambda: self._storage.set_limit(round(gigabytes * 1e9)))

    def _run(self, change: Callable[[], None]) -> None:
        """One after the other, so that the last limit given is the one that stays."""
        self.clear.setEnabled(False)
        self._queue.append(change)
        if len(self._queue) == 1:
            self._start_next()

    def _start_next(self) -> None:
        change = self._queue[0]

        def work(job: Job) -> Usage:
            change()
            return self._storage.usage()

        self._jobs.start(work, self._show, self._show)

    def _show(self, outcome: Usage | MirviewerError) -> None:
        del self._queue[0]
        if self._queue:
            self._start_next()
            return
        self.clear.setEnabled(True)
        self.problem.setText(str(outcome) if isinstance(outcome, MirviewerError) else "")
        if isinstance(outcome, Usage):
            self.index_size.setText(_size(outcome.index_bytes))
            described = f", and {_size(outcome.description_bytes)} for More Like This" * (
                outcome.description_bytes > 10**5
            )
            self.cache_size.setText(_size(outcome.cache_bytes) + described)
            with QSignalBlocker(self.limit):
                self.limit.setValue(outcome.limit_bytes / 1e9)


def _size(count: int) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.{int(count < 1e7)}f} MB"
