"""Choosing a work, and putting its performances on one axis in the background."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.project.answers.performances import ComparisonPlan, compare, plan_comparison
from mirviewer.project.kinds import REFERENCE
from mirviewer.project.works import choosing_reference, reference_of
from mirviewer.works.comparing.axis import LEVELS, Level, Section
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.statistics import Statistics, statistics_by
from mirviewer.works.model import Member, Work


@dataclass(frozen=True, eq=False)
class Compared:
    key: str  # the work's
    comparison: Comparison
    measures: dict[Level, Statistics]
    marks: list[Section]  # the items of the work's layers


class Comparer(BackgroundWork):
    compared_changed = Signal()

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.work: Work | None = None
        self.compared: Compared | None = None
        self._app = app
        self._recipe: tuple[str, ComparisonPlan] | None = None  # with the work's key
        self._done = False  # with that recipe
        for signal in (app.works.regrouped, app.works.changed, app.scores.changed, app.bars.changed):
            signal.connect(self._after_task)
        app.preferences.replaced.connect(self._after_task)
        app.editor.watch(self._after_task, REFERENCE)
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
            self._app.editor.do("Choose the Reference", choosing_reference(self._app.project, self.work, member))
            self.resume()

    def set_active(self, active: bool) -> None:
        if active:
            self._follow_shown(is_entering=True)
        else:
            self._tasks.cancel_all()
        super().set_active(active)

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
            if recipe and not (self._done or self.stopped or self.busy or self._waits_for_scores(recipe[1])):
                self._tasks.start("compare", partial(self._compare, *recipe), self._finish, "Aligning the performances")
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

    def _recipe_for(self, work: Work) -> tuple[str, ComparisonPlan]:
        app = self._app
        return work.key, plan_comparison(work, reference_of(app.project, work), app.layers, app.scores.followings_of)

    def _waits_for_scores(self, recipe: ComparisonPlan) -> bool:
        """What they are about to give would be computed twice."""
        if not recipe.score:  # one may be found beside the recordings, but other works' scores are not waited for
            return self._app.scores.busy and len(self._app.scores.listed) <= 1
        is_followed = all(member.recording.id in recipe.followed for member in recipe.members)
        is_settled = bool(recipe.score.path and self._app.scores.is_settled(recipe.score.path))
        return self._app.scores.busy and not (is_followed or is_settled)

    def _compare(self, key: str, plan: ComparisonPlan, job: Job) -> Compared:
        comparison, marks = compare(self._app.library, plan, job.progress)
        return Compared(key, comparison, {level: statistics_by(comparison, level) for level in LEVELS}, marks)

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
