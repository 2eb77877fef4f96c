"""Describing the files of a command line."""

from contextlib import suppress
from pathlib import Path

from mirviewer.cli.output import report
from mirviewer.errors import printable
from mirviewer.features.catalogue import choose_feature
from mirviewer.files import file_stamp
from mirviewer.library.descriptions import Descriptions
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.likeness.description import Description
from mirviewer.progress import Progress


class Describer:
    def __init__(self, library: Library) -> None:
        self._library, self._descriptions = library, Descriptions(library, report)

    def __call__(self, path: Path, progress: Progress) -> tuple[Recording, Description]:
        recording = self._unchanged(path) or self._library.analyse(path, choose_feature(), progress).recording
        if recording.warning:
            report(f"{printable(path)}: {recording.warning}")
        return recording, self._descriptions.description(recording, progress)

    def _unchanged(self, path: Path) -> Recording | None:
        """Spares loading its features."""
        with suppress(OSError):
            for known in self._library.catalogue.known([path]):
                if known.stamp == file_stamp(path):
                    return known.recording
        return None
