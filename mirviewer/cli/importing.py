"""Analysing the files and folders of a command line."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

from tqdm import tqdm

from mirviewer.cli.output import progress_bar, report
from mirviewer.common.errors import FileError, MirviewerError, printable
from mirviewer.common.progress import Progress
from mirviewer.features.catalogue import FeatureChoice
from mirviewer.library.catalogue import KnownFile
from mirviewer.library.importing.batch import Result, for_each_file
from mirviewer.library.importing.extraction import Runner, run_here
from mirviewer.library.importing.scan import absolute, lying_within, scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.project.study import Study


def open_study(options: argparse.Namespace, runner: Runner = run_here) -> Study:
    return Study(
        report,
        lambda account: report(f"{account}; --automatic leaves them out"),
        workspace=options.workspace,
        automatic=options.automatic,
        tuning_hz=options.tuning,
        runner=runner,
    )


class Import:
    """Unusable files are reported and skipped. Only those named outright make the exit status 1.

    A `StorageError` is no file's fault, and ends the command.
    """

    def __init__(self, paths: Sequence[str]) -> None:
        self._named = [absolute(path) for path in paths]
        self._scan = scan(paths)
        self.skipped: list[FileError] = []
        for problem in self._scan.problems:
            self._skip(problem)
        if not self._scan.files and not self.skipped:
            raise MirviewerError(f"{', '.join(map(printable, self._named))}: no recordings found")

    @property
    def folders(self) -> list[Path]:
        return self._scan.folders

    @property
    def file_count(self) -> int:
        return len(self._scan.files)

    def run(
        self, library: Library, choice: FeatureChoice, at_once: int = 0, known: Sequence[KnownFile] | None = None
    ) -> list[Recording]:
        """Make them ready to be searched."""
        recordings = self._usable(
            lambda progress: library.prepare_all(self._scan.files, choice, progress, at_once, known)
        )
        for recording in (each for each in recordings if each.warning):
            report(f"{printable(recording.path)}: {recording.warning}")
        return recordings

    def verify(self, library: Library, choice: FeatureChoice, known: Sequence[KnownFile]) -> None:
        """Drop what is damaged of them in the search index, so that `run` computes it again."""
        files, is_within = set(self._scan.files), lying_within(self.folders)
        recordings = (
            each.recording for each in known if is_within(each.recording.path) or each.recording.path in files
        )
        with progress_bar("Checking", delay=1) as progress:
            library.verify(recordings, choice, progress)

    def each(self, work: Callable[[Path, Progress], Result]) -> list[Result]:
        return self._usable(lambda progress: for_each_file(self._scan.files, work, progress))

    @property
    def status(self) -> int:
        nothing_usable = len(self.skipped) == len(self._scan.files) + len(self._scan.problems)
        return int(nothing_usable or any(problem.path in self._named for problem in self.skipped))

    def _usable(self, work: Callable[[Progress], list[Result | FileError]]) -> list[Result]:
        with tqdm(desc="Analysing", total=len(self._scan.files), unit="file", disable=None, leave=False) as bar:

            def count(share: float) -> None:
                bar.total = round((bar.n + 1) / share)  # only the files that need work are counted
                bar.update()

            outcomes = work(count)
        for outcome in outcomes:
            if isinstance(outcome, FileError):
                self._skip(outcome)
        return [outcome for outcome in outcomes if not isinstance(outcome, FileError)]

    def _skip(self, problem: FileError) -> None:
        self.skipped.append(problem)
        report(problem)
