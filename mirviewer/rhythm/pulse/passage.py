"""The beats of a few minutes, around any tempo."""

import math
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.special import expit

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.pulse.accents import CueRows, scored
from mirviewer.rhythm.pulse.cues import PITCH_RATE, RATE
from mirviewer.rhythm.pulse.path import Temper, best_path
from mirviewer.rhythm.pulse.salience import PERIODS, Salience, clarity, pulse_curve
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM

_PREFERRED_BPM = 120.0
_INSISTENCE, _FURTHEST_STRAYING = 25, math.log(1.2)
_SALIENCE_REWARD = 8
_DELAY_SECONDS = 0.002
_NEAR_FRAMES = 7


class PassageRhythm:
    def __init__(self, accents: CueRows, odds: Floats | None) -> None:
        """`odds` are a network's log odds of a beat, for the whole recording at `PITCH_RATE`."""
        self.accents, pulse = accents, pulse_curve(accents)
        self._chances = np.zeros(accents.frames)
        self._pulses = [(1, pulse)]  # each after the factor on the clarity that it needs
        # Hi-hats are as loud off the beat as on it.
        self._accent = gaussian_filter1d(accents.blend((1, 1, 1, 0.7, 0.5)), 1)
        self._rewards = [(_SALIENCE_REWARD, pulse)]
        self._temper, self._preference = Temper(16, 0.6), 3
        if odds is not None:
            own = odds[accents.start * PITCH_RATE :][: accents.frames]
            chances = expit(np.interp(np.arange(accents.frames) * PITCH_RATE / RATE, np.arange(len(own)), own))
            self._chances = chances
            # The accents still count a little: they are timed more finely, and hold for any sound.
            self._accent = 0.4 * self._accent + 5 * chances - 1
            heard = scored(chances.astype(np.float32))
            self._rewards = [(2, pulse), (4, heard)]
            self._temper, self._preference = Temper(10, 0.5), 4  # surer accents can be followed more freely
            self._pulses.append((2, heard))  # the network hears some pulse even in random notes and in speech

    @property
    def has_pulse(self) -> bool:
        """More than chance would give, which goes further in a short passage."""
        least = 1.3 + 0.8 / math.sqrt(self.accents.frames / RATE)
        return any(clarity(curve) >= factor * least for factor, curve in self._pulses)

    def chance_of(self, times: Doubles) -> float:
        """The network's mean chance of a beat near these times; 0 without one."""
        return float(maximum_filter1d(self._chances, _NEAR_FRAMES)[self.accents.frames_at(times)].mean())

    def beats_at(self, bpm: float) -> Doubles:
        """Also where the music would rather be counted otherwise, as triplets would instead of in halves."""
        beats = self._beats(bpm, _INSISTENCE)
        strays = abs(math.log((typical_bpm(beats) or bpm) / bpm)) > _FURTHEST_STRAYING
        return self._beats(bpm, 10 * _INSISTENCE) if strays else beats

    def beats_near(self, bpm: float | None) -> Doubles:
        """For a tempo that nobody has asked for."""
        return self._beats(bpm, self._preference)

    @cached_property
    def _saliences(self) -> list[tuple[int, Salience]]:
        """Not before beats are asked for, as a selection is only asked whether it `has_pulse`."""
        return [(reward, Salience(curve)) for reward, curve in self._rewards]

    def _beats(self, bpm: float | None, price: float) -> Doubles:
        """`price` is paid per second and squared octave of straying from `bpm`, or else from the preferred tempo."""
        periods, centre = PERIODS, _PREFERRED_BPM
        if bpm:
            centre = float(np.clip(bpm, SLOWEST_BPM, FASTEST_BPM))
            periods = np.arange(round(60 * RATE / centre / 1.4), round(60 * RATE / centre * 1.8))
        octaves = np.log2(60 * RATE / periods / centre)
        if bpm:  # musicians slow down much further than they hurry
            octaves[octaves < 0] *= 0.6
        salience = np.sum([reward * each.blended(periods) for reward, each in self._saliences], axis=0)
        appeal = salience - price * octaves**2
        return self.accents.start + _DELAY_SECONDS + best_path(self._accent, periods, appeal, self._temper) / RATE
