"""Opening, saving and closing workspaces, with the questions that go with them."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from mirviewer.common.errors import printable
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.question import ask
from mirviewer.project.workspace.model import SUFFIX

_FILE_TYPES = f"Workspaces (*{SUFFIX})"
_Button = QMessageBox.StandardButton


class WorkspaceActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._state, self._work = window, app.state, app.workspaces
        make = partial(make_action, self)
        self.open = make("Open &Workspace…", self._choose)
        self.save = make("&Save Workspace", self._save, "Ctrl+S")
        self.save_as = make("Save Workspace &As…", self._save_as, "Ctrl+Shift+S")
        self.revert = make("Re&vert to the Saved Workspace…", self._ask_to_revert)
        self.locate = make("&Locate Missing Recordings…", self._locate)
        self.close = make("&Close Workspace", partial(self.open_file, None), "Ctrl+W")
        self._work.changed.connect(self._update)
        self._work.clashed.connect(self._ask_to_overrule)
        self._update()

    def open_file(self, path: Path | None) -> None:
        self.settle_changes(lambda discarding: self._work.open(path, discarding=discarding))

    def settle_changes(self, then: Callable[[bool], object]) -> None:
        """`then` hears whether they are to be discarded. It is not called if the user cancels or saving fails."""
        path = self._work.path
        if path is None or not self._work.is_modified:
            then(False)
            return
        answers: dict[_Button | str, Callable[[], object]] = {
            _Button.Save: partial(self._work.save, path, partial(then, False)),
            _Button.Discard: partial(then, True),
        }
        self._ask(f"Save the changes to the workspace “{printable(path.stem)}”?", answers)

    def settle_failure(self, cause: str, retry: Callable[[], object], give_up: Callable[[], object]) -> None:
        """Before quitting."""
        question = f"Your latest changes could not be stored. {cause}\n\nMake room and try again, or they will be lost."
        ask(self._window, "Quit", question, {"Try Again": retry, "Quit and Lose Them": give_up})

    def _ask(self, question: str, answers: Mapping[_Button | str, Callable[[], object]]) -> None:
        ask(self._window, "Workspace", question, answers)

    def _ask_to_overrule(self, question: str, save: Callable[[], object]) -> None:
        self._ask(question, {_Button.Save: save})

    def _update(self) -> None:
        self.revert.setEnabled(self._work.is_modified)
        for action in (self.locate, self.close):
            action.setEnabled(self._work.path is not None)

    def _folder(self) -> Path:
        near = self._work.path or next(iter(self._work.recent), None)
        return near.parent if near else Path.home()

    def _choose(self) -> None:
        if name := QFileDialog.getOpenFileName(self._window, "Open a Workspace", str(self._folder()), _FILE_TYPES)[0]:
            self.open_file(Path(name))

    def _save(self) -> None:
        if self._work.path:
            self._work.save(self._work.path)
        else:
            self._save_as()

    def _save_as(self) -> None:
        proposal = self._work.path or self._folder() / f"Workspace{SUFFIX}"
        name = QFileDialog.getSaveFileName(self._window, "Save the Workspace", str(proposal), _FILE_TYPES)[0]
        if name.lower().endswith(SUFFIX):
            self._work.save(Path(name))
        elif name and (path := Path(name + SUFFIX)).exists():  # which the dialog has not asked about
            self._ask(f"{printable(path.name)} exists. Replace it?", {_Button.Yes: partial(self._work.save, path)})
        elif name:
            self._work.save(path)

    def _ask_to_revert(self) -> None:
        revert = partial(self._work.open, self._work.path, discarding=True)
        self._ask("Drop all changes since the workspace was saved?", {_Button.Discard: revert})

    def _locate(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Where Are the Recordings Now?", str(self._folder())):
            self._work.locate_missing(Path(name))
