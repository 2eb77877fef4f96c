"""The project's answers for commands and scripts, which can wait for them."""

import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import FileError, StorageError, printable
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.catalogue import choose_feature
from mirviewer.form.model import Form
from mirviewer.form.stored import found_form
from mirviewer.harmony.results import Harmony
from mirviewer.library.home import Home
from mirviewer.library.importing.extraction import Runner, run_here
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import SearchResult
from mirviewer.melody.curve import PitchCurve
from mirviewer.melody.stored import curve_of_part, edited_curve, tracked_curve
from mirviewer.project import scores, work_layers
from mirviewer.project.answers.bars import Bars, bars_of_score, choose_bars
from mirviewer.project.answers.beats import GivenBeats, choose_beats
from mirviewer.project.answers.form import SaidForm, choose_form, said_forms
from mirviewer.project.answers.harmony import choose_harmony
from mirviewer.project.answers.performances import compare, plan_comparison, played_scores
from mirviewer.project.kinds import DRUM_LABEL, ONSET_THRESHOLD, RHYTHM, SCORE
from mirviewer.project.layers import Layers
from mirviewer.project.onsets import onsets_of
from mirviewer.project.pitch_edits import edits_of
from mirviewer.project.project import Project
from mirviewer.project.records import KINDS, Change, Records
from mirviewer.project.upgrading.collection import open_collection
from mirviewer.project.upgrading.settings import with_former_drums
from mirviewer.project.whereabouts import review
from mirviewer.project.works import known_works, reference_of
from mirviewer.project.workspace.model import Workspace, described
from mirviewer.project.workspace.reading import account_of_losses, read_workspace
from mirviewer.project.workspace.recovery import Recovery
from mirviewer.project.workspace.saving import save_workspace
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.results import Rhythm
from mirviewer.score.bar_map import BarMap
from mirviewer.score.following.model import Following
from mirviewer.score.following.performance import Performance, performance_of
from mirviewer.score.model import Score
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.stored import performed_notes
from mirviewer.score.searching.query import note_query
from mirviewer.score.stored import follow_score
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.finding.grouping import group_works
from mirviewer.works.model import Member, Work

if TYPE_CHECKING:
    from mirviewer.rhythm.analysis import RhythmAnalysis


