"""The tracks of CD images, from the cue sheets that lie beside them."""

import os
from collections.abc import Callable
from pathlib import Path

from mirviewer.annotations.cue_sheets import Track, folded, named_file, tracks_by_file
from mirviewer.annotations.reading import Reading
from mirviewer.common.errors import FileError, printable
from mirviewer.common.text import read_text


class TrackFinder:
    """Reads each folder and sheet once, when first asked. `notify` hears what is wrong with a recording's sheet."""

    def __init__(self, notify: Callable[[str], None] = lambda message: None) -> None:
        self._notify = notify
        self._folders: dict[Path, list[str]] = {}
        self._sheets: dict[Path, tuple[dict[str, list[Track]], str]] = {}
        self._tracks: dict[Path, list[Track]] = {}

    def tracks_of(self, recording: Path) -> list[Track]:
        """Empty unless a sheet divides the recording."""
        if recording not in self._tracks:
            tracks = self._find(recording)
            self._tracks[recording] = tracks if len(tracks) > 1 else []
        return self._tracks[recording]

    def track_at(self, recording: Path, time: float) -> Track | None:
        return track_at(self.tracks_of(recording), time)

    def _find(self, recording: Path) -> list[Track]:
        names = self._names_in(recording.parent)
        sheets = [recording.parent / name for name in names if name.lower().endswith(".cue")]
        namesakes = [each for each in sheets if folded(each.stem) in (folded(recording.stem), folded(recording.name))]
        for sheet in dict.fromkeys([*namesakes, *sheets]):
            files, problem = self._read(sheet)
            name = named_file(list(files), recording)
            if name is None and sheet in namesakes and len(files) == 1:  # both were renamed, or a code page differs
                name = next((each for each in files if each not in names), None)
            if problem and (name is not None or (sheet in namesakes and not files)):
                self._notify(f"{printable(sheet)}: {problem}")
            if name is not None:
                return files[name]
        return []

    def _names_in(self, folder: Path) -> list[str]:
        if folder not in self._folders:
            try:
                with os.scandir(folder) as entries:
                    self._folders[folder] = sorted(entry.name for entry in entries if entry.is_file())
            except OSError:  # a drive that is offline is reported when its recording is played
                self._folders[folder] = []
        return self._folders[folder]

    def _read(self, sheet: Path) -> tuple[dict[str, list[Track]], str]:
        if sheet not in self._sheets:
            try:
                decoded = read_text(sheet)
                self._sheets[sheet] = tracks_by_file(Reading(sheet), decoded.text), decoded.doubt
            except FileError as error:
                self._sheets[sheet] = {}, f"{error.cause}; its tracks are left out"
        return self._sheets[sheet]


def track_at(tracks: list[Track], time: float) -> Track | None:
    return next((track for track in reversed(tracks) if track.start <= time), None)
