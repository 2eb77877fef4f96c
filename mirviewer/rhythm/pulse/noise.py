"""Hiss and applause around the music. They are full of faint onsets, but have neither pitches nor strokes."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_dilation, find_objects, label, median_filter, uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.pulse.cues import PITCH_RATE, RATE, Cues

_STEPS = 10  # a second. Each step is judged by the second around it
_ABOVE_HUM = 27  # the row of G3
_PITCHED = 0.35  # the log of how far the clearest semitones stand above their neighbours; noise reaches 0.2
_UNEVEN = 0.3  # a band's deviation over its mean; noise has 0.1, and dense applause up to 0.2
_LONGEST_FADE_SECONDS = 4
_SHORTEST_SECONDS, _SHORTEST_INNER_SECONDS = 2, 6  # music has shorter noises, such as a roll on a cymbal
_REACH_SECONDS = 0.3  # less than half a window, which spares the first note


def outside_noise(onsets: Doubles, cues: Cues) -> Doubles:
    for start, end in noisy_spans(cues):
        onsets = onsets[(onsets < start) | (onsets > end)]
    return onsets


def noisy_spans(cues: Cues) -> list[tuple[float, float]]:
    """In seconds."""
    count = min(cues.pitches.shape[1] * _STEPS // PITCH_RATE, cues.band_level.shape[1] * _STEPS // RATE)
    if count < _STEPS:
        return []
    is_pitched, (levels, is_even) = _is_pitched(cues, count), _levels(cues, count)
    spans = []
    for (run,) in find_objects(label(is_even & ~is_pitched & (levels > 0))[0]):
        reach = _LONGEST_FADE_SECONDS * _STEPS
        near = slice(max(0, run.start - reach), run.stop + reach)
        is_fading = ~is_pitched[near] & (levels[near] < np.median(levels[run]))
        is_run = np.zeros(len(is_fading), bool)
        is_run[run.start - near.start : run.stop - near.start] = True
        steps = near.start + np.flatnonzero(binary_dilation(is_run, iterations=0, mask=is_run | is_fading))
        is_inner = is_pitched[: run.start].any() and is_pitched[run.stop :].any()
        shortest = 0 if steps[0] == 0 else _SHORTEST_INNER_SECONDS if is_inner else _SHORTEST_SECONDS
        if run.stop - run.start >= shortest * _STEPS:
            spans.append((steps[0] / _STEPS - _REACH_SECONDS, steps[-1] / _STEPS + _REACH_SECONDS))
    return spans


def _is_pitched(cues: Cues, count: int) -> NDArray[np.bool_]:
    spectra = np.array(
        [_means(np.expm1(row.astype(np.float32)), PITCH_RATE, count) for row in cues.pitches[_ABOVE_HUM:]]
    )
    spectra += 0.05 * spectra.max(axis=0) + 1e-3
    peaks = np.log(spectra / median_filter(spectra, (7, 1), mode="nearest"))
    return np.asarray(np.sort(peaks, axis=0)[-4:].mean(axis=0) > _PITCHED)


def _levels(cues: Cues, count: int) -> tuple[Floats, NDArray[np.bool_]]:
    """The level of each step, and whether it is as even as noise is."""
    bands = cues.band_level.astype(np.float32)
    means, squares = (np.array([_means(row**power, RATE, count) for row in bands]) for power in (1, 2))
    levels = means.mean(axis=0)
    deviations = np.sqrt((squares - means**2).clip(min=0)) / (means + 0.1 * levels + 1e-6)
    return levels, median_filter(deviations.max(axis=0), 5 * _STEPS // 2) < _UNEVEN


def _means(values: Floats, rate: int, count: int) -> Floats:
    steps = values[: count * rate // _STEPS].reshape(count, -1).mean(axis=1)
    return np.asarray(uniform_filter1d(steps, _STEPS)).clip(min=0)
