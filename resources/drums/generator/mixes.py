"""Short random pieces with known drum hits: a kit, a band, or both, in some room and through some equaliser."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.signal
import soxr
from sampled import BASS_PROGRAMS, PART_STEPS, STEP_SECONDS, Bank

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.groove.strokes import SAMPLE_RATE

SECONDS = 8

_LENGTH = SECONDS * SAMPLE_RATE
_HIHATS = ("closed", "pedal", "open")
# What each sound is called in the result, if anything, and its usual level in dB against the snare.
_SOUNDS = {
    "kick": ("kick", 2),
    "snare": ("snare", 0),
    "clap": ("snare", -3),
    "closed": ("hihat", -14),
    "pedal": ("hihat", -18),
    "open": ("hihat", -14),
    "ride": ("cymbal", -16),
    "bell": ("cymbal", -14),
    "crash": ("cymbal", -8),
    "tom": ("tom", 0),
    "conga": ("", -5),
    "claves": ("", -8),
    "shaker": ("hihat", -15),
    "other": ("", -10),
}
_BASS, _VOICE = 32, 53  # programs
_SEMITONES = {"kick": 2.5, "snare": 2.5, "tom": 2.5}


@dataclass(frozen=True, eq=False)
class Mix:
    samples: Floats
    hits: dict[str, Doubles]  # times by instrument


class Studio:
    def __init__(
        self, banks: list[Bank], parts: list[tuple[int, Floats]], singers: list[Floats], random: np.random.Generator
    ) -> None:
        """Each sound of a kit comes from any of the `banks` that has it."""
        self._banks, self._singers, self._random = banks, singers, random
        self._basses = [part for program, part in parts if program in BASS_PROGRAMS]
        self._others = [(program, part) for program, part in parts if program not in BASS_PROGRAMS]

    def mix(self, *, drums: bool, band: bool) -> Mix:
        random = self._random
        stretch = float(np.exp(random.uniform(-0.36, 0.36)))
        step, start = STEP_SECONDS * stretch, random.uniform(0.02, 0.1)
        samples, hits = np.zeros(_LENGTH, np.float32), dict[str, Doubles]()
        if drums:
            samples, hits = self._kit(step, start, self._score(int((SECONDS - 0.2) / step)))
        if band:
            samples += self._band(stretch, start) * self._gain(2, 5)
        if self._chance(0.6 if band else 0.4):
            samples = self._reverberant(samples, 0.45 if drums else 1.2)
        samples = self._equalised(samples, 3.5, limited=self._chance(0.5))
        if self._chance(0.4):
            samples = self._compressed(samples / samples.std())
        hiss = random.standard_normal(_LENGTH, np.float32) * samples.std() * 10 ** random.uniform(-4, -1.7)
        return Mix((samples + hiss).astype(np.float32), hits)

    def _chance(self, probability: float) -> bool:
        return bool(self._random.random() < probability)

    def _gain(self, decibels: float, spread: float) -> float:
        return float(10 ** (self._random.normal(decibels, spread) / 20))

    def _score(self, count: int) -> dict[str, Doubles]:
        """For each sound the force of its hit on each semiquaver, or 0."""
        random, steps = self._random, np.arange(count)
        freedom = random.choice([0.03, 0.1, 0.3, 0.8])

        def line(density: float, *usual: int) -> Doubles:
            bar = random.random(16) < density * np.resize([1.2, 0.5, 1.5, 0.7], 16)
            bar[list(usual)] = True
            varied = np.where(random.random(count) < freedom / 2, random.random(count) < density, bar[steps % 16])
            return np.asarray(varied * random.uniform(0.65, 1, count))

        def pulse(*gaps: int) -> Doubles:
            gap = random.choice(gaps)
            accents = np.where(steps % (2 * gap) == 0, 1, random.uniform(0.35, 1))
            return np.asarray((steps % gap == 0) * accents * random.uniform(0.7, 1, count))

        score = {}
        if self._chance(0.93):
            score["kick"] = line(
                random.choice([0, 0.12, 0.25, 0.45]), *[(0,), (0, 8), (0, 4, 8, 12)][random.integers(3)]
            )
        if self._chance(0.9):
            snare = line(random.choice([0, 0.05, 0.2]), *[(4, 12), (4, 12), (2, 6, 10, 14), (8,)][random.integers(4)])
            ghosts = line(0.25) * random.uniform(0.1, 0.35) * self._chance(0.4)
            score["clap" if self._chance(0.1) else "snare"] = np.maximum(snare, ghosts)
        keeper = random.choice(["closed", "open", "ride", ""], p=[0.48, 0.14, 0.23, 0.15])
        if keeper:
            score[keeper] = pulse(1, 2, 2, 2, 4) if self._chance(0.75) else line(0.5)
            score[keeper] = np.roll(score[keeper], 2 * self._chance(0.2))
            if keeper == "closed" and self._chance(0.35):
                score["open"] = line(0.1)
                score["closed"] *= score["open"] == 0
            if keeper == "ride" and self._chance(0.4):
                score["pedal"] = line(0, 4, 12)
        for sound, share, density in (("bell", 0.04, 0.3), ("conga", 0.14, 0.4), ("claves", 0.16, 0.25)):
            if self._chance(share):
                score[sound] = line(density)
        if self._chance(0.07):
            score["shaker"] = pulse(1, 2, 4)
        if self._chance(0.4):
            score["crash"] = 1.0 * ((steps % 8 == 0) & (random.random(count) < random.choice([0.15, 0.15, 0.6])))
        if self._chance(0.4):
            fill = np.abs(steps - random.integers(count)) < random.integers(2, 6)
            for sound in score.keys() - {"kick"}:
                score[sound] = score[sound] * ~fill
            sound = "tom" if self._chance(0.6) else "snare"
            score[sound] = score.get(sound, 0) + fill * random.uniform(0.5, 1, count)
        return score

    def _kit(self, step: float, start: float, score: dict[str, Doubles]) -> tuple[Floats, dict[str, Doubles]]:
        random, samples = self._random, np.zeros(_LENGTH, np.float32)
        hits: dict[str, Doubles] = {}
        swing, looseness = random.choice([0, 0, 0, 0.3]), random.choice([0.001, 0.004, 0.008])
        hihat_level, chokes = self._gain(0, 6), np.flatnonzero(sum(score.get(each, np.zeros(1)) for each in _HIHATS))
        for sound, forces in score.items():
            instrument, decibels = _SOUNDS[sound]
            layers = self._variant(sound)
            level = self._gain(decibels, 2) * hihat_level if sound in _HIHATS else self._gain(decibels, 4.5)
            steps = np.flatnonzero(forces)
            times = (start + (steps + swing * (steps % 2)) * step + random.normal(0, looseness, len(steps))).clip(min=0)
            for number, time in zip(steps, times, strict=True):
                if sound in ("tom", "conga") and self._chance(0.3):
                    layers = self._variant(sound)
                hit = layers[min(int(forces[number] * len(layers)), len(layers) - 1)]
                if sound in _HIHATS and (later := chokes[chokes > number]).size:
                    hit = hit[: round(((later[0] - number) * step + 0.03) * SAMPLE_RATE)]
                    hit = hit * np.linspace(len(hit) / 900, 0, len(hit), dtype=np.float32).clip(max=1)
                hit = self._restruck(hit)
                part = samples[round(time * SAMPLE_RATE) :][: len(hit)]
                part += np.float32(level * forces[number]) * hit[: len(part)]
            hits[instrument] = np.sort(np.append(hits.get(instrument, []), times))
        return samples / (samples.std() + 1e-9), hits

    def _variant(self, sound: str) -> list[Floats]:
        """Retuned, damped and equalised."""
        random, banks = self._random, [bank[sound] for bank in self._banks if bank.get(sound)]
        variants = banks[random.integers(len(banks))]
        speed = 2 ** (random.normal(0, _SEMITONES.get(sound, 1.8)) / 12)
        decay = random.uniform(0.05, 0.4) if self._chance(0.3) and sound not in ("ride", "crash", "tom") else 9
        curve, layers = self._curve(4), []
        for layer in variants[random.integers(len(variants))]:
            hit = layer * np.exp(np.arange(len(layer), dtype=np.float32) / np.float32(-decay * SAMPLE_RATE))
            audible = hit[: len(hit) - np.argmax(np.abs(hit[::-1]) > 3e-4) + 1000]
            hit = _filtered(soxr.resample(audible, SAMPLE_RATE * speed, SAMPLE_RATE, "QQ"), curve)
            layers.append(hit / np.abs(hit).max())
        return layers

    def _restruck(self, hit: Floats) -> Floats:
        """No two real hits are the same: a faint early echo colours each differently."""
        delay, varied = int(self._random.integers(2, 60)), hit.copy()
        varied[delay:] += np.float32(self._random.uniform(-0.35, 0.35)) * hit[:-delay]
        return varied

    def _players(self) -> list[tuple[int, Floats]]:
        """Without basses to choose from, there is one soloist."""
        random = self._random
        if not self._basses:
            return [self._others[random.integers(len(self._others))]]
        players = [self._others[each] for each in random.integers(len(self._others), size=random.integers(1, 5))]
        players += [(_BASS, self._basses[random.integers(len(self._basses))])] * self._chance(0.7)
        return players + [(_VOICE, self._singers[random.integers(len(self._singers))])] * self._chance(0.4)

    def _band(self, stretch: float, start: float) -> Floats:
        random, length = self._random, int(_LENGTH / stretch) + 99
        together = np.zeros(length, np.float32)
        for program, part in self._players():
            shift = round(2 * random.integers(PART_STEPS // 2) * STEP_SECONDS * SAMPLE_RATE + random.normal(0, 150))
            part = np.resize(np.roll(part, shift), length)
            if 26 <= program <= 30 and self._chance(0.5):  # an electric guitar, through an amplifier
                part = scipy.signal.lfilter([0.1], [1, -1.2, 0.45], np.tanh(part * self._gain(14, 6)))
            if 24 <= program <= 30 and self._chance(0.4):
                part = part + self._scrapes(part)
            together += part / (part.std() + 1e-9) * self._gain(3 if program in (_BASS, _VOICE) else 0, 4)
        samples = np.pad(
            soxr.resample(together, SAMPLE_RATE / stretch, SAMPLE_RATE, "QQ"), (round(start * SAMPLE_RATE), 0)
        )
        samples = samples[:_LENGTH] / samples.std()
        for _ in range(random.choice([0, 0, 0, 2, 5])):
            hit, gain = self._variant("other")[-1], self._gain(3, 5)
            for first in random.integers(_LENGTH - len(hit), size=3):
                samples[first : first + len(hit)] += gain * hit
        return self._equalised(samples, 4, limited=False)

    def _scrapes(self, part: Floats) -> Floats:
        """The noise of a plectrum, wherever the part gets louder. Sampled guitars have too little of it."""
        fast, slow = (scipy.signal.lfilter([k], [1, k - 1], np.abs(np.gradient(part))) for k in (1 / 150, 1 / 1200))
        noise = self._random.standard_normal(len(part), np.float32)
        scrapes = (fast - 1.1 * slow).clip(min=0) * scipy.signal.lfilter([1], [1, -1.1, 0.4], noise)
        return np.asarray(scrapes / (scrapes.std() + 1e-9) * part.std() * self._gain(-14, 5), np.float32)

    def _reverberant(self, samples: Floats, strength: float) -> Floats:
        random, seconds = self._random, self._random.uniform(0.15, 1.6)
        time = np.arange(round(seconds * SAMPLE_RATE)) / SAMPLE_RATE
        room = random.normal(size=len(time)) * np.exp(-7 * time / seconds) * (time > random.uniform(0.003, 0.03))
        room = scipy.signal.lfilter([1], [1, -random.uniform(0, 0.8)], room)
        room *= random.uniform(0.2, 1.3) * strength / np.linalg.norm(room)
        room[0] = 1
        return np.asarray(scipy.signal.fftconvolve(samples, room.astype(np.float32))[:_LENGTH])

    def _curve(self, spread: float) -> Doubles:
        """Gains in dB at the octaves from 31 Hz."""
        return self._random.normal(0, spread, 10) + self._random.normal(0, spread) * np.linspace(-1, 1, 10)

    def _equalised(self, samples: Floats, spread: float, *, limited: bool) -> Floats:
        curve = self._curve(spread)
        curve[:2] -= np.array([14, 5]) * self._random.random()
        top = self._random.choice([5000, 8000, 10000, 11000, 11000, 12000, 13500, 15000]) if limited else SAMPLE_RATE
        return _filtered(samples, curve, top)

    def _compressed(self, samples: Floats) -> Floats:
        smoothing = 1 / (self._random.uniform(0.01, 0.08) * SAMPLE_RATE)
        power = scipy.signal.lfilter([smoothing], [1, smoothing - 1], np.square(samples))
        evened = samples * (power + 0.3) ** -self._random.uniform(0.1, 0.35)
        return np.asarray(np.tanh(evened * self._random.uniform(0.1, 0.5)), np.float32)


def _filtered(samples: Floats, curve: Doubles, top_hz: float = SAMPLE_RATE) -> Floats:
    size = 1 << (len(samples) + 2000).bit_length()  # few sizes, as planning a transform costs more than running it
    hz = scipy.fft.rfftfreq(size, 1 / SAMPLE_RATE)
    gains = np.interp(hz, 31.25 * 2.0 ** np.arange(10), 10 ** (curve / 20)) * ((top_hz - hz) / 500).clip(0, 1)
    return np.asarray(scipy.fft.irfft(scipy.fft.rfft(samples, size) * gains.astype(np.float32), size)[: len(samples)])
