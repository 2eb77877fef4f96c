"""Reading the linked scores, finding the recordings that play them, and aligning each, in the background."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeAlias

from PySide6.QtCore import QTimer, Signal

from mirviewer.common.errors import FileError, MirviewerError, cause_of, printable
from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import choose_feature
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.recordings.importer import Importer
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import ASSIGNMENT, BAR_LINE, SCORE
from mirviewer.project.records import LOCATION
from mirviewer.project.scores import (
    adopt,
    assignments,
    bar_lines,
    is_corrected,
    is_demo,
    is_unlinked,
    linked_scores,
    linking,
    read_known,
    read_named,
    resolve_unseen,
    unlinking,
)
from mirviewer.score.following.model import Assignment, Correction, Following
from mirviewer.score.model import Score
from mirviewer.score.reading.files import scores_beside
from mirviewer.score.stored import follow_score

_MOST_TRIED_BESIDE, _RETURN_POLL_MS = 4, 3000

# The score, the tuning, and what the user has said.
_Recipe: TypeAlias = tuple[str, float | None, tuple[Correction, ...], tuple[Assignment, ...]]


class Follower(BackgroundWork):
    aligned = Signal()  # some recording has other bars now
    chosen = Signal()  # another score is the current one, or it has been read
    opened = Signal()  # by the user, who wants to see it

    def __init__(self, state: State, editor: Editor, importer: Importer, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._linked: dict[Path, str] = {}  # their ids, in the order in which they have their say
        self.scores: dict[Path, Score] = {}
        self.unreadable: dict[Path, str] = {}  # with the cause
        self.current: Path | None = None
        self._state, self._library, self._importer = state, editor.project.library, importer
        self._editor, self._project, self._jobs = editor, editor.project, jobs
        self._followings: dict[Path, dict[str, Following]] = {}  # by score and recording, without other music
        self._done: dict[tuple[Path, str], _Recipe] = {}
        self._candidates: dict[Path, tuple[int, list[Recording]]] = {}  # with the importer's revision
        self._looked_beside: set[Path] = set()
        self._return_timer = QTimer(interval=_RETURN_POLL_MS, singleShot=True)  # no child, as it is no work in hand
        self._return_timer.timeout.connect(self._look_for_returned)
        editor.watch(self._follow_links, SCORE, BAR_LINE, ASSIGNMENT, LOCATION)
        importer.came_back.connect(self.reread)
        state.facts_changed.connect(self._follow_shown)
        state.demo_changed.connect(self._follow_links)
        importer.finished.connect(self._after_task)

    @property
    def listed(self) -> list[Path]:
        """The linked scores; those of the demo only beside its recordings."""
        has_demo = self._state.in_demo or bool(self._state.path and is_demo(self._state.path.parent))
        return [path for path in self._linked if has_demo or not is_demo(path.parent)]

    @property
    def score(self) -> Score | None:
        return self.scores.get(self.current) if self.current else None

    def is_settled(self, path: Path) -> bool:
        """Whether all recordings have been tried with this score."""
        return self._candidates.get(path, (-1,))[0] == self._importer.revision and not any(self._waiting_for(path))

    def followings_of(self, recording: Recording | None) -> list[Following]:
        """A concert or a CD image can have several."""
        return [each for path in self._linked if (each := self.following(path, recording))]

    def following(self, path: Path | None, recording: Recording | None) -> Following | None:
        return self._followings.get(path, {}).get(recording.id) if path and recording else None

    def players(self, path: Path) -> list[tuple[Recording, Following]]:
        """In the order of the list of recordings."""
        found = self._followings.get(path, {})
        recordings = (entry.recording for entry in self._importer.entries.values()) if found else ()
        return [(each, found[each.id]) for each in recordings if each and each.id in found]

    def open(self, path: Path) -> None:
        """It is linked once it has proved readable."""
        path = absolute(path)

        def take(outcome: Score | MirviewerError) -> None:
            if isinstance(outcome, Score):
                self._keep_score(path, outcome)
                if path in self._linked:
                    self.prefer(path)
                else:
                    self._editor.do("Link the Score", [linking(self._project, outcome)])
                self._project.relocate(outcome.id, path)  # of two copies, the one that was asked for
                self.choose(path)
                self.opened.emit()
            else:
                self._state.noticed.emit(str(outcome))

        self.stopped = False
        self._tasks.start(
            f"open {path}", partial(_read, partial(read_named, self._project, path)), take, "Reading the score"
        )

    def choose(self, path: Path | None) -> None:
        self.current = path
        self.chosen.emit()
        self.aligned.emit()

    def prefer(self, path: Path) -> None:
        """It is shown, and gives the bars where another is of the same music."""
        if path in self.scores and path != next(iter(self._linked), None):
            self._project.apply([linking(self._project, self.scores[path])])
        self.choose(path)

    def unlink(self, path: Path) -> None:
        self._editor.do("Unlink the Score", [unlinking(self._project, self._linked[path])])

    def reread(self) -> None:
        """Scores and recordings may have been edited, moved or put back."""
        self.unreadable.clear()
        self._looked_beside.clear()
        self._done = {key: recipe for key, recipe in self._done.items() if key[1] in self._followings.get(key[0], ())}
        for path in self.listed:
            self._start_reading(path)

    def _follow_links(self) -> None:
        """A moved bar line shows at once; the alignment around it follows when the sound has been read."""
        resolve, is_changed = self._project.store_of(SCORE).resolve, False
        linked = {path: subject for subject, path in reversed(linked_scores(self._project).items())}
        former, self._linked = self._linked, dict(reversed(linked.items()))
        for path in [each for each in self.scores if each in linked and resolve(self.scores[each].id) != linked[each]]:
            self._forget(path)
        for (path, key), recipe in self._done.items():
            known = self._followings.get(path, {})
            if key in known and (corrections := bar_lines(self._project, key, self.scores[path])) != recipe[2]:
                known[key], is_changed = known[key].pulled(corrections), True
                self._done[path, key] = ("", recipe[1], corrections, recipe[3])
                self._tasks.cancel("follow")
        listed = self.listed
        if is_changed or list(former.items()) != list(self._linked.items()) or self.current not in listed:
            self.choose(self.current if self.current in listed else next(iter(listed), None))
        self._after_task()

    def _follow_shown(self) -> None:
        if (plays := self.followings_of(self._state.recording)) and plays[0].score.path != self.current:
            self.choose(plays[0].score.path)
        self._after_task()

    def _after_task(self) -> None:
        running = self._tasks.running
        unread = [path for path in self.listed if path not in self.scores and path not in self.unreadable]
        if unread and not (self.stopped or any(name.startswith("read ") for name in running)):
            self._start_reading(self.current if self.current in unread else unread[0])
        if not (self.stopped or "follow" in running) and (start := next(self._steps(is_reading=bool(unread)), None)):
            start()
        self.changed.emit()

    def _steps(self, *, is_reading: bool) -> Iterator[Callable[[], None]]:
        """What is still to do, the shown recording first."""
        shown, importer = self._state.recording, self._importer
        paths = sorted((path for path in self.listed if path in self.scores), key=lambda path: path != self.current)
        if shown and shown.path in importer.entries:
            yield from (partial(self._follow, path, shown) for path in paths if self._is_due(path, shown))
            if not (is_reading or shown.path in self._looked_beside or self.followings_of(shown)):
                yield partial(self._look_beside, shown)
        for path in paths:
            yield from (partial(self._follow, path, each) for each in self._waiting_for(path))
            if not importer.busy and self._candidates.get(path, (-1,))[0] != importer.revision:
                yield partial(self._search, path)

    def _waiting_for(self, path: Path) -> Iterator[Recording]:
        return (each for each in self._candidates.get(path, (0, ()))[1] if self._is_due(path, each))

    def _recipe(self, path: Path, recording: Recording) -> _Recipe:
        project, score = self._project, self.scores[path]
        said = bar_lines(project, recording, score), assignments(project, recording, score)
        return score.fingerprint, recording.manual_tuning_hz, *said

    def _is_due(self, path: Path, recording: Recording) -> bool:
        current = self._importer.recording_at(recording.path)
        return current == recording and self._done.get((path, recording.id)) != self._recipe(path, recording)

    def _start_reading(self, path: Path) -> None:
        def take(outcome: Score | MirviewerError) -> None:
            if isinstance(outcome, Score):
                self._keep_score(outcome.path or path, outcome)
            else:
                self._forget(path)
                self.unreadable[path] = str(outcome)
                self._return_timer.start()
            if self.current in (path, isinstance(outcome, Score) and outcome.path):
                self.choose(self.current)

        near = [self._state.path.parent] if self._state.path else []
        read = partial(_read, partial(read_known, self._project, self._linked[path], near))
        self._tasks.start(f"read {path}", read, take, "Reading the score")

    def _look_for_returned(self) -> None:
        def take(returned: list[Path]) -> None:
            for path in returned:
                self.unreadable.pop(path, None)
            if returned:
                self._after_task()
            if len(returned) < len(missing):
                self._return_timer.start()

        missing = [
            path for path in self.listed if self.unreadable.get(path, "").endswith(cause_of(FileNotFoundError()))
        ]
        self._jobs.start(lambda job: list(filter(os.path.exists, missing)), take, self._fail, is_routine=True)

    def _keep_score(self, path: Path, score: Score) -> None:
        self.unreadable.pop(path, None)
        if path not in self.scores or self.scores[path].fingerprint != score.fingerprint:
            self._forget(path)
            self.scores[path] = score
            if score.warning:
                self._state.noticed.emit(f"{printable(path)}: {score.warning}")

    def _forget(self, path: Path) -> None:
        for known in (self.scores, self._followings, self._candidates):
            known.pop(path, None)
        self._done = {key: recipe for key, recipe in self._done.items() if key[0] != path}
        self._tasks.cancel("follow")

    def _follow(self, path: Path, recording: Recording) -> None:
        score, recipe = self.scores[path], self._recipe(path, recording)

        def work(job: Job) -> Following | None:
            with suppress(FileError):  # the list of recordings says what is wrong with it
                resolve_unseen(self._project, recording, score)
                following = follow_score(self._library, score, recording, recipe[2], job.progress, recipe[3])
                return following if len(following.bar_map.times) else None
            return None

        def take(following: Following | None) -> None:
            self._done[path, recording.id] = recipe
            known = self._followings.setdefault(path, {})
            if known.pop(recording.id, None) or following:
                known.update({recording.id: following} if following else {})
                self.aligned.emit()
                if following and recording == self._state.recording and not self.following(self.current, recording):
                    self.choose(path)

        self._tasks.start("follow", work, take, "Following the score")

    def _search(self, path: Path) -> None:
        score, revision = self.scores[path], self._importer.revision
        ready = [entry.recording for entry in self._importer.entries.values() if entry.analysed and entry.recording]
        corrected = [each for each in ready if is_corrected(self._project, each, score)]

        def work(job: Job) -> list[Recording]:
            with import_lock:
                from mirviewer.score.following.players import likely_players

            corpus = self._library.corpus(ready, choose_feature(), job.progress)
            likely = [corpus.recordings[number] for number in likely_players(score, corpus, job.progress)]
            return list(dict.fromkeys([*corrected, *likely]))

        self._tasks.start(
            "follow",
            work,
            lambda found: self._candidates.update({path: (revision, found)}),
            "Looking for the score's recordings",
        )

    def _look_beside(self, recording: Recording) -> None:
        known = {path for path in self._linked if path in self.scores}

        def work(job: Job) -> Score | None:
            for path in [each for each in scores_beside(recording.path) if each not in known][:_MOST_TRIED_BESIDE]:
                with suppress(FileError):  # nobody has asked for it
                    score = read_named(self._project, path, job.progress)
                    if (
                        not is_unlinked(self._project, score)
                        and follow_score(self._library, score, recording, (), job.progress).runs
                    ):
                        return score
            return None

        def take(score: Score | None) -> None:
            self._looked_beside.add(recording.path)
            if score and score.path:
                self._keep_score(score.path, score)
                adopt(self._project, score)

        self._tasks.start("follow", work, take)

    def _fail(self, error: MirviewerError) -> None:
        self.stopped = True
        self._state.noticed.emit(str(error))
        self.changed.emit()


def _read(read: Callable[..., Score], job: Job) -> Score | MirviewerError:
    try:
        return read(progress=job.progress)
    except FileError as error:
        return error.with_traceback(None)
