"""Keys, from how usual the chords and the notes are in each."""

from functools import cache

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.feature import FRAME_RATE
from mirviewer.harmony.chords import CHORDS, KEYS, NO_CHORD, QUALITIES, Chord, Key
from mirviewer.harmony.network import Evidence, softmax
from mirviewer.harmony.paths import best_path, chances, runs_of
from mirviewer.harmony.results import ChordSpan, KeySpan

# Rough shares of the time, by semitones above the tonic and triad: in major, and in minor.
_USUAL_TRIADS = (
    {(0, "maj"): 28, (7, "maj"): 21, (5, "maj"): 15, (9, "min"): 10, (2, "min"): 8, (4, "min"): 5, (11, "dim"): 2}
    | {(2, "maj"): 1.5, (10, "maj"): 1.2, (4, "maj"): 0.7, (9, "maj"): 0.5, (5, "min"): 0.6, (6, "dim"): 0.6},
    {(0, "min"): 30, (7, "maj"): 13, (5, "min"): 11, (8, "maj"): 11, (10, "maj"): 9, (3, "maj"): 7, (7, "min"): 5}
    | {(2, "dim"): 3, (11, "dim"): 3, (5, "maj"): 1.2, (0, "maj"): 1, (1, "maj"): 0.6, (6, "dim"): 0.6},
)
_USUAL_NOTES = (
    (18, 1, 13, 1, 14, 10, 1.5, 18, 1, 12, 1.5, 9),
    (18, 1, 11, 14, 1, 11, 1, 18, 10, 2, 8, 5),
)
_RARE_TRIAD, _USUAL_SUSPENSION = 0.2, 1.0
_SEVENTH_SHARE, _FOREIGN_SEVENTH_SHARE = 0.25, 0.03
_NOTE_WEIGHT = 1.0
_MODULATION_COST = 6.0  # in natural logarithms of chances, summed over seconds
_LONGEST_REST_SECONDS = 4.0  # that a key outlasts
_FEWEST_SECONDS = 1.0  # of chords, for a key
_LOCAL_SHARPNESS, _GLOBAL_SHARPNESS, _PICTURE_SHARPNESS = 0.5, 1.0, 2.5


def key_fits(evidence: Evidence, chords: list[ChordSpan]) -> Doubles:
    """As in `Harmony`."""
    notes = evidence.notes / (evidence.notes.sum(axis=1, keepdims=True) + 0.5)
    fits = np.ones((len(notes), len(KEYS) + 1))
    fits[:, :-1] = evidence.chords[:, :NO_CHORD] @ _chord_fits() + _NOTE_WEIGHT * notes @ _note_fits()
    for span in (each for each in chords if each.chord is None):
        fits[int(_frame(span.start)) : int(_frame(span.end))] = 0
    return np.vstack([np.zeros(len(KEYS) + 1), np.cumsum(fits, axis=0) / FRAME_RATE])


def key_spans(fits: Doubles, chords: list[ChordSpan]) -> list[KeySpan]:
    """A key changes where a chord does, and a long stretch without chords has none."""
    is_rest = [each.chord is None and each.end - each.start > _LONGEST_REST_SECONDS for each in chords]
    spans = []
    for first, stop in runs_of(np.array(is_rest, np.int64)):
        edges = np.array([*(each.start for each in chords[first:stop]), chords[stop - 1].end])
        sums = np.diff(_summed_until(fits, edges), axis=0).astype(np.float32)
        if sums[:, -1].sum() < _FEWEST_SECONDS:
            start = spans.pop().start if spans and spans[-1].key is None else float(edges[0])
            spans.append(KeySpan(start, float(edges[-1]), 1.0, None))
            continue
        path = best_path(sums[:, :-1], _MODULATION_COST)
        shares = chances(_LOCAL_SHARPNESS * sums[:, :-1], _LOCAL_SHARPNESS * _MODULATION_COST + np.log(len(KEYS)) / 2)
        for start, end in runs_of(path):
            confidence = np.average(shares[start:end, path[start]], weights=sums[start:end, -1] + 1e-6)
            spans.append(KeySpan(float(edges[start]), float(edges[end]), float(confidence), KEYS[path[start]]))
    return spans


def overall_keys(fits: Doubles, keys: list[KeySpan]) -> list[tuple[Key, float]]:
    """All keys with their chances, the best first; none if no passage has a key."""
    if not any(each.key for each in keys):
        return []
    seconds = fits[-1, -1]
    # More music of the same kind is not that much more evidence.
    shares = softmax(_GLOBAL_SHARPNESS * fits[-1, :-1] / np.sqrt(seconds))
    return [(KEYS[place], float(shares[place])) for place in np.argsort(-shares)]


def key_strengths(fits: Doubles, times: Doubles, seconds: float) -> Floats:
    """(24, times), each from the `seconds` around it. They add up to the share of that time which has chords."""
    sums = _summed_until(fits, times + seconds / 2) - _summed_until(fits, times - seconds / 2)
    lengths = (times + seconds / 2).clip(max=(len(fits) - 1) / FRAME_RATE) - (times - seconds / 2).clip(min=0)
    shares = softmax(_PICTURE_SHARPNESS * sums[:, :-1] / (sums[:, -1:] + 1e-6))
    return np.asarray((shares * (sums[:, -1] / lengths.clip(min=1e-6)).clip(0, 1)[:, None]).T, np.float32)


def _frame(times: Doubles | float) -> Doubles:
    """The first whose centre is not before that time."""
    return np.asarray(np.ceil(np.multiply(times, FRAME_RATE) - 1e-6))


def _summed_until(fits: Doubles, times: Doubles) -> Doubles:
    return np.asarray(fits[_frame(times).astype(int).clip(0, len(fits) - 1)])


@cache
def _chord_fits() -> Floats:
    """(chords, keys)"""
    return np.log([[_usualness(chord, key) for key in KEYS] for chord in CHORDS]).astype(np.float32)


@cache
def _note_fits() -> Floats:
    """(pitch classes, keys)"""
    return np.log([np.roll(_USUAL_NOTES[key.is_minor], key.tonic) for key in KEYS]).T.astype(np.float32)


def _usualness(chord: Chord, key: Key) -> float:
    is_native = [_USUAL_NOTES[key.is_minor][(each - key.tonic) % 12] >= 5 for each in chord.pitch_classes]
    triad = ((chord.root - key.tonic) % 12, QUALITIES[chord.quality].triad)
    if chord.quality == "sus4":
        return _USUAL_SUSPENSION if all(is_native) else _RARE_TRIAD / 2
    share = _USUAL_TRIADS[key.is_minor].get(triad, _RARE_TRIAD)
    return share if len(is_native) == 3 else share * (_SEVENTH_SHARE if is_native[3] else _FOREIGN_SEVENTH_SHARE)
