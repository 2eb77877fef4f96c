"""Choosing a work or the ticked hits, and putting these performances on one axis in the background."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Signal

from mirviewer.common.errors import MirviewerError, printable
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.search.comparison import HITS, SHOWN, HitComparison
from mirviewer.library.search.hits import Hit
from mirviewer.project.answers.performances import ComparisonPlan, HitsPlan, compare, plan_comparison, plan_hits
from mirviewer.project.kinds import REFERENCE
from mirviewer.project.works import choosing_reference, reference_of
from mirviewer.score.model import Score
from mirviewer.works.comparing.axis import LEVELS, Level, Section
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.statistics import Statistics, statistics_by
from mirviewer.works.model import Member, Work


@dataclass(frozen=True, eq=False)
class Compared:
    key: str  # the work's, or `HITS`
    comparison: Comparison
    measures: dict[Level, Statistics]
    marks: list[Section]  # the items of the work's layers
    hits: tuple[Hit | None, ...] = ()  # by row, if hits are compared; None is the query
    score: Score | None = None  # that gives the axis


class Comparer(BackgroundWork):
    compared_changed = Signal()

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.work: Work | None = None
        self.shows_hits = False  # instead of a work
        self.compared: Compared | None = None
        self._app, self._ticks = app, app.controller(HitComparison)
        self._recipe: tuple[str, ComparisonPlan | HitsPlan] | None = None  # with its key
        self._done = False  # with that recipe
        for signal in (app.works.regrouped, app.works.changed, app.scores.changed, app.bars.changed):
            signal.connect(self._after_task)
        for signal in (app.preferences.replaced, app.state.facts_changed, self._ticks.changed):
            signal.connect(self._after_task)
        app.editor.watch(self._after_task, REFERENCE)
        app.searcher.began.connect(self.prefer_hits)

    @property
    def works(self) -> list[Work]:
        """Those that have something to compare. One performance has a tempo only by its score."""
        return [work for work in self._app.works.works if len(work.members) > 1 or work.score]

    @property
    def title(self) -> str:
        """Of what is compared."""
        app, source = self._app, self._app.searcher.query_recording
        if self.shows_hits and source and (result := app.state.result):
            names = [work.name for work in app.works.of(source)]
            own = names[0] if len(names) == 1 else app.state.names.title(source.path, source)
            return printable(result.notes.title if result.notes else own)
        return printable(self.work.name) if self.work else ""

    @property
    def advice(self) -> str:
        """For a panel that has nothing to show."""
        app = self._app
        if self.stopped or (app.works.stopped and not self.shows_hits):
            return "Stopped. Press Resume."
        if self.shows_hits and app.state.result is None:
            return "Searching…"
        if self.shows_hits and not self._ticks.ticked:
            return self._ticks.advice("Tick hits in the list to compare their tempo and loudness.")
        if self.shows_hits:
            return self.problem or self._ticks.advice("Aligning the hits…")
        if self.work:
            return self.problem or "Aligning the performances…"
        if app.importer.entries and not app.works.is_settled:
            return "Looking for recordings of the same work…"
        return (
            "No other recording here plays this music, and it has no score.\n"
            "Drop its score on the window to see its tempo, or other performances to compare them."
            + "\nOr choose another work above."
            * bool(self.works)
        )

    def choose(self, work: Work | None) -> None:
        """None stands for the ticked hits. Unless the shown recording is among them, the first is shown."""
        app = self._app
        app.preferences.set(SHOWN, work.key if work else HITS)
        if work and work not in self._works_of_shown():
            app.state.show(work.members[0].recording.path, work.members[0].recording)
        elif not work and not self._is_among_hits():
            app.searcher.show_query()
        self.resume()

    def use_as_reference(self, member: Member) -> None:
        if self.work:
            self._app.editor.do("Choose the Reference", choosing_reference(self._app.project, self.work, member))
            self.resume()

    def set_active(self, active: bool) -> None:
        if not active:
            self._tasks.cancel_all()
        super().set_active(active)

    def prefer_hits(self) -> None:
        """For whoever searches from here, or opens the list."""
        if self.active and not self.shows_hits:
            self._app.preferences.set(SHOWN, HITS)
            self._after_task()

    def _after_task(self) -> None:
        if self.active:
            self._follow_shown()
            recipe = self._recipe_for(self.work) if self.work else self._recipe_for_hits()
            if recipe != self._recipe:
                self._tasks.cancel_all()
                self._recipe, self._done, self.problem = recipe, False, ""
            if self.compared and not self._still_holds(self.compared):
                self._done = False
                self._take(None)
            if recipe and not (self._done or self.stopped or self.busy or self._waits_for_scores(recipe[1])):
                self._tasks.start("compare", partial(self._compare, *recipe), self._finish, "Aligning the performances")
        self.changed.emit()

    def _follow_shown(self) -> None:
        """What is compared goes by the shown recording, and never changes that."""
        app, playing = self._app, self._works_of_shown()
        wanted = app.preferences.get(SHOWN, "")
        if wanted == HITS:
            self.shows_hits = self._is_among_hits() or (app.searcher.busy and app.state.result is None)
        else:
            self.shows_hits = not playing and app.works.is_settled and self._is_among_hits()
        works = sorted(playing, key=lambda work: wanted not in (work.key, *work.former_keys))
        self.work = works[0] if works and not self.shows_hits else None
        is_pending = wanted == HITS and app.state.result is None  # a workspace's search may be yet to come
        if (key := HITS if self.shows_hits else self.work and self.work.key) and key != wanted and not is_pending:
            app.preferences.set(SHOWN, key)

    def _works_of_shown(self) -> list[Work]:
        return [work for work in self._app.works.of(self._app.state.recording) if len(work.members) > 1 or work.score]

    def _is_among_hits(self) -> bool:
        state = self._app.state
        passages = [state.result.query, *self._app.searcher.listed_hits, *self._ticks.ticked] if state.result else []
        return any(each.file == state.path for each in passages) or bool(state.result and state.result.notes)

    def _still_holds(self, compared: Compared) -> bool:
        """Well enough to be shown until its successor is there."""
        if compared.hits:
            ranks = self._app.state.result.ranks if self._app.state.result else {}
            return bool(self.shows_hits and self._ticks.ticked) and all(e in ranks for e in compared.hits if e)
        return self.work is not None and self.work.key == compared.key

    def _recipe_for_hits(self) -> tuple[str, HitsPlan] | None:
        app, ticked = self._app, self._ticks.ticked
        result, source, aligned = app.state.result, app.searcher.query_recording, app.listening.alignments
        if not (self.shows_hits and result and source and ticked and ticked.keys() <= aligned.keys() & result.ranks):
            return None
        return HITS, plan_hits(result, source, {hit: aligned[hit] for hit in ticked}, app.bars.of)

    def _recipe_for(self, work: Work) -> tuple[str, ComparisonPlan]:
        app = self._app
        reference, first_time = reference_of(app.project, work), app.preferences.get("works/passes", "") == "first"
        return work.key, plan_comparison(work, reference, app.layers, app.scores.followings_of, first_time=first_time)

    def _waits_for_scores(self, recipe: ComparisonPlan | HitsPlan) -> bool:
        """What they are about to give would be computed twice."""
        if isinstance(recipe, HitsPlan):
            return False
        if not recipe.score:  # one may be found beside the recordings, but other works' scores are not waited for
            return self._app.scores.busy and len(self._app.scores.listed) <= 1
        is_followed = all(member.recording.id in recipe.followed for member in recipe.members)
        is_settled = bool(recipe.score.path and self._app.scores.is_settled(recipe.score.path))
        return self._app.scores.busy and not (is_followed or is_settled)

    def _compare(self, key: str, plan: ComparisonPlan | HitsPlan, job: Job) -> Compared:
        comparison, marks = compare(self._app.library, plan, job.progress)
        hits = tuple(map(plan.hit_of, comparison.members)) if isinstance(plan, HitsPlan) else ()
        measures = {level: statistics_by(comparison, level) for level in LEVELS}
        return Compared(key, comparison, measures, marks, hits, None if isinstance(plan, HitsPlan) else plan.score)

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