class Study:
    """The user's collection, a `workspace`, or neither if `automatic`. Safe to use from several threads.

    `notify` hears of trouble, and `on_use` at the end, in a sentence, which of the user's work was consulted.
    """

    def __init__(
        self,
        notify: Callable[[str], None],
        on_use: Callable[[str], None],
        *,
        workspace: Path | None = None,
        automatic: bool = False,
        tuning_hz: float | None = None,
        runner: Runner = run_here,
    ) -> None:
        home = Home.default()
        self._notify, self._on_use, self._path = notify, on_use, workspace
        self._scores: dict[str, Score | None] = {}
        self._followings: dict[Recording, list[Following]] = {}
        self._warnings: set[str] = set()
        self._reading = threading.Lock()
        self._saved = self._read_workspace(home, workspace) if workspace else None
        self._opened = self._saved and with_former_drums(self._saved, home)
        self.library = Library(home, notify, runner)
        self.project = project = Project(self.library, notify)
        self.layers, project.tuning_hz = Layers(project), tuning_hz
        try:
            if not automatic:
                open_collection(project, notify)
        except BaseException:
            self.library.close()
            raise
        if self._opened:
            project.workspace = Records(self._opened.records.items())

    @cached_property
    def has_work(self) -> bool:
        """If not, no recording has to be identified."""
        return any(self.project.subjects_of(kind) for kind in KINDS.values() if kind.title)

    def recording(self, path: Path, progress: Progress = no_progress) -> Recording:
        """Raises `FileError`."""
        return self.library.analyse(path, choose_feature(), progress).recording

    def score(self, path: Path) -> Score:
        """Raises `FileError`."""
        return self.heed(scores.read_named(self.project, path))

    def heed(self, score: Score) -> Score:
        self.warn_of(score.path, score.warning)
        return score

    def warn_of(self, score: Path | None, warning: str) -> None:
        """Passes on, once, what its reader has warned of."""
        message = f"{printable(score or 'the motif')}: {warning}"
        if warning and message not in self._warnings:
            self._warnings.add(message)
            self._notify(message)

    def following(self, score: Score, recording: Recording, progress: Progress = no_progress) -> Following:
        """With the bar lines that the user has moved. Raises `FileError` if the recording has to be read and cannot."""
        with self._reading:
            scores.resolve_unseen(self.project, recording, score)
        lines = scores.bar_lines(self.project, recording, score)
        return follow_score(
            self.library, score, recording, lines, progress, scores.assignments(self.project, recording, score)
        )

    def followings(self, recording: Recording, progress: Progress = no_progress) -> list[Following]:
        """Of the linked scores that it plays."""
        self.try_scores([recording], progress)
        return self._followings[recording]

    def try_scores(self, recordings: Sequence[Recording], progress: Progress = no_progress) -> None:
        """For many recordings at once this is quicker, as few of them are worth aligning."""
        new = [each for each in dict.fromkeys(recordings) if each not in self._followings]
        linked = self._linked_scores(new) if new else []
        found: dict[Recording, list[Following]] = {each: [] for each in new}
        for done, score in enumerate(linked):
            share = part_of(progress, done / len(linked), (done + 1) / len(linked))
            for recording, following in self.players(score, new, share):
                found[recording].append(following)
                self.heed(score)
                self.project.consulted.add(SCORE)
        self._followings |= found

    def players(
        self, score: Score, recordings: Sequence[Recording], progress: Progress = no_progress
    ) -> list[tuple[Recording, Following]]:
        """Those of the recordings that play the score."""
        likely, found = self._likely_players(score, recordings), []
        for done, recording in enumerate(likely):
            with suppress(FileError):  # it is offline
                following = self.following(score, recording, part_of(progress, done / len(likely), done / len(likely)))
                if len(following.bar_map.times):
                    found.append((recording, following))
        return found

    def bars(self, recording: Recording, progress: Progress = no_progress) -> Bars:
        return choose_bars(self.layers.shown(recording), self.followings(recording, progress))

    def bars_of_hits(self, result: SearchResult, source: Recording | None) -> dict[Recording, BarMap]:
        """For those of their recordings, and the query's, that have any."""
        recordings = [*filter(None, [source]), *map(result.recording_of, result.hits)]
        self.try_scores(recordings)
        return {each: bars for each in dict.fromkeys(recordings) if (bars := self.bars(each).map)}

    def beats(self, recording: Recording, progress: Progress = no_progress) -> GivenBeats | None:
        return choose_beats(self.layers.shown(recording), self.bars(recording, progress))

    def rhythm(
        self, analysis: "RhythmAnalysis", recording: Recording | None, methods: RhythmMethods, asked: Corrections
    ) -> tuple[Rhythm, str]:
        """With its source: "layer", "score", or "sound" also if a tempo, a meter or a method is `asked` for."""
        own = self.project.get(RHYTHM, recording) if recording else Corrections()
        is_usual = asked == Corrections() and replace(methods, onsets=RhythmMethods().onsets) == RhythmMethods()
        if recording and is_usual and (given := self.beats(recording)):
            return given.rhythm, given.source
        own = replace(own, bpm=asked.bpm, at=None) if asked.bpm else own
        own = replace(own, beats_per_bar=asked.beats_per_bar, subdivision=None) if asked.beats_per_bar else own
        return analysis.rhythm(methods, own), "sound"

    def onset_threshold(self, recording: Recording | None, method: str) -> float | None:
        return self.project.get(ONSET_THRESHOLD, recording, key=method) if recording else None

    def drum_labels(self, recording: Recording | None) -> dict[str, str]:
        return self.project.group(DRUM_LABEL, recording) if recording else {}

    def performance(self, score: Score, recording: Recording, progress: Progress = no_progress) -> Performance:
        following = self.following(score, recording, progress)
        return performance_of(recording.path, following, bars_of_score(self.layers.shown(recording), following))

    def notes(self, score: Score, recording: Recording, progress: Progress = no_progress) -> PerformedNotes:
        """With the onsets that the user has set; none for other music."""
        following = self.following(score, recording, part_of(progress, 0, 0.4))
        onsets = onsets_of(self.project, recording, score)
        return performed_notes(self.library, following, recording, onsets, part_of(progress, 0.4, 1))

    def pitch(
        self, recording: Recording, score: Score | None = None, part: str = "", progress: Progress = no_progress
    ) -> PitchCurve:
        """Of the strongest line, or of a `part` of that `score`: by its top staff, and the first unless it is named."""
        staff = min(note_query(score, parts=(part or "1",)).staves) if score else None
        if score and staff is not None:
            curve = curve_of_part(self.notes(score, recording, progress), {staff})
        else:
            curve = tracked_curve(self.library, recording, progress)
        return edited_curve(self.library, recording, curve, edits_of(self.project, recording, staff))

    def harmony(self, recording: Recording, score: Score | None = None, progress: Progress = no_progress) -> Harmony:
        """With the notes of that `score`, or else of the linked ones."""
        with import_lock:
            from mirviewer.harmony.recordings import harmony_of
        first = part_of(progress, 0, 0.8)
        followings = [self.following(score, recording, first)] if score else self.followings(recording, first)
        found = harmony_of(self.library, recording, followings, part_of(progress, 0.8, 1))
        return choose_harmony(self.layers.shown(recording), found)

    def works(
        self, recordings: Sequence[Recording], progress: Progress = no_progress, *, alone: bool = False
    ) -> list[Work]:
        """Those that are played at least twice; with `alone`, also single performances of a linked score."""
        with import_lock:
            from mirviewer.works.finding.works import find_works
        self.try_scores(recordings, part_of(progress, 0, 0.2))
        players: dict[Score, list[tuple[Recording, Following]]] = {each: [] for each in self._linked_scores(recordings)}
        for recording in recordings:
            for following in self.followings(recording):
                players[following.score].append((recording, following))
        played = [own for each in players.items() for own in played_scores(*each)]
        works = find_works(self.library, recordings, part_of(progress, 0.2, 1), known_works(self.project), played)
        return [work for work in works if len(work.members) > 1 or (alone and work.score)]

    def works_of_score(self, score: Score, recordings: Sequence[Recording], progress: Progress) -> list[Work]:
        """The score or its movements, as played by those of the recordings in which it can be followed."""
        players = []
        for done, recording in enumerate(recordings):
            share = part_of(progress, done / len(recordings), (done + 1) / len(recordings))
            with suppress(FileError):  # it is offline
                if (following := self.following(score, recording, share)).runs:
                    players.append((recording, following))
        return group_works(recordings=[each for each, _ in players], ties=(), scores=played_scores(score, players))

    def comparison(
        self, work: Work, score: Score | None = None, progress: Progress = no_progress, *, first_time: bool = False
    ) -> Comparison:
        """By that `score`, or else as the window compares. Raises `MirviewerError` if there is nothing to compare."""

        def followings_of(recording: Recording) -> list[Following]:
            with suppress(FileError):  # the comparison names the cause
                return [self.following(score, recording)] if score else self.followings(recording)
            return []

        reference = reference_of(self.project, work)
        plan = plan_comparison(work, reference, self.layers, followings_of, score, first_time=first_time)
        return compare(self.library, plan, progress)[0]

    def all_layers(self, recording: Recording) -> list[Layer]:
        """Its own, and those that its work has from other performances."""
        own = [each.layer for each in self.layers.of(recording)]
        return own + [layer for layer, _ in self._carried(recording) if all(layer.name != each.name for each in own)]

    def form(
        self, recording: Recording, score: Score | None = None, progress: Progress = no_progress
    ) -> tuple[Form, list[SaidForm]]:
        """With the signs of that `score`, or else of the linked ones; and what the user has said of it."""
        first = part_of(progress, 0, 0.5)
        followings = [self.following(score, recording, first)] if score else self.followings(recording, first)
        bars = choose_bars(self.layers.shown(recording), followings).map
        found = found_form(self.library, recording, bars, followings, part_of(progress, 0.5, 1))
        said = said_forms(self.layers, recording, self._carried(recording))
        return choose_form(said, found, recording), said

    def _carried(self, recording: Recording) -> list[tuple[Layer, Member]]:
        catalogue = self.library.catalogue
        places = (catalogue.present_places_of(each)[:1] for each in self.layers.recordings_with_work_layers())
        sources = [
            each for paths in places for each in map(catalogue.unchanged, paths) if each and each.id != recording.id
        ]
        works = self.works([recording, *sources]) if sources else []
        routes = work_layers.routes_to(recording, works, self.layers, lambda each: self.bars(each).map)
        carried, problems = work_layers.carry(self.library, routes, no_progress)
        for problem in problems:
            self._notify(f"the work's layers could not be carried: {problem}")
        return carried

    def correct(self, changes: Iterable[Change], recordings: Iterable[Recording] = ()) -> None:
        """Stores them at once. A workspace takes the `recordings` into its list. Raises `FileError`."""
        self.project.apply(changes)
        self.project.sync()
        if self._path and self._opened and self.project.workspace:
            listed = list(
                dict.fromkeys([*(each.path for each in self._opened.recordings), *(e.path for e in recordings)])
            )
            files = described(listed, self.library.catalogue, self._opened.recordings)
            ours = replace(self._opened, recordings=files, records=self.project.workspace.snapshot())
            save_workspace(self.library.home, self._path, ours, self._saved, overrules=True)
            self._saved = self._opened = ours
        self.project.consulted.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *exception: object) -> None:
        with self.library:
            if kind is None:
                self._account_for_work()
            with suppress(StorageError):  # only what was learnt of ids and places, which the next program learns again
                if self.project.collection.has_unsaved:
                    self.project.sync()

    def _account_for_work(self) -> None:
        if titles := list(dict.fromkeys(k.title for k in KINDS.values() if k.title and k in self.project.consulted)):
            source = printable(self._path) if self._path else "your collection"
            self._on_use(f"with your corrections from {source}: {', '.join(titles)}")
        for _, recording, work in review(self.project):
            self._notify(
                f"{printable(recording.path)}: its sound is not the one that you worked on ({', '.join(work)}), so "
                "that work is left out; the window offers to move it"
            )

    def _read_workspace(self, home: Home, path: Path) -> Workspace:
        workspace = read_workspace(path)
        if losses := account_of_losses(path, workspace):
            self._notify(losses)
        if Recovery(home, path).are_there_any:
            self._notify(f"{printable(path)}: changes that the window has not saved yet are left out")
        return workspace

    def _linked_scores(self, recordings: Sequence[Recording]) -> list[Score]:
        def read(subject: str) -> Score | None:
            try:
                return scores.read_known(self.project, subject, near)
            except FileError as error:
                self._notify(f"a linked score is left out: {error}")
                return None

        resolve = self.project.store_of(SCORE).resolve
        near = list(dict.fromkeys(each.path.parent for each in recordings))
        linked = scores.linked_scores(self.project, with_demo=any(scores.is_demo(folder) for folder in near))
        with self._reading:
            for subject in linked:
                if all(resolve(subject) != resolve(each) for each in self._scores):
                    self._scores[subject] = read(subject)
            by_id = {resolve(subject): score for subject, score in self._scores.items()}
        return [score for subject in dict.fromkeys(map(resolve, linked)) if (score := by_id[subject])]

    def _likely_players(self, score: Score, recordings: Sequence[Recording]) -> Sequence[Recording]:
        if len(recordings) < 2:
            return recordings
        with import_lock:
            from mirviewer.score.following.players import likely_players
        corpus = self.library.corpus(recordings, choose_feature())
        likely = {corpus.recordings[number].id for number in likely_players(score, corpus)}
        return [each for each in recordings if each.id in likely or scores.is_corrected(self.project, each, score)]
