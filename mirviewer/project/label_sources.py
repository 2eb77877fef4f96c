"""Labels from the names of folders and from tables, and back into a table."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import FileError, printable
from mirviewer.common.tables import as_csv, as_text_cell, from_text_cell, read_table
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.project.labels import Label
from mirviewer.similar.labels import KINDS, Labels, parse_label

_OTHER_NAMES = {
    "file": ("filename", "file name", "path", "recording"),
    "dance": ("style", "dance style", "genre", "label"),
    "meter": ("metre", "time signature"),
    "speed": ("speed class",),
    "tempo": ("bpm",),
}
_NO_VALUE = frozenset(("", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none"))


@dataclass
class LabelsRead:
    labels: list[Label] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # of the rows or folders that were left out
    doubt: str = ""  # of labels that were taken


def labels_from_folders(recordings: Iterable[Recording], kind: str) -> LabelsRead:
    """From the name of the folder that each is in."""
    reading, unusable = LabelsRead(), set()
    for recording in recordings:
        try:
            reading.labels.append(Label(recording, kind, parse_label(kind, recording.path.parent.name)))
        except ValueError:
            unusable.add(recording.path.parent.name)
    reading.problems = [f"the folder '{printable(name)}' names no {KINDS[kind].lower()}" for name in sorted(unusable)]
    return reading


def read_labels(path: Path, recordings: Iterable[Recording]) -> LabelsRead:
    """A column `file`, and one for each kind. An empty cell leaves a label as it is. Raises `FileError`."""
    doubts: list[str] = []
    rows = read_table(path, ["file"], one_of=list(KINDS), other_names=_OTHER_NAMES, on_doubt=doubts.append)
    finder, reading = _Finder(recordings, absolute(path).parent), LabelsRead(doubt="".join(doubts))
    seen: dict[tuple[str, str], tuple[int, str]] = {}
    for row in rows:
        cells = {kind: from_text_cell(row.cells.get(kind, "")) for kind in KINDS}
        cells = {kind: text for kind, text in cells.items() if text.casefold() not in _NO_VALUE}
        problems = []
        for kind, text in cells.items():
            try:
                found, value = finder.find(from_text_cell(row.cells["file"])), parse_label(kind, text)
                line, first = seen.setdefault((found.id, kind), (row.line, value))
                if first.casefold() != value.casefold():
                    raise ValueError(f"line {line} calls the same recording '{first}'")
                reading.labels.append(Label(found, kind, value))
            except ValueError as error:
                problems.append(f"line {row.line}: {error}")
        reading.problems += dict.fromkeys(problems)
    if not reading.labels:
        raise FileError(path, reading.problems[0] if reading.problems else "it lists no labels")
    return reading


def write_labels(path: Path, recordings: Sequence[Recording], labels: Labels, suggestions: Labels) -> None:
    """A table that `read_labels` reads back. Suggestions have columns of their own, which it passes over."""
    suggested = [kind for kind in KINDS if suggestions[kind]]
    rows = []
    for recording in recordings:
        key = recording.id
        own = [labels[kind].get(key, "") for kind in KINDS]
        others = ["" if key in labels[kind] else suggestions[kind].get(key, "") for kind in suggested]
        rows.append(map(as_text_cell, [printable(recording.path), *own, *others]))
    with exported_file(path) as file:
        file.write(as_csv(["file", *KINDS, *(f"suggested {kind}" for kind in suggested)], rows))


class _Finder:
    """Finds a recording by its path, by as much of the path's end as fits, or by its name without the ending."""

    def __init__(self, recordings: Iterable[Recording], folder: Path) -> None:
        self._folder = folder
        self._by_name: dict[str, list[Recording]] = defaultdict(list)
        for recording in recordings:
            for name in (recording.path.name, recording.path.stem):
                self._by_name[_folded(name)].append(recording)

    def find(self, text: str) -> Recording:
        parts = [part for part in re.split(r"[/\\]", _folded(text)) if part not in ("", ".")]
        if not parts:
            raise ValueError("it names no file")
        named = self._by_name.get(parts[-1], [])
        if not named:
            raise ValueError(f"'{printable(text)}' is not among the recordings")
        with suppress(ValueError):  # not a path that this system allows
            exact = absolute(self._folder / text.replace("\\", "/"))
            named = [each for each in named if each.path == exact] or named
        fits = {each: _shared_folders(each.path, parts[:-1]) for each in named}
        most = max(fits.values())
        best = [each for each in fits if fits[each] == most]
        if len({each.id for each in best}) > 1:
            raise ValueError(f"'{printable(text)}' fits {len(best)} recordings; add its folder and its ending")
        return best[0]


def _shared_folders(path: Path, folders: list[str]) -> int:
    pairs = zip(reversed(path.parent.parts), reversed(folders), strict=False)
    return next((count for count, (own, other) in enumerate(pairs) if _folded(own) != other), len(folders))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", printable(name)).casefold().strip()
