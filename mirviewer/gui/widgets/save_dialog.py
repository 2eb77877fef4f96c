"""Asking where an export goes, without blocking."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from mirviewer.common.files import file_name, unused
from mirviewer.gui.base.preferences import Preferences

_FOLDER = "publish/folder"


def ask_for_file(
    parent: QWidget,
    preferences: Preferences,
    title: str,
    name: str,
    formats: Mapping[str, str],
    then: Callable[[Path], None],
) -> None:
    """`formats` describes each ending. The path that is given to `then` has one of them."""
    endings = {f"{description} (*{ending})": ending for ending, description in formats.items()}
    preference = f"publish/format{next(iter(formats))}"
    usual = next((each for each in endings if endings[each] == preferences.get(preference, "")), next(iter(endings)))
    dialog = _dialog(parent, preferences, title)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(endings))
    dialog.selectNameFilter(usual)
    dialog.setDefaultSuffix(endings[usual])
    dialog.selectFile(file_name(name) + endings[usual])
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings[chosen]))

    def take(chosen: str) -> None:
        path = Path(chosen)
        if path.suffix.lower() not in formats:  # "No. 3", say; nobody was asked about replacing the longer name
            path = unused(path.parent, path.name, f".{dialog.defaultSuffix()}")
        preferences.set(_FOLDER, str(path.parent))
        preferences.set(preference, path.suffix.lower())
        then(path)

    dialog.fileSelected.connect(take)
    dialog.open()


def ask_for_new_folder(
    parent: QWidget, preferences: Preferences, title: str, name: str, then: Callable[[Path], None]
) -> None:
    """The user chooses the folder in which one of this name is made."""
    dialog = _dialog(parent, preferences, title)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)

    def take(chosen: str) -> None:
        preferences.set(_FOLDER, chosen)
        then(unused(Path(chosen), file_name(name)))

    dialog.fileSelected.connect(take)
    dialog.open()


def _dialog(parent: QWidget, preferences: Preferences, title: str) -> QFileDialog:
    """It does not start among the recordings, where excerpts would join the collection."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folders = (preferences.get(_FOLDER, ""), documents)
    dialog = QFileDialog(
        parent, title, next((each for each in folders if each and Path(each).is_dir()), str(Path.home()))
    )
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return dialog
