"""Chords as soft held tones over a recording, to hear whether they fit."""

from collections.abc import Sequence

import numpy as np

from mirviewer.common.arrays import Doubles, Floats

_FADE_SECONDS = 0.03
_AMPLITUDE = 0.06  # of each note
_PHASES = np.arange(4096) / 4096
_WAVE = sum(gain * np.sin(2 * np.pi * number * _PHASES) for number, gain in enumerate((1, 0.4, 0.2, 0.1), 1))


class ChordTones:
    def __init__(self, edges: Doubles, frequencies: Sequence[Sequence[float]]) -> None:
        """Chord k lasts from edge k to the next, and has these notes in Hz; it may have none."""
        self._edges, self._frequencies = edges, frequencies

    def add_to(self, out: Floats, origin: float, offset: int, rate: int, speed: float = 1.0) -> None:
        """As `Clicks.add_to`. The speed does not change the pitch."""
        clock = origin / speed + (offset + np.arange(len(out))) / rate
        first, last = (
            np.searchsorted(self._edges, (clock[0] * speed, clock[-1] * speed), "right") if len(out) else (0, 0)
        )
        for index in range(max(0, first - 1), min(last, len(self._frequencies))):
            age, rest = clock - self._edges[index] / speed, self._edges[index + 1] / speed - clock
            gain = _AMPLITUDE * (np.minimum(age, rest) / _FADE_SECONDS).clip(0, 1)
            steps = (np.outer(self._frequencies[index], age) * len(_PHASES)).astype(np.int64) % len(_PHASES)
            out += (gain * np.take(_WAVE, steps).sum(axis=0))[:, None]
