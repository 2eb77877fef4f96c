"""Finding a workspace's recordings again after they were moved or renamed."""

import os
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from mirviewer.common.errors import FileError
from mirviewer.common.files import file_stamp
from mirviewer.common.progress import Progress
from mirviewer.library.importing.extraction import fingerprint_of
from mirviewer.library.user_data.catalogue import Catalogue
from mirviewer.workspace.model import SavedRecording

# Looked at below each folder that is only a guess, which may turn out to be a whole disk.
MOST_GUESSED_FILES = 30_000


def missing(recordings: Sequence[SavedRecording]) -> list[SavedRecording]:
    return [each for each in recordings if not os.path.exists(each.path)]  # noqa: PTH110 - never raises


def guessed_folders(lost: Sequence[SavedRecording], workspace_folder: Path) -> list[Path]:
    """The workspace's own folder, and the recordings' former folders with those above them."""
    former = {each.path.parent for each in lost}
    return list(dict.fromkeys([workspace_folder, *sorted({folder.parent for folder in former})[:20]]))


def find_again(
    lost: Sequence[SavedRecording],
    catalogue: Catalogue,
    folders: Sequence[Path],
    progress: Progress,
    most_files: int | None = None,
) -> dict[Path, Path]:
    """New paths by former ones. A file must have the same content, whatever its name."""
    moves: dict[Path, Path] = {}
    by_size: dict[int, list[SavedRecording]] = defaultdict(list)
    for each in lost:
        if each.fingerprint and (place := _known_place(each, catalogue)):
            moves[each.path] = place
        elif each.fingerprint:
            by_size[each.size].append(each)
    for number, folder in enumerate(folders):
        for path, size in islice(_files_below(folder), most_files if by_size else 0):
            progress(number / len(folders))
            if size in by_size:
                with suppress(OSError, FileError):
                    stamp = file_stamp(path)
                    fingerprint = catalogue.known_fingerprint(path, stamp) or fingerprint_of(path, progress)
                    same = [each for each in by_size[size] if each.fingerprint == fingerprint]
                    moves |= {each.path: path for each in same}
                    by_size[size] = [each for each in by_size[size] if each not in same]
                if not by_size[size]:
                    del by_size[size]
                if not by_size:
                    break
    return moves


def _known_place(recording: SavedRecording, catalogue: Catalogue) -> Path | None:
    for path, stamp in catalogue.places_of(recording.fingerprint):
        with suppress(OSError):
            if file_stamp(path) == stamp:
                return path
    return None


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
