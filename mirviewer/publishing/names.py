"""What a recording is called, by itself and among others."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from mirviewer.audio.info import Tags
from mirviewer.common.errors import printable
from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.recording import Recording
from mirviewer.publishing.short_names import Namesake, differing, joined, performer_of, tell_apart

_NO_TAGS = Tags()
_MOST_TOLD_APART_ON_DEMAND = 30
_OPENING_LETTERS = 6
_SHORT_FOLDER_LETTERS = 22


def title_of(path: Path, recording: Recording | None) -> str:
    return Names().title(path, recording)


def subtitle_of(path: Path, recording: Recording | None) -> str:
    return Names().subtitle(path, recording)


class Names:
    """Names within `recordings`, where those of one title are told apart. Make it on a worker if they are many.

    `tags_of` knows of the names that have changed since a `Recording` was looked up.
    """

    def __init__(
        self,
        recordings: Iterable[Recording] = (),
        tags_of: Callable[[Recording], Tags] = attrgetter("tags"),
        progress: Progress = no_progress,
    ) -> None:
        self._tags_of = tags_of
        self._by_title: dict[str, list[Recording]] = defaultdict(list)
        self._marks: dict[Path, str] = {}
        for recording in recordings:
            self._by_title[self.title(recording.path, recording).casefold()].append(recording)
        self._by_opening: dict[str, list[str]] = defaultdict(list)
        self._cores: dict[str, str] = {}
        for title, namesakes in self._by_title.items():
            self._by_opening[title[:_OPENING_LETTERS]].append(self.title(namesakes[0].path, namesakes[0]))
        for titles in [each for each in self._by_opening.values() if len(each) > _MOST_TOLD_APART_ON_DEMAND]:
            progress(0)
            self.core(titles[0])
        for title in [title for title, each in self._by_title.items() if len(each) > _MOST_TOLD_APART_ON_DEMAND]:
            progress(0)
            self._tell_apart(title)

    def tags(self, recording: Recording | None) -> Tags:
        return self._tags_of(recording) if recording else _NO_TAGS

    def current(self, recording: Recording) -> Recording:
        tags = self.tags(recording)
        return recording if tags == recording.tags else replace(recording, tags=tags)

    def title(self, path: Path, recording: Recording | None) -> str:
        tags = self.tags(recording)
        return _with_work(tags.work, tags.title or tags.movement) or printable(path.stem)

    def core(self, title: str) -> str:
        """For want of room: the title without the words that it shares with those that begin like it."""
        alike = self._by_opening.pop(title.casefold()[:_OPENING_LETTERS], [])
        self._cores.update(zip(alike, differing(alike), strict=True))
        return self._cores.get(title) or title

    def subtitle(self, path: Path, recording: Recording | None) -> str:
        """Who plays and on which album, else the place on disk. What tells it from its namesakes comes first."""
        tags, mark = self.tags(recording), self._mark(path, recording)
        who = tags.conductor or tags.performer or tags.artist or tags.album_artist or tags.composer
        if tags.conductor or tags.performer:
            who = performer_of(tags) or who
        told = joined([mark, who if not mark or who not in mark else "", tags.composer, tags.album])
        folder = printable(path.parent.name).replace("_", " ")
        if told == mark and mark and mark in folder and len(folder) <= _SHORT_FOLDER_LETTERS:
            return folder
        return told or printable(path.name if tags.title else path.parent.name)

    def full(self, path: Path, recording: Recording | None) -> str:
        return f"{self.title(path, recording)} · {self.subtitle(path, recording)}"

    def distinct(self, path: Path, recording: Recording | None) -> str:
        """The title, and if others have it too, what tells it from them."""
        return " · ".join(filter(None, [self.title(path, recording), self._mark(path, recording)]))

    def short(self, recordings: Sequence[Recording], *, by_title: bool = False) -> list[str]:
        """For recordings side by side: "Karajan 1946", "Gould". `by_title` suits those of different music.

        A recording may come twice, and then has the same name.
        """
        subjects = {each.path: self._subject(each) for each in recordings}
        marks = dict(zip(subjects, tell_apart(list(subjects.values()), by_title=by_title), strict=True))
        return [marks[each.path] or self.distinct(each.path, each) for each in recordings]

    def _subject(self, recording: Recording) -> Namesake:
        return Namesake(recording.path, self.title(recording.path, recording), self.tags(recording))

    def _mark(self, path: Path, recording: Recording | None) -> str:
        if recording and path not in self._marks:
            self._tell_apart(self.title(path, recording).casefold())
        return self._marks.get(path, "")

    def _tell_apart(self, title: str) -> None:
        if len(self._by_title.get(title, ())) < 2:
            return
        namesakes = {each.path: self._subject(each) for each in self._by_title.pop(title, ())}
        for (path, subject), mark in zip(namesakes.items(), tell_apart(list(namesakes.values())), strict=True):
            # Beside tagged namesakes, one without tags is told by its place.
            self._marks[path] = mark or performer_of(subject.tags) or printable(path.parent.name)


def _with_work(work: str, part: str) -> str:
    """Taggers often repeat the work in the title, or the title in the work, each in its own spelling."""
    if not (work and part):
        return work or part
    of_work, of_part = (set(re.findall(r"\w+", text.casefold())) for text in (work, part))
    if 2 * len(of_work & of_part) > len(of_work):
        return part
    return work if of_part <= of_work else f"{work}: {part}"
