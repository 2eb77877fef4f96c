"""Finding recordings by words of their tags and file names."""

import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import TypeAlias

from mirviewer.audio.info import Tags
from mirviewer.common.errors import printable
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.recordings.entries import ListedRecording

_Words: TypeAlias = dict[ListedRecording, tuple[Tags, str]]


class RecordingFilter:
    def __init__(self, state: State, jobs: Jobs) -> None:
        self._state, self._jobs = state, jobs
        self._words: _Words = {}

    def matching(self, entries: Collection[ListedRecording], text: str) -> list[ListedRecording]:
        found, words = list(entries), _folded(text).split()
        if words:
            self._words.update(_words_of(self._stale(entries)))
        for word in words:
            found = [entry for entry in found if word in self._words[entry][1]]
        return found

    def prepare(self, entries: Collection[ListedRecording]) -> None:
        """Off the GUI thread, as it takes a tenth of a second for an archive."""
        if len(self._words) > len(entries):
            self._words = {entry: self._words[entry] for entry in entries if entry in self._words}
        if stale := self._stale(entries):
            self._jobs.start(lambda job: _words_of(stale), lambda words: self._words.update(words), lambda _: None)

    def _stale(self, entries: Collection[ListedRecording]) -> list[tuple[ListedRecording, Tags]]:
        known, tags = self._words, self._state.names.tags
        present = ((each, tags(each.recording)) for each in entries)
        return [(each, now) for each, now in present if each not in known or known[each][0] is not now]


def has_words(name: str, text: str) -> bool:
    folded = _folded(name)
    return all(word in folded for word in _folded(text).split())


def _words_of(entries: list[tuple[ListedRecording, Tags]]) -> _Words:
    return {entry: (tags, _folded(_text_of(entry.path, tags))) for entry, tags in entries}


def _text_of(path: Path, tags: Tags) -> str:
    return " ".join([*vars(tags).values(), printable(" ".join(path.parts[-2:]))])


def _folded(text: str) -> str:
    """Without case and accents, so that "dvorak" finds "Dvořák"."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
