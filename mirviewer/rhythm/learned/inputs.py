"""What the networks see: the cues relative to their surroundings, so that little of timbre and key is left."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.learned.notes import note_rows, recurrence
from mirviewer.rhythm.pulse.accents import change_of_harmony
from mirviewer.rhythm.pulse.bars import means_between
from mirviewer.rhythm.pulse.cues import FLUX_RATE, PITCH_RATE, RATE, Cues, Halves, chroma_of

_SURROUNDINGS = 6 * PITCH_RATE + 1
_SOUND_ROWS = 52  # those that matter within a beat
_LAGS = (1, 2, 3, 4, 6, 8)


def frame_inputs(cues: Cues, start: int, end: float) -> Floats:
    """(rows, frames) at `PITCH_RATE`, from the whole second `start` on."""
    pitches = cues.pitches_between(start, end)
    chroma, count = chroma_of(pitches).reshape(3, 12, -1), pitches.shape[1]

    def cut(values: Halves, rate: int) -> Floats:
        step = rate // PITCH_RATE
        part = values[:, start * rate :][:, : count * step].astype(np.float32)
        return np.asarray(uniform_filter1d(part, step)[:, ::step])

    bands = (cut(each, RATE) for each in (cues.band_flux, cues.band_rise, cues.band_level))
    sound = [_relative(rows) for rows in (cut(cues.flux, FLUX_RATE), *bands, *note_rows(pitches))]
    changes = [2 * change_of_harmony(each, reach) - 0.7 for each in chroma for reach in (5, 15, 40)]
    return np.vstack([*sound, *changes, *_tonal_roles(uniform_filter1d(chroma, 7), _SURROUNDINGS), recurrence(pitches)])


def beat_inputs(cues: Cues, start: int, frames: Floats, beats: Doubles) -> Floats:
    """(rows, beats), from the `frames` that begin at `start`. There are at least two beats."""
    edges = (np.append(beats, 2 * beats[-1] - beats[-2]) - start) * PITCH_RATE
    quarters = np.interp(np.arange(4 * len(beats) + 1) / 4 - 1 / 8, np.arange(len(edges)), edges) - 0.5
    quarters[0] -= (edges[1] - edges[0]) / 8
    by_quarter = means_between(frames[:_SOUND_ROWS], quarters).reshape(_SOUND_ROWS, -1, 4).transpose(0, 2, 1)
    patterns = by_quarter.reshape(-1, len(beats))
    usual = uniform_filter1d(patterns, 25)
    contrasts = (patterns - usual) / np.sqrt(uniform_filter1d(np.square(patterns - usual), 25).clip(min=0) + 0.01)

    chroma = chroma_of(cues.pitches_between(start, start + frames.shape[1] / PITCH_RATE))
    chroma = means_between(chroma, edges).reshape(3, 12, -1)
    changes = np.array([change_of_harmony(each, reach) for each in chroma for reach in (1, 2, 3, 4)])
    changes[:, 0] = changes[:, 1:].mean(axis=1)  # nothing is known of what came before
    changes -= uniform_filter1d(changes, 25)
    changes /= np.sqrt(uniform_filter1d(np.square(changes), 25).clip(min=0) + 0.005)
    likeness = [2 * _likeness_to_earlier(view, lag) for view in (contrasts, *chroma[1:]) for lag in _LAGS]

    lengths = np.log(np.diff(edges) / PITCH_RATE / 0.5).clip(-2, 2)
    timing = [2 * lengths, (8 * (lengths - uniform_filter1d(lengths, 7))).clip(-3, 3)]
    on_average = usual.reshape(-1, 4, 4, len(beats)).mean(axis=1).reshape(_SOUND_ROWS, -1)
    rows = [0.7 * contrasts, 2 * on_average, changes, *likeness, *_tonal_roles(chroma, 25), *timing]
    return np.vstack(rows, dtype=np.float32)


def _relative(rows: Floats) -> Floats:
    """An empty band is measured partly against the others, or its noise would be blown up."""
    usual = uniform_filter1d(rows, _SURROUNDINGS).clip(min=0)
    scale = 0.8 * usual + 0.2 * usual.mean(axis=0) + 0.05 * rows.mean() + 1e-5
    return np.asarray(2 * np.log1p(rows.clip(min=0) / scale) - 1.1)


def _tonal_roles(chroma: Floats, surroundings: int) -> list[Floats]:
    """Whether the bass is the chord's root or fifth, and whether bass and chord are the usual ones."""
    whole, bass, treble = chroma
    usual = uniform_filter1d(chroma, 2 * surroundings + 1)
    roles = [_correlation(bass, np.roll(treble, -interval, axis=0)) for interval in (0, 7, 5)]
    return [*roles, _correlation(whole, usual[0]), _correlation(bass, usual[1])]


def _likeness_to_earlier(values: Floats, lag: int) -> Floats:
    likeness = np.zeros(values.shape[1], np.float32)
    likeness[lag:] = _correlation(values[:, lag:], values[:, :-lag])
    return likeness


def _correlation(a: Floats, b: Floats) -> Floats:
    a, b = a - a.mean(axis=0), b - b.mean(axis=0)
    return np.asarray((a * b).sum(axis=0) / (np.linalg.norm(a, axis=0) * np.linalg.norm(b, axis=0) + 1e-6))
