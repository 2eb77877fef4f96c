"""A pitch curve as a soft tone over a recording, to hear whether it fits."""

import numpy as np

from mirviewer.common.arrays import Doubles, Floats

_AMPLITUDE = 0.16
_PARTIALS = (1, 0.45, 0.25)  # so that a low line is heard on small loudspeakers
_FADE_SECONDS = 0.012


class PitchTone:
    def __init__(self, times: Doubles, hz: Doubles) -> None:
        """`hz` is NaN where it is silent."""
        is_sounding = np.isfinite(hz)
        self._times = times
        held = np.interp(times, times[is_sounding], hz[is_sounding]) if is_sounding.any() else np.zeros(len(hz))
        self._cycles = np.append(0, np.cumsum(np.diff(times) * (held[1:] + held[:-1]) / 2))
        edges = np.flatnonzero(np.diff(is_sounding, prepend=False, append=False)).reshape(-1, 2)
        self._starts, self._ends = times[edges[:, 0]], times[edges[:, 1] - 1]

    def add_to(self, out: Floats, origin: float, offset: int, rate: int, speed: float = 1.0) -> None:
        """As `Clicks.add_to`. The speed does not change the pitch."""
        if len(out) and len(self._starts):
            times = origin + (offset + np.arange(len(out))) * speed / rate
            first, stop = np.searchsorted(self._times, times[[0, -1]])
            near = slice(max(0, first - 1), stop + 1)
            phases = 2 * np.pi / speed * np.interp(times, self._times[near], self._cycles[near])
            runs = (np.searchsorted(self._starts, times, "right") - 1).clip(min=0)
            gains = (np.minimum(times - self._starts[runs], self._ends[runs] - times) / _FADE_SECONDS).clip(0, 1)
            wave = sum(gain * np.sin(number * phases) for number, gain in enumerate(_PARTIALS, 1))
            out += (_AMPLITUDE * gains * wave)[:, None]
