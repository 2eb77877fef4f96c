"""Keys, from how usual the chords and the notes are in each."""

from functools import cache

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.feature import FRAME_RATE
from mirviewer.harmony.chords import CHORDS, KEYS, NO_CHORD, QUALITIES, Chord, Key
from mirviewer.harmony.network import ChordEvidence, softmax
from mirviewer.harmony.paths import best_path, chances, runs_of
from mirviewer.harmony.results import ChordSpan, KeySpan

# Rough shares of the time, by semitones above the tonic: in major, in minor with a leading note, in natural minor,
# and in a blues on major chords, which also serves for Mixolydian.
_USUAL_TRIADS = (
    {(0, "maj"): 28, (7, "maj"): 21, (5, "maj"): 15, (9, "min"): 10, (2, "min"): 8, (4, "min"): 5, (11, "dim"): 2}
    | {(2, "maj"): 1.5, (10, "maj"): 1.2, (4, "maj"): 0.7, (9, "maj"): 0.5, (5, "min"): 0.6, (6, "dim"): 0.6},
    {(0, "min"): 30, (7, "maj"): 22, (5, "min"): 12, (8, "maj"): 7, (10, "maj"): 4, (3, "maj"): 4, (7, "min"): 2}
    | {(2, "dim"): 5, (11, "dim"): 5, (5, "maj"): 1.2, (0, "maj"): 1.5, (1, "maj"): 1, (6, "dim"): 1},
    {(0, "min"): 30, (8, "maj"): 16, (10, "maj"): 16, (3, "maj"): 9, (5, "min"): 9, (7, "min"): 7, (7, "maj"): 3}
    | {(5, "maj"): 3, (0, "maj"): 1.5, (2, "dim"): 0.6},
    {(0, "maj"): 45, (5, "maj"): 22, (7, "maj"): 12, (0, "min"): 8, (10, "maj"): 3, (3, "maj"): 3, (5, "min"): 2}
    | {(7, "min"): 2},
)
_USUAL_NOTES = (
    (18, 1, 13, 1, 14, 10, 1.5, 18, 1, 12, 1.5, 9),
    (18, 1, 12, 13, 1.5, 11, 1.5, 19, 9, 2, 4, 8),
    (18, 1, 10, 15, 1, 13, 1, 17, 8, 2, 12, 2),
    (22, 1, 6, 8, 11, 11, 2, 18, 1, 7, 10, 4),
)
_IS_MINOR = (False, True, True, False)
_RARITIES = (0, 0, 0, 0.5)  # for each second, or every long dominant seventh would be a blues
_SCALES = tuple((tonic, mode) for mode in range(len(_USUAL_NOTES)) for tonic in range(12))
_KEY_OF_SCALE = np.array([KEYS.index(Key(tonic, _IS_MINOR[mode])) for tonic, mode in _SCALES])
_RARE_TRIAD, _USUAL_SUSPENSION = 0.2, 1.0
_SEVENTH_SHARE, _FOREIGN_SEVENTH_SHARE = 0.25, 0.03
_NOTE_WEIGHT = 1.0
_MODULATION_COST = 6.0  # in natural logarithms of chances, summed over seconds
_LONGEST_REST_SECONDS = 4.0  # that a key outlasts
_FEWEST_SECONDS = 1.0  # of music, for a key
_CLEAR_TUNE = 0.5
_LOCAL_SHARPNESS, _PICTURE_SHARPNESS = 0.6, 2.0


def key_fits(evidence: ChordEvidence, chords: list[ChordSpan]) -> Doubles:
    """As in `Harmony`."""
    notes = evidence.notes / (evidence.notes.sum(axis=1, keepdims=True) + 0.5)
    fits = np.ones((len(notes), len(_SCALES) + 1))
    fits[:, :-1] = evidence.chords[:, :NO_CHORD] @ _chord_fits() + _NOTE_WEIGHT * notes @ _note_fits()
    fits[:, :-1] -= np.repeat(_RARITIES, 12)
    for span in (each for each in chords if each.chord is None):
        frames = slice(int(_frame(span.start)), int(_frame(span.end)))
        if not has_tune(evidence.notes[frames]):  # a tune alone has no chords, but it has a key
            fits[frames] = 0
    return np.vstack([np.zeros(len(_SCALES) + 1), np.cumsum(fits, axis=0) / FRAME_RATE])


def has_tune(notes: Floats) -> bool:
    """Whether some note is clear for most of these (frames, 12)."""
    return bool(notes.max(axis=1).sum() > _CLEAR_TUNE * len(notes))


