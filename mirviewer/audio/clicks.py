"""Clicks at given times of a recording, to hear whether they fit."""

from functools import cache
from typing import Protocol

import numpy as np

from mirviewer.common.arrays import Doubles, Floats

_SECONDS = 0.04
_PLAIN, _STRESSED = (1000, 0.45), (1600, 0.65)  # Hz, amplitude


class AddedSound(Protocol):
    """What the sound callback mixes into the recording."""

    def add_to(self, out: Floats, origin: float, offset: int, rate: int, speed: float = 1.0) -> None: ...


class Clicks:
    def __init__(self, times: Doubles, stressed: Doubles) -> None:
        """`times` are sorted; those that are also in `stressed` sound higher and louder."""
        self._times, self._is_stressed = times, np.isin(times, stressed)

    def add_to(self, out: Floats, origin: float, offset: int, rate: int, speed: float = 1.0) -> None:
        """`out` holds the frames from `offset` on, counted from the recording's time `origin` and played at `speed`."""
        start, end = (origin + frame * speed / rate for frame in (offset, offset + len(out)))
        first, last = np.searchsorted(self._times, (start - _SECONDS * speed, end))
        for index in range(first, last):
            sound = _sound(*(_STRESSED if self._is_stressed[index] else _PLAIN), rate)
            place = round((self._times[index] - origin) / speed * rate) - offset
            part = sound[max(0, -place) :][: max(0, len(out) - max(0, place))]
            out[max(0, place) :][: len(part)] += part


@cache
def _sound(hz: float, amplitude: float, rate: int) -> Floats:
    time = np.arange(int(_SECONDS * rate))[:, None] / rate
    sound: Floats = (amplitude * np.cos(2 * np.pi * hz * time) * (1 - time / _SECONDS) ** 4).astype(np.float32)
    return sound
