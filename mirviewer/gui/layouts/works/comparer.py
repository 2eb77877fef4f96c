"""Choosing a work, and putting its performances on one axis in the background."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Signal

from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import MirviewerError
from mirviewer.gui.context import AppContext
from mirviewer.gui.shell.jobs import Job
from mirviewer.gui.shell.tasks import BackgroundWork
from mirviewer.library.works.axis import LEVELS, Level, Section
from mirviewer.library.works.comparing import compare_by_reference, compare_by_score
from mirviewer.library.works.comparison import Comparison
from mirviewer.library.works.measures import Measures, measure
from mirviewer.library.works.model import Member, Work
from mirviewer.library.works.sections import layer_marks, with_sections
from mirviewer.score.bar_map import BarMap
from mirviewer.score.following import Following
from mirviewer.score.model import Score


@dataclass(frozen=True, eq=False)
class Compared:
    key: str  # the work's
    comparison: Comparison
    measures: dict[Level, Measures]
    marks: list[Section]  # the items of the work's layers


@dataclass(frozen=True)
class _Recipe:
    key: str
    members: tuple[Member, ...]
    score: Score | None
    followed: dict[str, Following]  # these three by fingerprint
    numbered: dict[str, BarMap]
    layers: dict[str, tuple[Layer, ...]]


class Comparer(BackgroundWork):
    compared_changed = Signal()

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.work: Work | None = None
        self.compared: Compared | None = None
        self._app = app
        self._recipe: _Recipe | None = None
        self._done = False  # with that recipe
        for signal in (app.works.regrouped, app.works.changed, app.scores.changed, app.bars.changed):
            signal.connect(self._after_task)
        app.preferences.replaced.connect(self._after_task)
        app.state.facts_changed.connect(self._follow_shown)

    @property
    def works(self) -> list[Work]:
        """Those that have something to compare."""
        return [work for work in self._app.works.works if len(work.members) > 1]

    @property
    def advice(self) -> str:
        """For a panel that has nothing to show."""
        app = self._app
        if self.stopped or app.works.stopped:
            return "Stopped. Press Resume."
        if self.work:
            return self.problem or "Aligning the performances…"
        if app.importer.entries and not app.works.is_settled:
            return "Looking for recordings of the same work…"
        return "Open a folder with two or more performances of one work. They are found by sound."

    def choose(self, work: Work) -> None:
        self._app.preferences.set("works/shown", work.key)
        self.resume()

    def use_as_reference(self, member: Member) -> None:
        if self.work:
            self._app.preferences.set(
                "works/references", self._references | {self.work.key: member.recording.fingerprint}
            )
            self.resume()

    def set_active(self, active: bool) -> None:
        if active:
            self._follow_shown(is_entering=True)
        else:
            self._tasks.cancel_all()
        super().set_active(active)

    @property
    def _references(self) -> dict[str, str]:
        return self._app.preferences.get("works/references", {})

    def _follow_shown(self, *, is_entering: bool = False) -> None:
        shown = self._app.state.recording
        keys = [work.key for work in self._app.works.of(shown) if len(work.members) > 1] if shown else []
        if (self.active or is_entering) and keys and self._app.preferences.get("works/shown", "") not in keys:
            self._app.preferences.set("works/shown", keys[0])
            self._after_task()

    def _after_task(self) -> None:
        if self.active:
            self._choose_work()
            recipe = self._recipe_for(self.work) if self.work else None
            if recipe != self._recipe:
                self._tasks.cancel_all()
                self._recipe, self._done, self.problem = recipe, False, ""
            if self.compared and not (self.work and self.work.key == self.compared.key):
                self._take(None)
            if recipe and not (self._done or self.stopped or self.busy or self._waits_for_scores(recipe)):
                self._tasks.start("compare", partial(self._compare, recipe), self._finish, "Aligning the performances")
        self.changed.emit()

    def _choose_work(self) -> None:
        """One of its recordings is shown then, beside which a score may be found."""
        app, works, former = self._app, self.works, self.work
        wanted, shown = app.preferences.get("works/shown", ""), app.state.recording
        playing = [work for work in works if any(member.recording == shown for member in work.members)]
        self.work = work = next(
            (work for work in works if wanted in (work.key, *work.former_keys)), next(iter(playing or works), None)
        )
        if work and work not in playing and (former is None or former.key != work.key):
            app.state.show(work.members[0].recording.path, work.members[0].recording)

    def _recipe_for(self, work: Work) -> _Recipe:
        app, reference = self._app, self._references.get(work.key)
        members = tuple(sorted(work.members, key=lambda member: member.recording.fingerprint != reference))
        recordings = {member.recording.fingerprint: member.recording for member in members}
        layers = {key: shared for key in recordings if (shared := app.annotator.store.work_layers(key))}
        if score := self._score_of(work):
            followed = {key: own for key, each in recordings.items() if (own := app.scores.following(score.path, each))}
            return _Recipe(work.key, members, score, followed, {}, layers)
        numbered = {
            key: bars
            for key, each in recordings.items()
            if not app.scores.followings_of(each) and (bars := app.bars.of(each))
        }
        return _Recipe(work.key, members, None, {}, numbered, layers)

    def _score_of(self, work: Work) -> Score | None:
        """The linked one that is played for longest within the members, some of which may lie in a CD image."""
        seconds: dict[Score, float] = {}
        for member in work.members:
            for following in self._app.scores.followings_of(member.recording):
                shared = sum(
                    max(0, min(run.times[-1], member.end) - max(run.times[0], member.start)) for run in following.runs
                )
                if 4 * shared > member.end - member.start:
                    seconds[following.score] = seconds.get(following.score, 0) + shared
        return max(seconds, key=seconds.__getitem__, default=None)

    def _waits_for_scores(self, recipe: _Recipe) -> bool:
        """What they are about to give would be computed twice."""
        if not recipe.score:  # one may be found beside the recordings, but other works' scores are not waited for
            return self._app.scores.busy and len(self._app.scores.listed) <= 1
        is_followed = all(member.recording.fingerprint in recipe.followed for member in recipe.members)
        is_settled = bool(recipe.score.path and self._app.scores.is_settled(recipe.score.path))
        return self._app.scores.busy and not (is_followed or is_settled)

    def _compare(self, recipe: _Recipe, job: Job) -> Compared:
        library = self._app.library
        if recipe.score:
            comparison = compare_by_score(library, recipe.members, recipe.score, job.progress, recipe.followed)
        else:
            comparison = compare_by_reference(library, recipe.members, job.progress, recipe.numbered)
        marks = [
            mark
            for row, member in enumerate(comparison.members)
            for layer in recipe.layers.get(member.recording.fingerprint, ())
            if layer.role not in ("beats", "onsets", "tempo")
            for mark in layer_marks(comparison, row, layer)
        ]
        comparison = with_sections(comparison, marks)
        return Compared(recipe.key, comparison, {level: measure(comparison, level) for level in LEVELS}, sorted(marks))

    def _finish(self, compared: Compared) -> None:
        self._done = True
        self._take(compared)

    def _take(self, compared: Compared | None) -> None:
        self.compared = compared
        self.compared_changed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._done = True
        self._take(None)
        super()._fail(error)
