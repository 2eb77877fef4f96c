"""Cue sheets: where the tracks of a CD begin in the file or files that it was copied to."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.reading import Reading, quoted
from mirviewer.audio.reader import AudioReader
from mirviewer.common.errors import FileError

LAYER_NAME = "Tracks"
_FRAMES_A_SECOND = 75
_INDEX = re.compile(r"(\d{1,2})\s+(\d{1,4}):([0-5]?\d):([0-6]?\d|7[0-4])", re.ASCII)


@dataclass(frozen=True)
class Track:
    number: int
    title: str
    start: float

    @property
    def name(self) -> str:
        return f"Track {self.number}: {self.title}" if self.title else f"Track {self.number}"


def read_cue_sheet(reading: Reading, text: str) -> list[Layer]:
    """A layer for each file that it names, or for the recording alone if that is one of them."""
    files, recording = tracks_by_file(reading, text), reading.recording
    if len(files) > 1 and recording and (own := named_file(list(files), recording)) is not None:
        files = {own: files[own]}
    reading.refuse_many_layers(len(files))
    layers = []
    for name, tracks in files.items():
        end = (len(files) == 1 and reading.duration) or _length_of(reading.path.parent / name)
        if not end:
            reading.remark(f"the end of {quoted(tracks[-1].name)} is not known without the recording")
        layers.append(track_layer(reading, tracks, end, LAYER_NAME if len(files) == 1 else Path(name).stem))
    return layers


def track_layer(reading: Reading, tracks: Sequence[Track], duration: float, name: str = LAYER_NAME) -> Layer:
    """The pause before a track belongs to the one before, as in a CD player."""
    ends = [*(track.start for track in tracks[1:]), max(duration, tracks[-1].start)]
    items = [
        reading.checked(f"track {track.number}", Item(track.start, end, track.title or track.name))
        for track, end in zip(tracks, ends, strict=True)
    ]
    return reading.layer(name, items, "regions", "")


def tracks_by_file(reading: Reading, text: str) -> dict[str, list[Track]]:
    """By the file's name, without its folder. Raises `FileError`."""
    starts: list[tuple[str, int, float]] = []
    titles: dict[int, str] = {}
    file, number = "", None
    for line, content in enumerate(re.split(r"\r\n?|\n", text), 1):
        command, rest = [*content.strip().split(None, 1), "", ""][:2]
        match command.upper():
            case "FILE":
                file = PureWindowsPath(_unquoted(re.sub(r"\s\w+$", "", rest).strip())).name
            case "TRACK":
                if not (track := re.fullmatch(r"(\d{1,4})(?:\s+(\S+))?", rest, re.ASCII)):
                    raise reading.error(f"line {line}", f"{quoted(rest)} is not the number of a track")
                number = int(track[1]) if (track[2] or "AUDIO").upper() == "AUDIO" else None
            case "TITLE" if number is not None:
                titles[number] = " ".join(_unquoted(rest).split())
            case "INDEX" if number is not None:
                if not (index := _INDEX.fullmatch(rest)):
                    raise reading.error(f"line {line}", f"{quoted(rest)} is not an index with minutes:seconds:frames")
                if int(index[1]) == 1:
                    start = 60 * int(index[2]) + int(index[3]) + int(index[4]) / _FRAMES_A_SECOND
                    if starts and starts[-1][0] == file and start < starts[-1][2]:
                        raise reading.error(f"line {line}", f"track {number} begins before the one above it")
                    starts.append((file, number, start))
                    reading.refuse_many_items(len(starts))
    if not starts:
        raise FileError(reading.path, "it lists no audio track with an INDEX 01")
    files: dict[str, list[Track]] = {}
    for file, number, start in starts:
        files.setdefault(file, []).append(Track(number, titles.get(number, ""), start))
    return files


def named_file(names: Sequence[str], recording: Path) -> str | None:
    """An image is often compressed after its sheet was written, so the ending may differ."""
    exact = (name for name in names if folded(name) == folded(recording.name))
    alike = (name for name in names if folded(Path(name).stem) == folded(recording.stem))
    return next(exact, next(alike, None))


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _unquoted(text: str) -> str:
    return text[1:].removesuffix('"') if text.startswith('"') else text


def _length_of(path: Path) -> float:
    with suppress(FileError, OSError, ValueError):
        if path.is_file():
            with AudioReader(path) as reader:
                return reader.info.duration or 0.0
    return 0.0
