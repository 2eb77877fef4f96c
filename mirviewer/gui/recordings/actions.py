"""What the user can ask for about the collection."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMessageBox, QWidget

from mirviewer.common.errors import printable
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.label_dialog import LabelDialog
from mirviewer.gui.recordings.storage_dialog import StorageDialog
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.question import ask


class CollectionActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app, details, make = window, app, app.details, partial(make_action, self)
        self._storage: StorageDialog | None = None
        self.rescan = make("Look for &Changed Files", app.rescan, "F5")
        self.remove = QAction("&Remove from Collection", self, shortcut=QKeySequence("Del"))  # the list answers it
        self.remove.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.tidying = [
            make("Remove &Unreadable Recordings", app.opener.remove_unreadable),
            make("&Empty the Collection…", self._ask_to_clear),
        ]
        self.storage = make("S&torage…", self._show_storage)
        self.as_table = make(
            "Recor&dings as a Table", lambda: details.set_shows_table(not details.shows_table), checked=False
        )
        self.label = make("Names and &Labels…", self._ask_for_labels, "Ctrl+L")
        self.learn = QAction("Learn from &My Labels", self)  # the shell brings up its panel
        for signal in (details.changed, app.state.facts_changed, app.state.demo_changed):
            signal.connect(self._update)
        app.identities.asked.connect(self._ask_about_replacements)
        self._update()

    def _update(self) -> None:
        state, details = self._app.state, self._app.details
        self.remove.setEnabled(not state.in_demo)
        self.as_table.setChecked(details.shows_table)
        self.label.setEnabled(state.recording is not None)

    def _ask_to_clear(self) -> None:
        question = "Take all recordings off the list? The files are left alone, but would have to be analysed again."
        if QMessageBox.question(self._window, "Empty the Collection", question) == QMessageBox.StandardButton.Yes:
            self._app.opener.clear()

    def _ask_about_replacements(self) -> None:
        identities = self._app.identities
        replacements, identities.replacements = identities.replacements, []
        if replacements:
            names = printable(replacements[0].recording.path.name)
            names += f" and {len(replacements) - 1:,} more" * (len(replacements) > 1)
            work = ", ".join(dict.fromkeys(title for each in replacements for title in each.work))
            question = (
                f"{names}: the sound is not the one that you worked on. Should your work ({work}) move to it?\n\n"
                "Move it if this is the same performance, converted or restored. "
                "Otherwise it is kept, and comes back with the former sound."
            )
            answers = {"Move the Work": True, "Keep It Apart": False}
            decide = partial(identities.decide, replacements)
            ask(self._window, "Another Sound", question, {k: partial(decide, moves_work=v) for k, v in answers.items()})

    def _ask_for_labels(self) -> None:
        details = self._app.details
        if recordings := self._app.naming.chosen:
            first = details.labelling.kind if details.is_wanted else "title" if len(recordings) == 1 else "performer"
            LabelDialog(self._window, self._app, recordings, first).open()

    def _show_storage(self) -> None:
        self._storage = self._storage or StorageDialog(self._window, self._app)
        self._storage.open()
