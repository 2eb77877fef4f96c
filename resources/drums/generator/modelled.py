"""Drums and singers made of modes and shaped noise, each unlike the last. They fill the gaps between the samples."""

from collections.abc import Callable

import numpy as np
import scipy.fft
import scipy.signal
from sampled import PART_STEPS, STEP_SECONDS, trimmed

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.groove.strokes import SAMPLE_RATE

_LENGTH = 40960
_TIME = np.arange(_LENGTH) / SAMPLE_RATE
_HZ = scipy.fft.rfftfreq(_LENGTH, 1 / SAMPLE_RATE).clip(min=1)
_MEMBRANE_MODES = (1, 1.59, 2.14, 2.3, 2.65, 2.92, 3.5)


class Modeller:
    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self.sounds: dict[str, Callable[[], Doubles]] = {
            "kick": self._kick,
            "snare": self._snare,
            "tom": self._tom,
            "closed": lambda: self._hihat(self._any(0.012, 0.07)),
            "open": lambda: self._hihat(self._any(0.08, 0.35)),
            "ride": self._ride,
            "other": self._sibilant,
        }

    def make(self, sound: str) -> Floats:
        return trimmed(self.sounds[sound]().astype(np.float32))

    def singer(self) -> Floats:
        """Syllables on gliding pitches, some with a consonant, as long as a pitched part."""
        random, step, centre = self._random, round(STEP_SECONDS * SAMPLE_RATE), self._any(130, 450)
        part, first = np.zeros((PART_STEPS + 12) * step), 0
        while first < PART_STEPS * step:
            time = _TIME[: random.choice([1, 2, 2, 3, 4, 8]) * step]
            bend = random.normal(0, 0.1) * np.exp(-time / 0.05) + self._any(0.003, 0.03) * np.sin(35 * time)
            voice = np.cumsum(centre * self._any(0.75, 1.35) * (1 + bend)) / SAMPLE_RATE % 1 - 0.5
            voice += self._any(0.005, 0.1) * random.normal(size=len(time))
            for low, high in ((300, 850), (900, 2300), (2500, 3500)):
                formant = scipy.signal.iirpeak(self._any(low, high), 7, SAMPLE_RATE)
                voice += self._any(2, 8) * scipy.signal.lfilter(*formant, voice)
            voice *= np.minimum(time / self._any(0.01, 0.08), time[::-1] / 0.03).clip(max=1) / voice.std()
            if random.random() < 0.5:
                consonant = self._sibilant() if random.random() < 0.6 else self._noise(1500, 5000, 0.015)
                voice += self._any(0.1, 0.8) * consonant[: len(time)]
            part[first : first + len(time)] = voice * self._any(0.5, 1) * (random.random() < 0.8)
            first += len(time)
        return part[: PART_STEPS * step].astype(np.float32)

    def _any(self, low: float, high: float) -> float:
        return float(np.exp(self._random.uniform(np.log(low), np.log(high))))

    def _noise(self, low: float, high: float, decay: float, partials: float = 0) -> Doubles:
        """With `partials` above 0, some frequencies stand out as they do in metal."""
        spectrum = self._random.normal(size=len(_HZ)) + 1j * self._random.normal(size=len(_HZ))
        spectrum *= np.exp(partials * self._random.normal(size=len(_HZ)).clip(max=3.3))
        spectrum /= np.sqrt((1 + (low / _HZ) ** self._any(2, 6)) * (1 + (_HZ / high) ** self._any(2, 5)))
        noise = scipy.fft.irfft(spectrum)
        return np.asarray(noise / noise.std() * np.exp(-_TIME / decay))

    def _membrane(self, hz: float, glide: float, decay: float, overtones: float) -> Doubles:
        phase = 2 * np.pi * hz * np.cumsum(1 + glide * np.exp(-_TIME / self._any(0.008, 0.04))) / SAMPLE_RATE
        sound = np.sin(phase) * np.exp(-_TIME / decay)
        for ratio in _MEMBRANE_MODES[1:]:
            ringing = np.exp(-_TIME / (decay * self._any(0.3, 1.3)))
            sound += overtones * self._any(0.2, 1) / ratio * np.sin(ratio * self._any(0.93, 1.07) * phase) * ringing
        return np.asarray(sound)

    def _kick(self) -> Doubles:
        body = self._membrane(self._any(42, 85), self._any(0.2, 2.5), self._any(0.025, 0.16), self._any(0.03, 0.7))
        thud = self._any(0.05, 0.5) * self._noise(40, self._any(120, 500), self._any(0.012, 0.06))
        beater = self._any(0.01, 0.35) * self._noise(300, self._any(1500, 7000), self._any(0.003, 0.02))
        return body + thud + beater

    def _snare(self) -> Doubles:
        body = self._membrane(self._any(150, 300), self._any(0.03, 0.4), self._any(0.02, 0.09), self._any(0.2, 1.2))
        wires = self._any(0.08, 0.7) * self._noise(self._any(200, 1500), self._any(2500, 9000), self._any(0.035, 0.13))
        return body + wires + self._any(0.1, 0.6) * self._noise(200, self._any(1500, 5000), self._any(0.004, 0.02))

    def _tom(self) -> Doubles:
        body = self._membrane(self._any(80, 190), self._any(0.1, 0.4), self._any(0.13, 0.4), self._any(0.1, 0.6))
        return body + self._any(0.05, 0.3) * self._noise(150, self._any(1000, 5000), self._any(0.006, 0.03))

    def _hihat(self, decay: float) -> Doubles:
        sizzle = self._noise(self._any(2500, 9000), self._any(9000, 18000), decay, self._any(0.1, 0.8))
        clang = self._any(0.03, 0.6) * self._noise(self._any(200, 500), 2500, decay * self._any(0.5, 1.5), 1.3)
        return sizzle + clang + self._any(0.1, 1) * self._noise(500, 10000, 0.004)

    def _ride(self) -> Doubles:
        ping = self._noise(self._any(2500, 6000), self._any(7000, 14000), self._any(0.2, 0.7), self._any(1.6, 2.6))
        wash = self._any(0.15, 1) * self._noise(300, self._any(1500, 6000), self._any(0.7, 2), self._any(1.4, 2.2))
        return ping + wash + self._any(0.5, 2.5) * self._noise(self._any(2000, 7000), 14000, self._any(0.005, 0.04), 1)

    def _sibilant(self) -> Doubles:
        """A singer's s or sh, which swells where a hi-hat would begin at once."""
        low = self._any(2000, 6000)
        noise = self._noise(low, 1.6 * low, 9)
        return np.asarray(noise * np.sin(np.pi * (_TIME / self._any(0.09, 0.22)).clip(max=1)) ** 2)
