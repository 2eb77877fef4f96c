"""What the window remembers. A missing or unusable value gives the default."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QSettings, Signal

from mirviewer.features.settings import SettingsType, with_changes

FORMAT_VERSION = 1
_PORTABLE = re.compile(
    r"(features|layouts|rhythm)/[\w-]+|\w+/(analysis|look|feature)|window/layout"
    r"|search/(transpose|method|grouped|others_only)"
)
_ARRANGEMENT = ("layouts/", "window/")
SEARCH_FOLDERS = "search/folders"  # a workspace has these apart from its settings, as relative paths

Value = TypeVar("Value")


class Preferences(QObject):
    """Each value is JSON within an INI file, which Qt writes atomically and merges between running copies."""

    replaced = Signal()  # by a workspace's: whoever holds a portable setting reads it again
    workspace_edited = Signal()  # one of the open workspace's settings, other than the panels' arrangement

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.portable_keys: set[str] = set()  # the layouts' own
        self._of_workspace: dict[str, str] | None = None
        self._file = QSettings(str(path), QSettings.Format.IniFormat)
        self._is_newer = self.get("version", FORMAT_VERSION) > FORMAT_VERSION
        self.set("version", FORMAT_VERSION)

    def get(self, key: str, default: Value) -> Value:
        try:
            value = json.loads(self._text(key))
        except ValueError:
            return default
        return value if type(value) is type(default) else default

    def set(self, key: str, value: Any) -> None:
        if self._of_workspace is not None and self._is_workspaces(key):
            former, self._of_workspace[key] = self._of_workspace.get(key, "{}"), json.dumps(value)
            if json.loads(former) != json.loads(self._of_workspace[key]) and not key.startswith(_ARRANGEMENT):
                self.workspace_edited.emit()
        elif not self._is_newer:  # a newer version's file is read as far as it is understood, and left alone
            self._file.setValue(key, json.dumps(value))

    def get_settings(self, key: str, defaults: SettingsType) -> SettingsType:
        try:
            return with_changes(defaults, self.get(key, {}))
        except ValueError:
            return defaults

    def set_settings(self, key: str, settings: SettingsType) -> None:
        """Only what the user changed is kept, so that a later version's better defaults take effect."""
        defaults = vars(type(settings)())
        self.set(key, {name: value for name, value in vars(settings).items() if value != defaults[name]})

    def portable(self) -> dict[str, Any]:
        """What belongs to a piece of work rather than to this computer."""
        values = {}
        for key in filter(
            self._is_portable, self._file.allKeys() if self._of_workspace is None else self._of_workspace
        ):
            with suppress(ValueError):
                values[key] = json.loads(self._text(key))
        return {key: value for key, value in values.items() if value is not None}

    def use_workspace(self, values: Mapping[str, Any] | None) -> None:
        """They stand in for the user's own, which stay in the file; what they leave out is at its default.

        None returns to the user's own.
        """
        self._of_workspace = None if values is None else {key: json.dumps(value) for key, value in values.items()}

    def save(self) -> None:
        self._file.sync()

    def _text(self, key: str) -> str:
        if self._of_workspace is not None and self._is_workspaces(key):
            return self._of_workspace.get(key, "")
        return str(self._file.value(key))

    def _is_workspaces(self, key: str) -> bool:
        return key == SEARCH_FOLDERS or self._is_portable(key)

    def _is_portable(self, key: str) -> bool:
        return key in self.portable_keys or bool(_PORTABLE.fullmatch(key))
