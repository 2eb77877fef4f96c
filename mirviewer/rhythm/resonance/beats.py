"""The local tempo near a given one, and the cheapest path of beats that follows it (sections 6.2 to 6.5)."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.resonance.accents import AccentFeatures, differentiator
from mirviewer.rhythm.resonance.constant_q import FRAME_RATE
from mirviewer.rhythm.resonance.resonators import resonator
from mirviewer.rhythm.results import Beats

_SLOWEST_BPM, _FASTEST_BPM = 10, 1000
_TEMPO_RANGE = 0.15
_CYCLES = 4  # the thesis has 2; ringing longer keeps the beat through syncopation, and still follows an accelerando
_SLOPE_CYCLES = 1 / 32
_REGULARITY, _STEP_TOLERANCE = 0.7, 0.2
_LEVEL_CYCLES = 8
_CHROMA_WEIGHT = 0.25  # the thesis has 1, but in recorded music the pitch classes place a beat less well than the bands
_EARLINESS = 0.03  # seconds: a log curve rises fastest when a centred window first touches the note
_AUDIBLE = 0.5  # on the accent curves: some 65 dB below the recording's peak
_LONGEST_REST = 4  # beats
_BLOCK = 2**14


def track_beats(features: AccentFeatures, bpm: float | None, progress: Progress = no_progress) -> Beats:
    """Beats at about `bpm`, in the recording's seconds. There are none without a tempo, and none in silence."""
    nothing = np.empty(0)
    no_beats = Beats(nothing, nothing, nothing, nothing, nothing)
    if bpm is None or not _SLOWEST_BPM <= bpm <= _FASTEST_BPM or not features.may_have_pulse:
        return no_beats
    period = 60 * FRAME_RATE / bpm
    cycle = round(period)
    audible = np.flatnonzero(features.curves.max(axis=0) > _AUDIBLE)
    if len(audible) < 2 or audible[-1] - audible[0] < 2 * cycle:
        return no_beats
    accents = _accents(features, period)
    periods, salience = _follow_tempo(accents, period, lambda share: progress(share / 2))
    path = _cheapest_path(_levelled(salience, cycle), periods, cycle, lambda share: progress((1 + share) / 2))
    beats = path[_in_music(path, audible, cycle) & (path + _EARLINESS * FRAME_RATE < len(accents))]
    times = features.start + beats / FRAME_RATE + _EARLINESS
    marks = np.arange(len(periods)) * cycle
    sounding = _in_music(marks, audible, cycle)
    curve_times, curve_bpm = features.start + marks[sounding] / FRAME_RATE, 60 * FRAME_RATE / periods[sounding]
    return Beats(times, nothing, nothing, curve_times, curve_bpm)


def _accents(features: AccentFeatures, period: float) -> Doubles:
    """The slope of the summed curves. The resonators are linear, so one sum stands for all twenty."""
    level = features.bands.sum(axis=0) + _CHROMA_WEIGHT * features.chroma.sum(axis=0)
    slope = differentiator(max(1, round(_SLOPE_CYCLES * period)))
    return np.convolve(np.pad(level, len(slope) // 2, "edge"), slope, "valid")


def _follow_tempo(accents: Doubles, period: float, progress: Progress) -> tuple[Integers, Floats]:
    """The period that resonates most at every round(`period`) frames, and in each frame that resonator's output."""
    cycle = round(period)
    candidates = np.arange(math.ceil(period / (1 + _TEMPO_RANGE)), int(period / (1 - _TEMPO_RANGE)) + 1)
    marks = (len(accents) - 1 + cycle // 2) // cycle + 1
    margin = _CYCLES * int(candidates[-1]) + cycle
    size = max(_BLOCK, 4 * margin)
    marks_per_block = (size - 2 * margin) // cycle
    responses = [resonator(each, _CYCLES) for each in candidates.tolist()]
    # Filtering forwards and then backwards squares the gain and cancels the delay.
    gains = np.array([np.abs(np.fft.rfft(each, size)) ** 2 for each in responses], np.float32)
    padded = np.pad(accents.astype(np.float32), (margin, 0))
    chosen, salience = [], []
    for first in range(0, marks, marks_per_block):
        progress(first / marks)
        count = min(marks_per_block, marks - first)
        outputs = np.fft.irfft(np.fft.rfft(padded[first * cycle :][:size], size) * gains, size)
        around = outputs[:, margin - cycle :][:, : (count + 1) * cycle]
        peaks = around.reshape(len(candidates), -1, cycle).max(axis=2)
        best = np.maximum(peaks[:, :-1], peaks[:, 1:]).argmax(axis=0)
        chosen.append(candidates[best])
        salience.append(outputs[best.repeat(cycle), margin - cycle // 2 + np.arange(count * cycle)])
    return np.concatenate(chosen), np.concatenate(salience)[cycle // 2 :][: len(accents)]


def _levelled(salience: Floats, cycle: int) -> Floats:
    """0..1 against the peak nearby. Against the recording's, one crash would flatten every other beat."""
    peaks = np.maximum.reduceat(salience, np.arange(0, len(salience), cycle))
    nearby = sliding_window_view(np.pad(peaks, _LEVEL_CYCLES), 2 * _LEVEL_CYCLES + 1).max(axis=1)
    levelled: Floats = salience.clip(min=0) / nearby.clip(min=1e-3).repeat(cycle)[: len(salience)]
    return levelled


def _cheapest_path(salience: Floats, periods: Integers, cycle: int, progress: Progress) -> Integers:
    """Frames that are salient and about a local period apart.

    The thesis admits only the peaks of the single curves, a third of all frames. Admitting every frame needs no
    more than their sum, and all frames within the shortest step can be settled at once.
    """
    frames, shortest, longest = len(salience), (cycle + 1) // 2, 2 * cycle
    steps = np.arange(longest, shortest - 1, -1)
    penalties = {
        period: _REGULARITY * (1 - np.exp(-((np.log(steps / period) / _STEP_TOLERANCE) ** 2)))
        for period in np.unique(periods)
    }
    costs = np.full(longest + frames, np.inf)  # frame k is at `longest` + k
    earlier = sliding_window_view(costs, len(steps))
    step_to = np.zeros(frames, np.int32)
    costs[longest:][:cycle] = (_REGULARITY - 1) * salience[:cycle]
    for chunk, first in enumerate(range(cycle, frames, shortest)):
        if chunk % 1024 == 0:
            progress(first / frames)
        here = slice(first, min(first + shortest, frames))
        totals = earlier[here] + penalties[periods[(first + cycle // 2) // cycle]]
        step_to[here] = steps[totals.argmin(axis=1)]
        costs[longest:][here] = totals.min(axis=1) + (_REGULARITY - 1) * salience[here]
    path = [frames - cycle + int(costs[-cycle:].argmin())]
    while step_to[path[-1]]:
        path.append(path[-1] - int(step_to[path[-1]]))
    return np.array(path[::-1])


def _in_music(frames: Integers, audible: Integers, cycle: int) -> NDArray[np.bool_]:
    """Which of `frames` lie in sound or in a short rest, rather than before, after or between pieces."""
    bounded = np.concatenate([[-np.inf], audible, [np.inf]])
    following = np.searchsorted(bounded, frames)
    before, after = bounded[following - 1], bounded[following]
    return np.asarray((after - frames <= _EARLINESS * FRAME_RATE) | (after - before <= _LONGEST_REST * cycle))
