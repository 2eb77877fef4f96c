"""One recording on its way to features."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from mirviewer.audio.excerpts import Excerpt, read_excerpts
from mirviewer.audio.info import AudioInfo
from mirviewer.audio.reader import AudioReader
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.feature import Feature
from mirviewer.features.filter_bank import filter_bank_pitch
from mirviewer.features.pitch import FinePitch, pitch_energies
from mirviewer.features.tuning import TuningCurve

_HASHED_EVERY = 7  # samples; hashing them all would slow an import by half


class Analysis:
    """Decodes on demand and keeps the pitch energies, so that all features made from them cost one pass."""

    info: AudioInfo  # with the true length; set, like the next two, once the recording has been read
    warning: str
    sound_hash: str  # of the samples, so the same whatever the tags or the container

    def __init__(
        self,
        path: Path,
        *,
        tuning_hz: float | None = None,
        estimate_hz: float | None = None,
        progress: Progress = no_progress,
        keeps_pitch: bool = False,
        span: tuple[int, int] | None = None,
    ) -> None:
        """`tuning_hz` holds throughout, in place of the tuning that is followed. `estimate_hz` saves a pass.

        With `keeps_pitch`, the first pass measures the pitch too, whatever it is made for.

        With `span`, only about those seconds are read, and features begin at its start.
        """
        self._keeps_pitch = keeps_pitch
        self._start, self._end = span[0] if span else 0, span[1] if span else math.inf
        self._fine: FinePitch | None = None
        self._path = path
        self.given_tuning_hz, self._estimate_hz = tuning_hz, estimate_hz
        self._progress = progress
        self._measured: tuple[Feature, float, TuningCurve] | None = None
        self._filtered: Feature | None = None

    def excerpts(self) -> Iterator[Excerpt]:
        fine = FinePitch() if self._keeps_pitch and not (self._fine or self._measured) else None
        with AudioReader(self._path) as reader:
            digest = hashlib.sha256(b"%d" % reader.info.sample_rate)
            for excerpt in read_excerpts(reader, start=self._start):
                self._progress(excerpt.start / max(reader.info.duration, excerpt.end))
                digest.update(excerpt.core()[::_HASHED_EVERY].astype("<f4").tobytes())
                if fine:
                    fine.add(excerpt)
                yield excerpt
                if excerpt.end >= self._end:
                    break
        self._fine = fine or self._fine
        self.info = replace(reader.info, duration=excerpt.end)
        self.warning, self.sound_hash = reader.warning, digest.hexdigest()[:32]

    @property
    def pitch(self) -> Feature:
        return self._pitch_and_tuning()[0]

    @property
    def filter_bank_pitch(self) -> Feature:
        if self._filtered is None:
            self._filtered = filter_bank_pitch(self.excerpts(), self.tuning_hz)
        return self._filtered

    @property
    def tuning_hz(self) -> float:
        """One for the whole recording. Unless it was given, this costs a pass through it."""
        return self.given_tuning_hz or self._estimate_hz or self.estimated_tuning_hz

    @property
    def estimated_tuning_hz(self) -> float:
        return self._pitch_and_tuning()[1]

    @property
    def tuning_curve(self) -> TuningCurve:
        return self._pitch_and_tuning()[2]

    def _pitch_and_tuning(self) -> tuple[Feature, float, TuningCurve]:
        # Not a cached_property: on Python 3.11 that holds one lock for all instances, and so for all workers.
        if self._measured is None:
            fine, self._fine = self._fine or FinePitch(self.excerpts()), None
            estimate = fine.tuning()
            used = (self.given_tuning_hz, ()) if self.given_tuning_hz else estimate
            self._measured = pitch_energies(fine, *used), *estimate
        return self._measured