def key_spans(fits: Doubles, chords: list[ChordSpan]) -> list[KeySpan]:
    """A key changes where a chord does, and a long stretch without notes has none."""
    borders = np.array([*(each.start for each in chords), chords[-1].end])
    evidence = np.diff(_summed_until(fits, borders), axis=0).astype(np.float32)
    is_rest = (evidence[:, -1] == 0) & (np.diff(borders) > _LONGEST_REST_SECONDS)
    spans: list[KeySpan] = []
    for first, stop in runs_of(is_rest.astype(np.int64)):
        edges, sums = borders[first : stop + 1], evidence[first:stop]
        if sums[:, -1].sum() < _FEWEST_SECONDS:
            start = spans.pop().start if spans and spans[-1].key is None else float(edges[0])
            spans.append(KeySpan(start, float(edges[-1]), 1.0, None))
            continue
        path = _KEY_OF_SCALE[best_path(sums[:, :-1], _MODULATION_COST)]
        shares = chances(_LOCAL_SHARPNESS * sums[:, :-1], _LOCAL_SHARPNESS * _MODULATION_COST + np.log(len(KEYS)) / 2)
        shares = _of_keys(shares, np.add)
        for start, end in runs_of(path):
            confidence = np.average(shares[start:end, path[start]], weights=sums[start:end, -1] + 1e-6)
            spans.append(KeySpan(float(edges[start]), float(edges[end]), float(confidence), KEYS[path[start]]))
    return spans


def mean_fits(sums: Doubles) -> Doubles:
    """For each of `KEYS`, from a row of `key_fits`. A blues tells its tonic, but is as much minor as major."""
    means = sums[:-1] / sums[-1]
    return np.asarray(np.maximum(_of_keys(means, np.maximum), np.tile(means[-12:], 2)))


def lag_of(sums: Doubles, key: Key) -> float:
    """How much worse it fits than the best key, for each second of a row of `key_fits`."""
    means = _of_keys(sums[:-1] / sums[-1], np.maximum)
    return float(means.max() - means[KEYS.index(key)])


def favouring(fits: Doubles, key: Key, gain: float) -> Doubles:
    """With this `gain` for each second of music."""
    return np.asarray(fits + gain * np.outer(fits[:, -1], np.append(np.equal(_KEY_OF_SCALE, KEYS.index(key)), False)))


def key_strengths(fits: Doubles, times: Doubles, seconds: float) -> Floats:
    """(24, times), each from the `seconds` around it. They add up to the share of that time which has notes."""
    sums = _summed_until(fits, times + seconds / 2) - _summed_until(fits, times - seconds / 2)
    lengths = (times + seconds / 2).clip(max=(len(fits) - 1) / FRAME_RATE) - (times - seconds / 2).clip(min=0)
    shares = softmax(_PICTURE_SHARPNESS * _of_keys(sums[:, :-1], np.maximum) / (sums[:, -1:] + 1e-6))
    return np.asarray((shares * (sums[:, -1] / lengths.clip(min=1e-6)).clip(0, 1)[:, None]).T, np.float32)


def _of_keys(of_scales: Doubles | Floats, join: np.ufunc) -> Floats:
    """The two kinds of major as one, and those of minor."""
    major, *minors, blues = np.split(of_scales.astype(np.float32), len(_USUAL_NOTES), axis=-1)
    return np.concatenate([join(major, blues), join(*minors)], axis=-1)


def _frame(times: Doubles | float) -> Doubles:
    """The first whose centre is not before that time."""
    return np.asarray(np.ceil(np.multiply(times, FRAME_RATE) - 1e-6))


def _summed_until(fits: Doubles, times: Doubles) -> Doubles:
    return np.asarray(fits[_frame(times).astype(int).clip(0, len(fits) - 1)])


@cache
def _chord_fits() -> Floats:
    """(chords, scales)"""
    return np.log([[_usualness(chord, *scale) for scale in _SCALES] for chord in CHORDS]).astype(np.float32)


@cache
def _note_fits() -> Floats:
    """(pitch classes, scales)"""
    return np.log([np.roll(_USUAL_NOTES[mode], tonic) for tonic, mode in _SCALES]).T.astype(np.float32)


def _usualness(chord: Chord, tonic: int, mode: int) -> float:
    is_native = [_USUAL_NOTES[mode][(each - tonic) % 12] >= 4 for each in chord.pitch_classes]
    triad = ((chord.root - tonic) % 12, QUALITIES[chord.quality].triad)
    if chord.quality == "sus4":
        return _USUAL_SUSPENSION if all(is_native) else _RARE_TRIAD / 2
    share = _USUAL_TRIADS[mode].get(triad, _RARE_TRIAD)
    return share if len(is_native) == 3 else share * (_SEVENTH_SHARE if is_native[3] else _FOREIGN_SEVENTH_SHARE)
