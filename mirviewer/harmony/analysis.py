"""From a recording's pitch energies to its chords and keys."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.harmony.centres import Dwelling
from mirviewer.harmony.keys import favouring, key_fits, key_spans, lag_of
from mirviewer.harmony.network import ChordEvidence, weigh
from mirviewer.harmony.overall import overall_keys, telling_fits
from mirviewer.harmony.results import ChordSpan, Harmony, KeySpan, stretch_at
from mirviewer.harmony.segments import chord_spans

_HOME_LEAD = 0.1  # in natural logarithms of chances, for each second


def find_harmony(energies: Floats, duration: float, progress: Progress = no_progress) -> Harmony:
    """`energies` are those of the feature "pitch"."""
    return interpret(weigh(energies, part_of(progress, 0, 0.5)), duration, part_of(progress, 0.5, 1))


def interpret(
    evidence: ChordEvidence,
    duration: float,
    progress: Progress = no_progress,
    is_unison: NDArray[np.bool_] | None = None,
) -> Harmony:
    """`is_unison` marks the frames of the bars in which a score has one pitch class only."""
    chords = chord_spans(evidence, duration, progress, is_unison)
    fits = key_fits(evidence, chords)
    keys = key_spans(fits, chords)
    ranked = overall_keys(fits, keys, Dwelling.of(evidence, np.diff(fits[:, -1]) > 0))
    if not ranked:
        return Harmony(_spelt(chords, keys), tuple(keys), None, 0.0, None, fits, evidence.notes)
    key, confidence = ranked[0]
    if lag := lag_of(telling_fits(fits, keys), key):  # the local keys and the numerals follow the tonic
        fits = favouring(fits, key, lag + _HOME_LEAD)
        keys = key_spans(fits, chords)
    visited = {each.key for each in keys if each.key}
    if key not in visited:  # a compromise between passages in other keys is at best as likely as not
        confidence /= 2
    if lag or visited == {key}:  # they rest on the same evidence as the whole
        keys = [replace(each, confidence=min(each.confidence, confidence)) if each.key else each for each in keys]
    other = next((each for each, _ in ranked[1:] if each in visited), ranked[1][0])
    return Harmony(_spelt(chords, keys), tuple(keys), key, confidence, other, fits, evidence.notes)


def _spelt(chords: list[ChordSpan], keys: list[KeySpan]) -> tuple[ChordSpan, ...]:
    return tuple(replace(each, key=stretch_at(keys, each.start).key) for each in chords)
