"""Finding a workspace's recordings again after they were moved or renamed."""

import os
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from mirviewer.audio.reader import AudioReader
from mirviewer.common.errors import FileError
from mirviewer.common.files import file_stamp
from mirviewer.common.progress import Progress
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.importing.extraction import fingerprint_of
from mirviewer.library.importing.scan import RECORDING_SUFFIXES
from mirviewer.library.library import Library
from mirviewer.project.workspace.model import ListedFile

# Looked at below each folder that is only a guess, which may turn out to be a whole disk.
MOST_GUESSED_FILES, _MOST_GUESSES_OPENED = 30_000, 500
_HEADER_ERROR_SECONDS = 0.5


def missing(recordings: Sequence[ListedFile]) -> list[ListedFile]:
    return [each for each in recordings if not os.path.exists(each.path)]  # noqa: PTH110 - never raises


def guessed_folders(lost: Sequence[ListedFile], workspace_folder: Path) -> list[Path]:
    """The workspace's own folder, and the recordings' former folders with those above them."""
    former = {each.path.parent for each in lost}
    return list(dict.fromkeys([workspace_folder, *sorted({folder.parent for folder in former})[:20]]))


def find_again(
    lost: Sequence[ListedFile],
    library: Library,
    folders: Sequence[Path],
    progress: Progress,
    most_files: int | None = None,
) -> dict[Path, Path]:
    """New paths by former ones. A file must have the same sound, whatever its name and tags."""
    moves: dict[Path, Path] = {}
    sought, others = [], list[Path]()
    for each in (each for each in lost if each.fingerprint):
        present = [path for key in (each.fingerprint, each.id) for path in library.catalogue.present_places_of(key)]
        moves.update({each.path: present[0]} if present else {})
        sought += [] if present else [each]

    def take(path: Path, *hashes: str) -> None:
        found = [each for each in sought if each.fingerprint in hashes or each.id in hashes]
        moves.update({each.path: path for each in found})
        sought[:] = [each for each in sought if each not in found] if found else sought

    sizes = {each.size for each in sought}
    for number, folder in enumerate(folders):
        for path, size in islice(_files_below(folder), most_files):
            progress(number / len(folders) / 2)
            if not sought:
                return moves
            if size in sizes:
                with suppress(OSError, FileError):
                    take(
                        path,
                        library.catalogue.known_fingerprint(path, file_stamp(path)) or fingerprint_of(path, progress),
                    )
            if size > 0 and path.suffix.lower() in RECORDING_SUFFIXES:
                others.append(path)
    # New tags change the size and the fingerprint, so only reading the sound tells.
    unknown = (path for path in dict.fromkeys(others) if not library.catalogue.unchanged(path))
    for number, path in enumerate(islice(unknown, most_files and _MOST_GUESSES_OPENED)):
        progress(0.5 + number / len(others) / 2)
        with suppress(FileError):
            if sought and _is_as_long(path, sought):
                recording = library.analyse(path, choose_feature(), lambda share: progress(0.5)).recording
                take(path, recording.id, *(e.id for e in sought if path in library.catalogue.present_places_of(e.id)))
    return moves


def _is_as_long(path: Path, sought: Sequence[ListedFile]) -> bool:
    with AudioReader(path) as reader:
        return any(abs(reader.info.duration - each.duration) < _HEADER_ERROR_SECONDS for each in sought)


def _files_below(folder: Path) -> Iterator[tuple[Path, int]]:
    """The nearest first. Folders count too, with no size, so that a limit also ends a walk through empty ones."""
    waiting = deque([str(folder)])
    while waiting:
        with suppress(OSError), os.scandir(waiting.popleft()) as entries:
            for entry in entries:
                is_folder = entry.is_dir(follow_symlinks=False)
                if is_folder and not entry.name.startswith("."):
                    waiting.append(entry.path)
                yield Path(entry), entry.stat().st_size if entry.is_file() else -1
