"""Whether a known file is as it was, without opening it."""

import os
from pathlib import Path
from typing import Literal, TypeAlias

from mirviewer.common.files import file_stamp

Presence: TypeAlias = Literal["unchanged", "changed", "offline", "deleted"]

OFFLINE = "offline: its drive is not connected, or its folder was moved"


class PresenceCheck:
    """For one pass over many files: a folder that is away is asked only once, as asking can take long."""

    def __init__(self) -> None:
        self._is_away: dict[str, bool] = {}

    def of(self, path: Path, stamp: str) -> Presence:
        folder = os.path.dirname(path)  # noqa: PTH120 - several times as fast
        if self._is_away.get(folder):
            return "offline"
        try:
            return "unchanged" if file_stamp(path) == stamp else "changed"
        except OSError as error:
            if folder not in self._is_away:
                self._is_away[folder] = is_away(folder)
            return (
                "offline" if self._is_away[folder] else "deleted" if isinstance(error, FileNotFoundError) else "changed"
            )


def is_away(folder: str | Path) -> bool:
    """An unplugged drive takes its folders along, or leaves the empty one that it was mounted on."""
    try:
        with os.scandir(folder) as entries:
            return next(entries, None) is None
    except OSError as error:
        return not isinstance(error, PermissionError)
