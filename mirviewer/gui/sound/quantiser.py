"""The shown recording's chroma as an inverted index sees it."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import FeatureChoice
from mirviewer.features.feature import Feature
from mirviewer.features.frames import flat_frames
from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.sound.overview import FeaturePicture, feature_picture
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.methods import Codebook
from mirviewer.matching.codebooks import NOTE_SETS, quantised


@dataclass(frozen=True, eq=False)
class Quantised:
    shown: FeaturePicture
    codes: NDArray[np.uint16]
    rate: float
    names: tuple[str, ...]  # of each codeword


class Quantiser(BackgroundWork):
    def __init__(self, library: Library, importer: Importer, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.result: Quantised | None = None
        self._library, self._importer = library, importer
        self._wanted: tuple[Recording, FeatureChoice, Codebook] | None = None

    def want(self, wanted: tuple[Recording, FeatureChoice, Codebook] | None) -> None:
        if wanted != self._wanted:
            self._wanted, self.result, self.problem, self.stopped = wanted, None, "", False
            self._tasks.cancel_all()
            if wanted:
                work = partial(self._quantise, *wanted, list(self._importer.entries))
                self._tasks.start("quantise", work, partial(setattr, self, "result"), "Quantising")

    def resume(self) -> None:
        self.want(None)
        self.changed.emit()

    def _quantise(
        self, recording: Recording, choice: FeatureChoice, name: Codebook, collection: list[Path], job: Job
    ) -> Quantised:
        with import_lock:
            from mirviewer.library.search.inverted_indexes import codebook_of
            from mirviewer.matching.inverted_index import index_step

        library = self._library
        others = [each.recording for each in library.searchable(collection if name == "trained" else [], choice)]
        corpus = library.corpus([library.prepare(recording.path, choice, job.progress), *others], choice)
        codebook, archive, step = codebook_of(corpus, name, job.progress), corpus.archive, index_step(corpus.archive)
        level = archive.segments[archive.segment_of[0]].coarse[step]
        frames = level[archive.starts[0] // step :][: -(-archive.lengths[0] // step)]
        codes = quantised(frames, codebook, job.progress)
        values = np.where(flat_frames(frames.T.astype(np.float32)), np.float32(0), codebook[codes].T)
        shown = feature_picture(Feature(values, archive.rate / step, PITCH_CLASSES), choice.kind)
        chords = (" ".join(PITCH_CLASSES[note] for note in notes) for notes in NOTE_SETS)
        names = chords if name == "notes" else (f"no. {number + 1}" for number in range(len(codebook)))
        return Quantised(shown, codes, archive.rate / step, tuple(names))
