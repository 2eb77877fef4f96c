"""The current query searched with several features."""

from functools import partial

from mirviewer.common.errors import MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import FEATURES, FeatureChoice
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.library.search.hits import SearchResult
from mirviewer.project.judgements import RANKS_JUDGED

MOST_COMPARED = 6
_ARCHIVE_SECONDS = 20 * 3600
_MOST_HITS_FROM_AN_ARCHIVE = 50


def is_archive(result: SearchResult) -> bool:
    """Too large to compute further features of it all in passing: they are compared on the recordings with hits."""
    return result.corpus.seconds > _ARCHIVE_SECONDS


class Evaluation(BackgroundWork):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.colours: dict[str, int] = {}  # of the features compared
        self._state, self._library, self._searcher = app.state, app.library, app.searcher
        self._features, self._preferences = app.features, app.preferences
        self._outcomes: dict[FeatureChoice, SearchResult | MirviewerError] = {}
        self._result = app.state.result

        app.state.result_changed.connect(self._follow_result)
        app.features.changed.connect(self._after_task)
        app.preferences.replaced.connect(self._load)
        self._load()

    @property
    def names(self) -> list[str]:
        return list(self.colours)

    @property
    def outcomes(self) -> dict[str, SearchResult | MirviewerError | None]:
        """By feature; None while it is being computed."""
        return {name: self._outcomes.get(self._features.with_settings(name)) for name in self.names}

    def _load(self) -> None:
        remembered = self._preferences.get("compare/features", ["robust", "chroma", "cens"])
        known = [name for name in FEATURES if name in remembered][:MOST_COMPARED]
        self.colours = {name: number for number, name in enumerate(known)}
        self._after_task()

    def toggle_feature(self, name: str) -> None:
        if name not in self.names and len(self.names) >= MOST_COMPARED:
            self._state.noticed.emit(f"At most {MOST_COMPARED} features can be compared at once. Untick one first.")
        else:
            if self.colours.pop(name, None) is None:
                self.colours[name] = min(set(range(MOST_COMPARED)) - set(self.colours.values()))
            self.stopped = False
            self._preferences.set("compare/features", self.names)
            self._tasks.cancel("search")
        self._after_task()

    def _follow_result(self) -> None:
        if self._state.result is not self._result:
            self._tasks.cancel_all()
            self._result, self._outcomes = self._state.result, {}
            self.resume()

    def _after_task(self) -> None:
        missing = [self._features.with_settings(name) for name, outcome in self.outcomes.items() if outcome is None]
        if self.active and self._result and missing and not (self.stopped or "search" in self._tasks.running):
            work = partial(self._search, self._result, missing[0], self._searcher.transposes)
            take = partial(self._take_outcome, missing[0])
            self._tasks.start("search", work, take, f"Searching by {missing[0].kind.title}")
        self.changed.emit()

    def _take_outcome(self, choice: FeatureChoice, outcome: SearchResult | MirviewerError) -> None:
        self._outcomes[choice] = outcome
        if isinstance(outcome, MirviewerError):
            self._state.noticed.emit(str(outcome))

    def _search(
        self, like: SearchResult, choice: FeatureChoice, transposes: bool, job: Job
    ) -> SearchResult | MirviewerError:
        with import_lock:
            from mirviewer.library.search.passages import search, with_hits

        recordings = like.recordings
        if is_archive(like):
            files = {hit.file for hit in like.hits[:_MOST_HITS_FROM_AN_ARCHIVE]}
            recordings = [each for each in recordings if each.path in files]
        try:
            source = self._library.analyse(like.query.file, choice, lambda share: job.progress(0))
            if choice == like.corpus.choice and like.method == "exact" and not (is_archive(like) or like.sung):
                return with_hits(like, source, RANKS_JUDGED + 1, progress=job.progress)  # the list may stop short
            corpus = self._library.corpus(recordings, choice, lambda share: job.progress(0.9 * share))
            return search(
                source,
                like.query.start,
                like.query.end,
                corpus,
                transpose=transposes,
                top=RANKS_JUDGED + 1,
                method="exact",
                progress=lambda share: job.progress(0.9 + 0.1 * share),
            )
        except MirviewerError as error:
            return error.with_traceback(None)
