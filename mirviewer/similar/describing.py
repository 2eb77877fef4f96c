"""From a recording to its description."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from mirviewer.audio.excerpts import EXCERPT_SECONDS, Excerpt, read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.arrays import Floats
from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.chroma import RobustSettings, robust_chroma
from mirviewer.features.pitch import FinePitch, pitch_energies
from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.pulse.accents import accents_between
from mirviewer.rhythm.pulse.cues import cues
from mirviewer.rhythm.pulse.onsets import flux_onsets
from mirviewer.rhythm.pulse.tracker import track_beats
from mirviewer.rhythm.resonance.accents import accent_features
from mirviewer.similar.description import SIZES, Description
from mirviewer.similar.harmony import harmony_profile
from mirviewer.similar.rhythm_profile import rhythm_profile
from mirviewer.similar.timbre import timbre_profile

SHORTEST_SECONDS = 2
# More of one recording says little that is new, and a collection would take days.
_MOST_EXCERPTS = 4
_SILENT_PEAK = 1e-4


def describe(path: Path, duration: float, progress: Progress = no_progress) -> Description:
    """Of all of a recording up to two minutes, and of four passages of a longer one.

    Raises `FileError` for silence and for a recording that is too short.
    """
    if duration < SHORTEST_SECONDS:
        raise FileError(path, f"it is too short to compare; that takes at least {SHORTEST_SECONDS} seconds")
    parts = [_describe(passage, progress, share) for passage, share in _passages(path, duration, progress)]
    if not parts:
        raise FileError(path, "it is silent, so there is nothing to compare")
    rhythms, timbres, harmonies, tempi = zip(*parts, strict=True)
    rhythm, timbre, harmony = (
        np.mean(each, axis=0).astype(np.float16)
        for each in ([rhythm for rhythm in rhythms if rhythm.any()] or rhythms, timbres, harmonies)
    )
    found = [bpm for bpm in tempi if bpm]
    return Description(rhythm, timbre, harmony, float(np.quantile(found, 0.5, method="lower")) if found else None)


def _passages(path: Path, duration: float, progress: Progress) -> Iterator[tuple[list[Excerpt], float]]:
    """Those that are not silent, each with the share of the work that lies before it."""
    with AudioReader(path) as reader:
        if duration <= _MOST_EXCERPTS * EXCERPT_SECONDS:
            if _sounds(whole := list(islice(read_excerpts(reader), _MOST_EXCERPTS))):
                yield whole, 0
            return
        stretch = duration / _MOST_EXCERPTS
        for place in range(_MOST_EXCERPTS):
            begin, last = place * stretch, (place + 1) * stretch - EXCERPT_SECONDS
            # The middle of each stretch, or if that is silent, wherever the stretch first sounds.
            for start in ((begin + last) / 2, *np.arange(begin, last, EXCERPT_SECONDS), last):
                progress(place / _MOST_EXCERPTS)
                if _sounds(passage := list(islice(read_excerpts(reader, start=int(start)), 1))):
                    yield passage, place / _MOST_EXCERPTS
                    break


def _sounds(excerpts: list[Excerpt]) -> bool:
    return any(np.abs(excerpt.core()).max(initial=0) > _SILENT_PEAK for excerpt in excerpts)


def _describe(excerpts: list[Excerpt], progress: Progress, share: float) -> tuple[Floats, Floats, Floats, float | None]:
    def cancellable() -> Iterator[Excerpt]:
        for excerpt in excerpts:
            progress(share)
            yield excerpt

    found, features = cues(cancellable()), accent_features(cancellable())
    rhythm, bpm = np.zeros(SIZES["rhythm"], np.float32), None
    if features.may_have_pulse:
        rhythm = rhythm_profile(features, accents_between(found, 0, found.duration))
        onsets = flux_onsets(found)
        bpm = typical_bpm(track_beats(found, onsets.pick(onsets.threshold / 2)))
    # On plain chroma, the nearest by harmony is more often the same instrument than the same piece.
    fine = FinePitch(cancellable())
    chroma = robust_chroma(pitch_energies(fine, *fine.tuning()), RobustSettings())
    return rhythm, timbre_profile(excerpts), harmony_profile(chroma), bpm
