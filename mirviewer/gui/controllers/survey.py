"""The work behind the time panels. These functions run on worker threads."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mirviewer.arrays import Bytes, Floats
from mirviewer.audio.excerpts import EXCERPT_SECONDS, read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.features.envelope import envelope
from mirviewer.features.feature import Feature
from mirviewer.features.frames import flat_frames
from mirviewer.features.spectrogram import SpectrogramSettings, spectrogram
from mirviewer.gui.plots.picture import Picture
from mirviewer.gui.state import Span
from mirviewer.progress import Progress
from mirviewer.rhythm.novelty import spectral_flux
from mirviewer.rhythm.tempogram import OCTAVES, ROWS_PER_OCTAVE, TempogramSettings, tempogram

_MOST_COLUMNS = 60_000
_COLUMN_RATES = (25, 10, 5, 2)
_FRAMES_PER_EXCERPT = 750
_FIRST_REPORT_GAP_SECONDS = 0.3


@dataclass(frozen=True, eq=False)
class Survey:
    """What one pass over a recording gives, or has given so far."""

    duration: float
    envelope: Floats
    spectrogram: Picture
    settings: SpectrogramSettings
    novelty: Floats | None  # once the pass is complete


def survey(path: Path, settings: SpectrogramSettings, progress: Progress, report: Callable[[Survey], None]) -> Survey:
    """`report` receives the part done so far, at once and then from time to time."""
    envelopes: list[Floats] = []
    novelties: list[Floats] = []
    columns: list[Bytes] = []
    with AudioReader(path) as reader:
        stated = reader.info.duration
        fitting = (rate for rate in _COLUMN_RATES if rate * (stated or 3600) <= _MOST_COLUMNS)
        column_rate = next(fitting, _COLUMN_RATES[-1])

        def so_far(duration: float, novelty: Floats | None) -> Survey:
            picture = _picture(columns, 0, column_rate, settings, reader.info.sample_rate)
            return Survey(duration, np.concatenate(envelopes, axis=1), picture, settings, novelty)

        next_report = 0.0
        for excerpt in read_excerpts(reader):
            progress(excerpt.start / max(stated, excerpt.end))
            envelopes.append(envelope(excerpt))
            columns.append(spectrogram(excerpt, settings, column_rate))
            if (began := time.monotonic()) >= next_report:
                report(so_far(max(stated, excerpt.end), None))
                next_report = time.monotonic() + max(_FIRST_REPORT_GAP_SECONDS, 20 * (time.monotonic() - began))
            novelties.append(spectral_flux(excerpt))
        return so_far(excerpt.end, np.concatenate(novelties))


def detail(
    reader: AudioReader, settings: SpectrogramSettings, span: Span, column_rate: int, progress: Progress
) -> Picture | None:
    """The spectrogram of a span, finer than the survey's. None if the recording ends before it."""
    start = max(0, math.floor(span[0]))
    frame_rate = column_rate * settings.frames_per_column(column_rate)
    seconds = max(1, min(_FRAMES_PER_EXCERPT // frame_rate, EXCERPT_SECONDS, math.ceil(span[1] - start)))
    columns = []
    for excerpt in read_excerpts(reader, start=start, seconds=seconds):
        progress((excerpt.start - start) / (span[1] - start))
        columns.append(spectrogram(excerpt, settings, column_rate))
        if excerpt.end >= span[1]:
            break
    return _picture(columns, start, column_rate, settings, reader.info.sample_rate) if columns else None


def chroma_picture(feature: Feature) -> Picture:
    """A cell c stands for the value c / 127.5 − 1."""
    values = np.where(flat_frames(feature.values), 0, feature.values)  # silence is shown dark
    return _feature_picture(feature, (values + 1) / 2, (-0.5, 11.5))


def tempogram_picture(novelty: Floats, settings: TempogramSettings, progress: Progress) -> Picture:
    """Heights are octaves above the slowest tempo."""
    feature = tempogram(novelty, settings, progress)
    return _feature_picture(feature, feature.values, (-0.5 / ROWS_PER_OCTAVE, OCTAVES + 0.5 / ROWS_PER_OCTAVE))


def _feature_picture(feature: Feature, shares: Floats, extent: Span) -> Picture:
    return Picture(
        np.multiply(shares, 255.5, out=np.empty(shares.shape, np.uint8), casting="unsafe"),
        -0.5 / feature.rate,
        feature.rate,
        extent,
    )


def _picture(columns: list[Bytes], start: int, rate: int, settings: SpectrogramSettings, sample_rate: int) -> Picture:
    half_a_frame = 0.5 / (rate * settings.frames_per_column(rate))
    return Picture(np.concatenate(columns, axis=1), start - half_a_frame, rate, settings.extent(sample_rate))
