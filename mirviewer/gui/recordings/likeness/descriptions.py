"""Describing the collection while the layout is shown, and the controllers that work on the descriptions."""

from pathlib import Path

from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.collection_results import CollectionResults
from mirviewer.gui.recordings.likeness.learner import Learner
from mirviewer.gui.recordings.likeness.ranking import Ranking
from mirviewer.library.recording import Recording


class DescribedCollection(BackgroundWork):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.undescribed = 0  # how many are still to come
        self._importer, self._details, stored = app.importer, app.details, app.details.stored
        self.described = CollectionResults(
            app.jobs, "Describing the recordings", stored.stored_description, stored.description, app.details.look_soon
        )
        self.labelling = app.details.labelling
        self.ranking = Ranking(app.state, app.transport, app.jobs, app.preferences)
        self.learner = Learner(self.labelling, self.described, app.jobs, app.preferences)
        self.learner.set_code(self.ranking.code)
        app.details.changed.connect(self._after_task)
        app.details.retrying.connect(lambda: self.described.problems.clear())
        self.ranking.query_changed.connect(self._hurry)

    @property
    def recordings(self) -> list[Recording]:
        return self._details.recordings

    @property
    def busy(self) -> bool:
        return self._details.busy

    def set_active(self, active: bool) -> None:
        if active != self.active:
            self._details.set_active(active)
            self.ranking.set_active(active)
            super().set_active(active)

    def set_code(self, code: str) -> None:
        if code != self.ranking.code:
            self.ranking.set_code(code)
            self.learner.set_code(code)

    def hear(self, path: Path) -> None:
        self.ranking.hear(path, self._importer.recording_at(path))

    def stop(self) -> None:
        self.stopped = self.stopped or self.described.running or self.learner.running
        self.learner.stop()
        self._after_task()

    def resume(self) -> None:
        super().resume()
        if self.active:
            self.learner.resume()

    def _after_task(self) -> None:
        described, by_key = self.described, self._details.by_id if self.active else {}
        if self.active and not self.stopped:
            described.work_through(by_key)
        else:
            described.cancel()
        if self.active:
            self._hurry()
            self.undescribed = len(by_key.keys() - described.results.keys() - described.problems.keys())
            entries = self._importer.entries.values()
            self.undescribed += sum(not (entry.recording or entry.problem or entry.offline) for entry in entries)
            self.ranking.follow(self.recordings, described.results, not self.undescribed)
            self.learner.follow(not self.undescribed)
        self.changed.emit()

    def _hurry(self) -> None:
        if self.ranking.query and (recording := self._importer.recording_at(self.ranking.query)):
            self.described.hurry(recording)
