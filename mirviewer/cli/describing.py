"""Describing the files of a command line."""

from pathlib import Path

from mirviewer.cli.output import report
from mirviewer.common.errors import printable
from mirviewer.common.progress import Progress
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.similar.description import Description
from mirviewer.similar.stored import Descriptions


class Describer:
    def __init__(self, library: Library) -> None:
        self._library, self._descriptions = library, Descriptions(library, report)

    def __call__(self, path: Path, progress: Progress) -> tuple[Recording, Description]:
        known = self._library.catalogue.unchanged(path)  # spares loading its features
        recording = known or self._library.analyse(path, choose_feature(), progress).recording
        if recording.warning:
            report(f"{printable(path)}: {recording.warning}")
        return recording, self._descriptions.description(recording, progress)
