"""Finding the recordings in folders."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.systems import as_on_disk

_SOUND = """wav wave bwf w64 rf64 aif aiff aifc caf au snd flac ogg oga opus spx mp3 mp2 mp1 mpa mpga m4a m4b m4r aac
    adts ac3 eac3 ec3 dts thd mlp amr awb 3ga wma ape wv tta tak shn mpc mka weba dsf dff aob ra oma voc"""
_VIDEO = """mp4 m4v mov qt mkv webm avi divx wmv asf mpg mpeg mpe vob vro ogv ogm flv f4v 3gp 3g2 ts mts m2ts m2t trp
    wtv mxf dv rm rmvb"""
RECORDING_SUFFIXES = frozenset(f".{ending}" for ending in f"{_SOUND} {_VIDEO}".split())
_ENDINGS = tuple(RECORDING_SUFFIXES)
_ALSO_TEXT = (".ts", ".mts")  # TypeScript, and translations for Qt

_Test: TypeAlias = Callable[["os.DirEntry[str]"], bool]


@dataclass
class Scan:
    files: list[Path] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)
    problems: list[FileError] = field(default_factory=list)


def absolute(path: str | os.PathLike[str]) -> Path:
    """The one spelling of a place. A link to a file keeps its own name, which is the name the user knows."""
    path = Path(os.path.expanduser(path))  # noqa: PTH111 - pathlib's raises for a name such as "~draft.wav"
    if os.path.isdir(path):  # noqa: PTH112 - never raises
        return as_on_disk(Path(os.path.realpath(path)))
    return as_on_disk(Path(os.path.realpath(path.parent), path.name))


def scan(
    paths: Iterable[str | os.PathLike[str]], progress: Progress = no_progress, is_wanted: _Test | None = None
) -> Scan:
    """Named files whatever their ending, and the recordings or wanted files in and below named folders, each once."""
    result = Scan()
    seen: set[str] = set()
    for path in map(absolute, paths):
        try:
            path.stat()
        except OSError as error:
            result.problems.append(FileError(path, cause_of(error)))
            continue
        if path.is_dir():
            result.folders.append(path)
            result.files += _walk(path, is_wanted or _is_recording, seen, result.problems, progress)
        elif _is_first_sight(_target(path) if path.is_symlink() else str(path), seen):
            result.files.append(path)
    return result


def _walk(
    folder: Path, is_wanted: _Test, seen: set[str], problems: list[FileError], progress: Progress
) -> Iterator[Path]:
    progress(0)
    if not _is_first_sight(str(folder), seen):  # links can lead in circles
        return
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: natural_order(entry.name))
    except OSError as error:
        problems.append(FileError(folder, cause_of(error)))
        return
    for entry in entries:
        if entry.name.startswith(".") and not entry.name.startswith(".."):  # hidden, but "...and so on.mp3" is not
            continue
        # Only links cost a further look at the disk, which counts in an archive.
        is_link = entry.is_symlink()
        if os.path.isdir(entry) if is_link else entry.is_dir():  # noqa: PTH112 - never raises
            yield from _walk(absolute(entry) if is_link else folder / entry.name, is_wanted, seen, problems, progress)
        elif is_wanted(entry) and _is_first_sight(_target(entry) if is_link else entry.path, seen):
            yield folder / entry.name


def _is_recording(entry: os.DirEntry[str]) -> bool:
    name = entry.name.lower()
    if name.endswith(_ALSO_TEXT):
        with suppress(OSError):  # reported when it is imported
            if entry.is_file():
                with Path(entry).open("rb") as file:
                    return b"\0" in file.read(4096)
    return name.endswith(_ENDINGS)


def _target(link: os.PathLike[str]) -> str:
    return str(as_on_disk(Path(os.path.realpath(link))))


def _is_first_sight(real_path: str, seen: set[str]) -> bool:
    count = len(seen)
    seen.add(real_path)
    return len(seen) > count


def natural_order(name: str) -> list[str | int]:
    """Track 2 comes before track 10."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+)", name.casefold()))]


def lying_within(folders: Iterable[Path]) -> Callable[[Path], bool]:
    """A test that is quick enough for every path of an archive."""
    prefixes = tuple(os.path.join(folder, "") for folder in folders)  # noqa: PTH118 - ends in a separator
    return lambda path: str(path).startswith(prefixes)
