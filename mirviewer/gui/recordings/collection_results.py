"""One kind of result for every recording of the collection, computed in the background."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.progress import Progress
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.library.importing.batch import for_each_file
from mirviewer.library.recording import Recording

Value = TypeVar("Value")


class CollectionResults(Generic[Value]):
    """Results and problems are by the recording's id. `on_change` is called after each, and when the work ends."""

    def __init__(
        self,
        jobs: Jobs,
        title: str,
        load: Callable[[Recording], Value | None],
        compute: Callable[[Recording, Progress], Value],
        on_change: Callable[[], None],
    ) -> None:
        self.results: dict[str, Value] = {}
        self.problems: dict[str, str] = {}
        self._jobs, self._title, self._load, self._compute, self._on_change = jobs, title, load, compute, on_change
        self._job: Job | None = None
        self._urgent: tuple[str, Job] | None = None
        self._in_hand: set[str] = set()

    @property
    def running(self) -> bool:
        return self._job is not None

    def knows(self, key: str) -> bool:
        return key in self.results or key in self.problems

    def work_through(self, recordings: Mapping[str, Recording]) -> None:
        """Those that come while others are in hand wait for the next call."""
        if not self._in_hand <= recordings.keys():
            self.cancel()
        for key in self.results.keys() - recordings.keys():
            del self.results[key]
        if not self.running and (unknown := recordings.keys() - self.results.keys() - self.problems.keys()):
            self._in_hand, missing = unknown, [each for key, each in recordings.items() if key in unknown]
            self._job = self._jobs.start(partial(self._work, missing), self._end, self._fail, title=self._title)

    def hurry(self, recording: Recording) -> None:
        """What the user is looking at does not wait its turn."""
        key = recording.id
        if self.running and not self.knows(key) and not (self._urgent and self._urgent[0] == key):
            self._cancel_urgent()
            # A failure is met again, and noted, in its turn.
            job = self._jobs.start(
                lambda job: {key: self._compute(recording, job.progress)}, self._take, lambda _: None
            )
            self._urgent = (key, job)

    def cancel(self) -> None:
        self._cancel_urgent()
        if self._job:
            self._job.cancel()
        self._job, self._in_hand = None, set()

    def _work(self, recordings: list[Recording], job: Job) -> None:
        stored = {}
        for recording in recordings:
            job.progress(0)
            if (value := self._load(recording)) is not None:
                stored[recording.id] = value
        job.deliver(self._take, stored)
        missing = {each.path: each for each in recordings if each.id not in stored}

        def compute(path: Path, progress: Progress) -> None:
            def unless_cancelled(share: float) -> None:
                job.progress(job.share if len(missing) > 1 else share)
                progress(share)

            key = missing[path].id
            try:
                job.deliver(self._take, {key: self._compute(missing[path], unless_cancelled)})
            except FileError as error:
                job.deliver(self._note, {key: error.cause})

        if missing:
            for_each_file(list(missing), compute, job.progress)

    def _take(self, results: dict[str, Value]) -> None:
        self.results |= results
        self._on_change()

    def _note(self, problems: dict[str, str]) -> None:
        self.problems |= problems
        self._on_change()

    def _end(self, nothing: None) -> None:
        self.cancel()
        self._on_change()

    def _fail(self, error: MirviewerError) -> None:
        self.problems |= {key: str(error) for key in self._in_hand if not self.knows(key)}
        self._end(None)

    def _cancel_urgent(self) -> None:
        if self._urgent:
            self._urgent[1].cancel()
        self._urgent = None
