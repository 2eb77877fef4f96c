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

Value = TypeVar("Value")


class Preferences(QObject):
    """Each value is JSON within an INI file, which Qt writes atomically and merges between running copies."""

    replaced = Signal()  # by a workspace's: whoever holds a portable setting reads it again

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.portable_keys: set[str] = set()  # the layouts' own
        self._file = QSettings(str(path), QSettings.Format.IniFormat)
        self._is_newer = self.get("version", FORMAT_VERSION) > FORMAT_VERSION
        self.set("version", FORMAT_VERSION)

    def get(self, key: str, default: Value) -> Value:
        try:
            value = json.loads(str(self._file.value(key)))
        except ValueError:
            return default
        return value if type(value) is type(default) else default

    def set(self, key: str, value: Any) -> None:
        if not self._is_newer:  # a newer version's file is read as far as it is understood, and left alone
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
        for key in filter(self._is_portable, self._file.allKeys()):
            with suppress(ValueError):
                values[key] = json.loads(str(self._file.value(key)))
        return {key: value for key, value in values.items() if value is not None}

    def take_portable(self, values: Mapping[str, Any]) -> None:
        """In place of the present ones, so that what `values` leaves out is at its default."""
        for key in {*self.portable(), *filter(self._is_portable, values)}:
            self.set(key, values.get(key))

    def save(self) -> None:
        self._file.sync()

    def _is_portable(self, key: str) -> bool:
        return key in self.portable_keys or bool(_PORTABLE.fullmatch(key))
