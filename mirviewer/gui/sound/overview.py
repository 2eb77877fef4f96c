"""The work behind the time panels. These functions run on worker threads."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirviewer.audio.excerpts import Excerpt, read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.arrays import Bytes, Floats
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress
from mirviewer.common.sharing import Memo
from mirviewer.common.times import Span
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import FeatureChoice, FeatureKind
from mirviewer.features.envelope import ENVELOPE_RATE, envelope
from mirviewer.features.feature import Feature
from mirviewer.features.frames import flat_frames
from mirviewer.features.spectrogram import SpectrogramSettings, spectrogram
from mirviewer.gui.plots.picture import Picture
from mirviewer.rhythm.novelty import NOVELTY_RATE, spectral_flux
from mirviewer.rhythm.resonance import constant_q
from mirviewer.rhythm.resonance.accents import AccentFeatures
from mirviewer.rhythm.split import SoundPart, split_excerpt
from mirviewer.rhythm.tempogram import OCTAVES, ROWS_PER_OCTAVE, TempogramSettings, tempogram

_FEATURE_RANGE_DB, _FEATURE_BLOCK = 90, 2000
_MOST_COLUMNS = 60_000
_COLUMN_RATES, _PREVIEW_COLUMN_RATE = (25, 10, 5, 2), 5
_FRAMES_PER_EXCERPT = 750
_EXCERPT_SECONDS = 15  # as fast as the usual length, in half the memory
_FIRST_REPORT_GAP_SECONDS = 0.3


@dataclass(frozen=True)
class Recipe:
    """What a spectrogram is drawn from."""

    settings: SpectrogramSettings
    sound_part: SoundPart | None

    def columns(self, excerpt: Excerpt, column_rate: int) -> Bytes:
        return spectrogram(
            split_excerpt(excerpt, self.sound_part) if self.sound_part else excerpt, self.settings, column_rate
        )


@dataclass(frozen=True, eq=False)
class FeaturePicture:
    picture: Picture
    labels: tuple[str, ...]
    kind: FeatureKind
    limits: Span  # the values of the cells 0 and 255
    unit: str


@dataclass(frozen=True, eq=False)
class Overview:
    """What one pass over a recording gives, or has given so far."""

    start: int
    duration: float
    envelope: Floats
    spectrogram: Picture
    recipe: Recipe
    novelty: Floats | None  # once the pass is complete


def overview(path: Path, recipe: Recipe, progress: Progress, report: Callable[[Overview], None]) -> Overview:
    """`report` receives the part done so far, at once and then from time to time."""
    with AudioReader(path) as reader:
        stated = reader.info.duration
        fitting = (rate for rate in _COLUMN_RATES if rate * (stated or 3600) <= _MOST_COLUMNS)
        column_rate = next(fitting, _COLUMN_RATES[-1])
        envelopes, columns = _Growing(stated * ENVELOPE_RATE), _Growing(stated * column_rate)
        novelties = _Growing(stated * NOVELTY_RATE)

        def so_far(duration: float, novelty: Floats | None) -> Overview:
            picture = _picture(columns.values, 0, column_rate, recipe.settings, reader.info.sample_rate)
            return Overview(0, duration, envelopes.values, picture, recipe, novelty)

        next_report = 0.0
        for excerpt in read_excerpts(reader, seconds=_EXCERPT_SECONDS):
            progress(excerpt.start / max(stated, excerpt.end))
            envelopes.add(envelope(excerpt))
            columns.add(recipe.columns(excerpt, column_rate))
            if (began := time.monotonic()) >= next_report:
                report(so_far(max(stated, excerpt.end), None))
                next_report = time.monotonic() + max(_FIRST_REPORT_GAP_SECONDS, 20 * (time.monotonic() - began))
            novelties.add(spectral_flux(excerpt)[None])
        return so_far(excerpt.end, novelties.values[0])


class _Growing:
    """Blocks side by side, in room that is taken once, so that showing the part done so far copies nothing."""

    def __init__(self, expected_columns: float) -> None:
        self.values: NDArray[Any] = np.zeros((0, 0))
        self._expected, self._room = math.ceil(expected_columns) + 1, self.values

    def add(self, block: NDArray[Any]) -> None:
        first, last = self.values.shape[1], self.values.shape[1] + block.shape[1]
        if last > self._room.shape[1]:  # at first, and where the header has stated too little
            self._room = np.empty((len(block), self._expected if last <= self._expected else 2 * last), block.dtype)
            self._room[:, :first] = self.values if first else 0
        self._room[:, first:last] = block
        self.values = self._room[:, :last]


@dataclass(frozen=True, eq=False)
class Preview:
    """Every picture of the part in view, which stands in while a long recording is still being read."""

    overview: Overview
    feature: FeaturePicture
    tempogram: Picture | None  # resonators need all that went before


def preview(
    path: Path,
    span: tuple[int, int],
    recipe: Recipe,
    choice: FeatureChoice,
    rhythm: TempogramSettings,
    tuning_hz: float | None,
    progress: Progress,
) -> Preview:
    analysis = Analysis(path, tuning_hz=tuning_hz, progress=progress, keeps_pitch=True, span=span)
    rate, start = _PREVIEW_COLUMN_RATE, span[0]
    parts = [(envelope(each), recipe.columns(each, rate), spectral_flux(each)) for each in analysis.excerpts()]
    envelopes, columns, novelties = zip(*parts, strict=True)
    picture = _picture(np.hstack(columns), start, rate, recipe.settings, analysis.info.sample_rate)
    part = Overview(start, analysis.info.duration, np.concatenate(envelopes, axis=1), picture, recipe, None)
    feature = feature_picture(choice.kind.compute(analysis, choice.settings), choice.kind, start)
    if rhythm.method == "resonators":
        return Preview(part, feature, None)
    return Preview(part, feature, _tempo_picture(tempogram(np.concatenate(novelties), rhythm, progress), start))


def detail(reader: AudioReader, recipe: Recipe, span: Span, column_rate: int, progress: Progress) -> Picture | None:
    """The spectrogram of a span, finer than the overview's. None if the recording ends before it."""
    start = max(0, math.floor(span[0]))
    frame_rate = column_rate * recipe.settings.frames_per_column(column_rate)
    seconds = max(1, min(_FRAMES_PER_EXCERPT // frame_rate, _EXCERPT_SECONDS, math.ceil(span[1] - start)))
    columns = []
    for excerpt in read_excerpts(reader, start=start, seconds=seconds):
        progress((excerpt.start - start) / (span[1] - start))
        columns.append(recipe.columns(excerpt, column_rate))
        if excerpt.end >= span[1]:
            break
    return (
        _picture(np.hstack(columns), start, column_rate, recipe.settings, reader.info.sample_rate) if columns else None
    )


def feature_picture(feature: Feature, kind: FeatureKind, start: float = 0) -> FeaturePicture:
    values, extent = feature.values, (-0.5, len(feature.labels) - 0.5)
    factor = {"decibels": 10, "magnitudes": 20}.get(kind.scale)
    if factor:
        high = factor * math.log10(max(float(values.max()), 1e-9))
        low = high - _FEATURE_RANGE_DB
    else:
        sample = np.abs(values[:, :: 1 + values.shape[1] // 2000])
        high = 1.0 if kind.is_chroma else max(float(np.percentile(sample, 99.9)), 1e-9)
        low = -high if kind.scale == "signed" else 0.0
    cells = np.empty(values.shape, np.uint8)
    for first in range(0, values.shape[1], _FEATURE_BLOCK):  # a bulky feature is not copied whole
        block = values[:, first : first + _FEATURE_BLOCK]
        shown = factor * np.log10(block.clip(min=1e-20)) if factor else np.where(flat_frames(block), 0, block)
        cells[:, first : first + _FEATURE_BLOCK] = ((shown - low) * (255 / (high - low)) + 0.5).clip(0, 255)
    picture = Picture(cells, start - 0.5 / feature.rate, feature.rate, extent)
    return FeaturePicture(picture, feature.labels, kind, (low, high), "dB" if factor else "")


def accent_picture(features: AccentFeatures) -> Picture:
    """Each curve's rise over 20 ms, scaled within its family. Every second frame is enough."""
    rises = [(curves[:, 4::2] - curves[:, :-4:2]).clip(min=0) for curves in (features.bands, features.chroma)]
    shares = [(rise / (6 * rise.std() + 1e-6)).clip(max=1) if rise.size else rise for rise in rises]
    values = np.pad(np.concatenate(shares), ((0, 0), (1, 1)))
    return _shares_picture(Feature(values, constant_q.FRAME_RATE / 2, ()), 0, (-0.5, len(values) - 0.5))


def tempogram_picture(
    path: Path, memo: Memo, novelty: Floats, settings: TempogramSettings, progress: Progress
) -> Picture:
    if settings.method == "resonators":
        with import_lock:
            from mirviewer.rhythm.analysis import RhythmAnalysis

        feature = RhythmAnalysis(path, memo, progress).periodicity().tempogram
    else:
        feature = tempogram(novelty, settings, progress)
    return _tempo_picture(feature, 0)


def _tempo_picture(feature: Feature, start: float) -> Picture:
    """Heights are octaves above the slowest tempo."""
    return _shares_picture(feature, start, (-0.5 / ROWS_PER_OCTAVE, OCTAVES + 0.5 / ROWS_PER_OCTAVE))


def _shares_picture(feature: Feature, start: float, extent: Span) -> Picture:
    cells = np.multiply(feature.values, 255.5, out=np.empty(feature.values.shape, np.uint8), casting="unsafe")
    return Picture(cells, start - 0.5 / feature.rate, feature.rate, extent)


def _picture(columns: Bytes, start: int, rate: int, settings: SpectrogramSettings, sample_rate: int) -> Picture:
    half_a_frame = 0.5 / (rate * settings.frames_per_column(rate))
    return Picture(columns, start - half_a_frame, rate, settings.extent(sample_rate))
