"""How beats are grouped and divided, from what happens on and between them."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.rhythm.pulse.accents import CueRows, change_of_harmony, scored
from mirviewer.rhythm.pulse.cues import PITCH_RATE, RATE
from mirviewer.rhythm.results import Meter

FEWEST_BEATS = 8

# Most music is in two or four, so the others need this much evidence more.
_HANDICAPS = {3: 0.07, 5: 0.6, 7: 0.6}
_LEAST_ATTACK_SPREAD = 0.1  # so that a machine's identical beats are not told apart by their rounding
_SLIP_COST = 8  # of a bar that is too short or too long
_AUDIBLE_DIVISION = 0.22  # of the accent on the beat


class BeatProfile:
    """Measurements per beat. `beats` are at least two times within the passage."""

    def __init__(self, accents: CueRows, beats: Doubles) -> None:
        self._accents, self._beats = accents, beats
        self._onsets = maximum_filter1d(
            scored(np.array([0.5, 1, 1, 1, 1], np.float32) @ accents.band_flux + accents.pitch_flux[1]), 5
        )
        edges = np.append(beats, 2 * beats[-1] - beats[-2]) - accents.start
        chroma = means_between(accents.chroma, edges * PITCH_RATE)
        curves = np.concatenate([accents.band_flux, accents.band_rise, accents.pitch_flux])
        quarters = np.interp(np.arange(4 * len(beats) + 1) / 4 - 1 / 8, np.arange(len(edges)), edges)

        self._levels = _standardised(means_between(accents.band_level, edges * RATE))
        self._chroma = chroma[24:]
        self._patterns = means_between(curves, quarters * RATE).reshape(len(curves), -1, 4).transpose(0, 2, 1)
        self._attacks = _standardised(
            uniform_filter1d(curves, 9, axis=1)[:, accents.frames_at(beats)], _LEAST_ATTACK_SPREAD
        )
        spans = ((0, 1), (0, 2), (0, 3), (12, 1), (24, 1), (24, 2))  # which chroma, and how many beats
        changes = np.array([change_of_harmony(chroma[row : row + 12], reach) for row, reach in spans])
        changes[:, 0] = changes[:, 1:].mean(axis=1)  # nothing is known of what came before
        self._changes = _standardised(changes)

    def accent_at(self, *phases: float) -> float:
        """The mean accent at these fractions of the beat, above what lies between all usual divisions."""

        def mean(phase: float) -> float:
            times = self._beats[:-1] + phase * np.diff(self._beats)
            return float(self._onsets[self._accents.frames_at(times)].mean())

        return float(np.mean([mean(phase) for phase in phases])) - min(mean(0.41), mean(0.16), mean(0.87))

    def subdivision(self) -> int:
        """Swing counts as three: it has the last of the three notes."""
        audible = _AUDIBLE_DIVISION * self.accent_at(0)
        half, third, quarters = self.accent_at(1 / 2), self.accent_at(2 / 3), self.accent_at(1 / 4, 3 / 4)
        if third > max(half, self.accent_at(3 / 4), audible):
            return 3
        return 4 if quarters > audible else 2 if half > audible else 1

    def meter_evidence(self) -> dict[int, float]:
        """For each number of beats in a bar. Four, which stands for two as well, is 0."""
        events = np.concatenate([self._changes, self._attacks])
        views = (events, self._patterns.reshape(-1, len(self._beats)), self._chroma, self._levels)
        similarity = np.mean([[_similarity(view, lag) for lag in range(15)] for view in views], axis=0)
        duple = similarity[4] + 0.7 * similarity[8] + 0.5 * (similarity[2] - (similarity[1] + similarity[5]) / 2)
        odd = {
            count: similarity[count] + 0.7 * similarity[2 * count] - duple - cost for count, cost in _HANDICAPS.items()
        }
        return {4: 0.0, **odd}

    def downbeats(self, beats_per_bar: int) -> Doubles:
        """A bar tends to begin with new harmony and a bass note."""
        harmony = np.array([1, 0.5, 1, 1, 1, 0.5]) @ self._changes
        low_drum, bass_note, middle = self._attacks[0], self._attacks[-2], self._attacks[1] + self._attacks[2]
        weight = _standardised(harmony + 1.5 * low_drum + 2 * bass_note + 0.4 * middle + 0.5 * self._levels[0])
        return np.extract(_places_in_bar(weight, beats_per_bar) == 0, self._beats)


def meter_of(evidence: dict[int, float], subdivision: int, period: float) -> Meter:
    best, second = sorted(evidence, key=lambda count: -evidence[count])[:2]
    confidence = float(np.tanh(4 * (evidence[best] - evidence[second])))
    alternatives = [*([second] if confidence < 0.6 else []), *([2] if best == 4 else [])]
    return Meter(best, subdivision, period / subdivision, tuple(alternatives), confidence)


def _places_in_bar(weights: Floats, length: int) -> Integers:
    """Counting from 0, by Viterbi. The count may slip, as the beats may have one too many or too few."""
    expected = np.array([1, -0.45, -0.1, -0.45] if length == 4 else [1] + [-1 / max(length - 1, 1)] * (length - 1))
    counted_on = np.arange(-1, length - 1) % length
    scores, origins = np.zeros(length), []
    for weight in weights:
        slipped = scores.max() - _SLIP_COST
        origins.append(np.where(slipped > scores[counted_on], scores.argmax(), counted_on))
        scores = np.maximum(slipped, scores[counted_on]) + weight * expected
    places = [int(scores.argmax())]
    for origin in origins[:0:-1]:
        places.append(origin[places[-1]])
    return np.array(places[::-1])


def means_between(values: Floats, edges: Doubles) -> Floats:
    """Between fractional edges: rounding them would repeat every few beats, and look like a meter."""
    places = edges.clip(0, values.shape[1] - 1)
    sums = np.array(
        [np.interp(places, np.arange(len(row)), row) for row in np.cumsum(values, axis=1, dtype=np.float64)]
    )
    means: Floats = (np.diff(sums, axis=1) / np.diff(places).clip(min=1)).astype(np.float32)
    return means


def _standardised(values: Floats, least_spread: float = 1e-6) -> Floats:
    scores: Floats = (values - values.mean(axis=-1, keepdims=True)) / (
        values.std(axis=-1, keepdims=True) + least_spread
    )
    return scores


def _similarity(values: Floats, lag: int) -> float:
    """The autocorrelation over beats."""
    if not 0 < lag < values.shape[1] - 2:
        return 0.0
    centred = values - values.mean(axis=1, keepdims=True)
    return float((centred[:, lag:] * centred[:, :-lag]).mean() / (np.square(centred).mean() + 1e-9))
