"""Pieces as sound: single notes from FluidSynth, retuned, shaped, mixed and put in a room."""

import subprocess
import tempfile
from pathlib import Path

import mido
import numpy as np
import scipy.fft
from accompaniment import BASSES, CHORDAL, PADS, SINGERS
from piece import KIT, SECONDS, Part, Piece, between, quarter_beat_times
from scipy.ndimage import uniform_filter1d
from written import HELD

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.compiler import njit

SAMPLE_RATE = 32000

_PITCHES, _DRUM_KEYS, _KITS = range(26, 100, 4), range(35, 83), (0, 8, 16, 24, 25, 32, 40, 48)
_NOTE_SECONDS, _HIT_SECONDS = 3, 1
_LEAD_IN = 2  # seconds, so that an example can begin in the midst of the sound
_LENGTH = (_LEAD_IN + SECONDS) * SAMPLE_RATE
_FFT_SIZE = scipy.fft.next_fast_len(_LENGTH + 2 * SAMPLE_RATE, real=True)
_HZ = scipy.fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE)
_COLOURS = 40


class Orchestra:
    def __init__(self, soundfont: Path, random: np.random.Generator) -> None:
        self._random = random
        programs = sorted({*BASSES, *CHORDAL, *PADS, *SINGERS})
        self._notes = dict(zip(programs, _sampled(soundfont, 0, programs, _PITCHES, _NOTE_SECONDS), strict=True))
        self._kits = _sampled(soundfont, 9, list(_KITS), _DRUM_KEYS, _HIT_SECONDS)
        self._rooms = [self._room() for _ in range(_COLOURS)]
        self._equalisers = [self._equaliser() for _ in range(3 * _COLOURS)]
        self._noise = random.standard_normal(2 * _LENGTH, np.float32)

    def play(self, piece: Piece) -> tuple[Floats, Doubles, Integers]:
        """`SECONDS` of sound, the times of the beats in it, and their places in the bar."""
        random, times = self._random, quarter_beat_times(piece, self._random)
        spare = max(0.0, times[-1] - SECONDS)
        times += _LEAD_IN - (random.uniform(0, spare) if random.random() < 0.85 else -random.uniform(0, 2))
        tuning, mix = random.uniform(-0.4, 0.4) * (random.random() < 0.5), np.zeros(_LENGTH, np.float32)
        for part in piece.parts:
            sound = self._part(part, times, tuning, 0.004 + 0.008 * piece.freedom)
            if part.program in (29, 30) and random.random() < 0.6:  # through an amplifier
                sound = np.tanh(sound * np.float32(between(random, 1, 8) / _level(sound)))
            mix += sound if part.decibels is None else sound * np.float32(10 ** (part.decibels / 20) / _level(sound))
        is_band = piece.parts[0].decibels is not None
        wetness = np.float32(between(random, 0.05, 0.7) if is_band else between(random, 0.15, 1.6))
        colour = (1 + wetness * self._rooms[random.integers(_COLOURS)]) * self._equalisers[
            random.integers(3 * _COLOURS)
        ]
        mix = scipy.fft.irfft(scipy.fft.rfft(mix, _FFT_SIZE) * colour)[_LEAD_IN * SAMPLE_RATE : _LENGTH]
        mix /= _level(mix)
        if is_band and random.random() < 0.5:  # compressed and limited
            power = uniform_filter1d(np.square(mix), int(between(random, 400, 6000))).clip(min=0)
            mix = np.tanh(mix * (power + 0.2) ** np.float32(-random.uniform(0.1, 0.4)) * np.float32(0.4))
        mix += self._noise[random.integers(_LENGTH) :][: len(mix)] * np.float32(between(random, 1e-4, 0.05))
        beats = times[:-1:4] - _LEAD_IN
        is_heard = (beats >= 0) & (beats < SECONDS)
        return 0.05 * mix, beats[is_heard], piece.places[is_heard]

    def _part(self, part: Part, times: Doubles, tuning: float, looseness: float) -> Floats:
        random, sound = self._random, np.zeros(_LENGTH, np.float32)
        notes = part.notes[(part.notes[:, 0] > -0.1) & (4 * part.notes[:, 0] < len(times) - 1)]
        starts, ends = (np.interp(4 * notes[:, column], np.arange(len(times)), times) for column in (0, 1))
        starts += random.normal(0, looseness * between(random, 0.5, 1.5), len(notes))
        pitches, forces = notes[:, 2], notes[:, 3]
        attack, release, vibrato, glide = 0.001, between(random, 0.04, 0.3), 0.0, 0.0
        if part.program == KIT:
            bank = self._kits[random.integers(len(_KITS), size=len(_DRUM_KEYS)), np.arange(len(_DRUM_KEYS))]
            rows = (pitches.astype(int) - _DRUM_KEYS[0]).clip(0, len(bank) - 1)
            semitones = random.normal(0, 2, len(bank))[rows] + random.normal(0, 0.1, len(rows))
            forces = forces * np.exp(random.normal(0, 0.25, len(bank)))[rows]
        else:
            bank = self._notes[part.program]
            rows = np.rint((pitches - _PITCHES[0]) / _PITCHES.step).astype(int).clip(0, len(bank) - 1)
            semitones = pitches - np.array(_PITCHES)[rows] + tuning + random.normal(0, 0.03, len(rows))
            if part.program in (*HELD, 53, 54) and random.random() < 0.5:
                attack, vibrato, glide = between(random, 0.005, 0.08), between(random, 0.002, 0.025), 0.03
        dullness = (0.9 - notes[:, 3]).clip(0, 0.8) * random.uniform(0, 1.1)
        for start, end, row, shift, force, dull in zip(starts, ends, rows, semitones, forces, dullness, strict=True):
            if 0 <= start < _LEAD_IN + SECONDS:
                shape = (attack, max(end - start, 0.04), release, vibrato, glide * random.normal(), dull)
                _add_note(sound[int(start * SAMPLE_RATE) :], bank[row], 2 ** (shift / 12), force**2, *shape)
        return sound

    def _room(self) -> Floats:
        seconds = between(self._random, 0.3, 2.5)
        time = np.arange(2 * SAMPLE_RATE) / SAMPLE_RATE
        echoes = self._random.normal(size=len(time)) * np.exp(-7 * time / seconds) * (time > 0.01)
        spectrum = scipy.fft.rfft(echoes / np.linalg.norm(echoes), _FFT_SIZE)
        return np.asarray(spectrum / (1 + _HZ / between(self._random, 2000, 12000)), np.complex64)

    def _equaliser(self) -> Floats:
        random = self._random
        decibels = random.normal(0, 3.5, 10) + random.normal(0, 5) * np.linspace(-1, 1, 10)
        gains = np.interp(_HZ, 31.25 * 2.0 ** np.arange(10), 10 ** (decibels / 20))
        low, high = random.choice([20, 30, 40, 60, 100, 200]), random.choice([3500, 5000, 8000, 11000, 16000, 16000])
        return np.asarray(gains / (1 + (low / (_HZ + 1)) ** 3) * ((high - _HZ) / 500).clip(0, 1), np.float32)


def _level(sound: Floats) -> float:
    return float(np.sqrt(sound @ sound / len(sound))) + 1e-9


@njit(fastmath=True)
def _add_note(
    sound: Floats,
    sample: Floats,
    speed: float,
    gain: float,
    attack: float,
    held: float,
    release: float,
    vibrato: float,
    glide: float,
    dullness: float,
) -> None:
    held = min(held, len(sample) / speed / SAMPLE_RATE / 1.1 - release)
    place, value, block = 0.0, 0.0, 32
    for first in range(0, min(len(sound), int((held + release) * SAMPLE_RATE)) - block, block):
        time = (first + block) / SAMPLE_RATE
        level = gain * min(1.0, time / attack) * min(1.0, max(0.0, (held + release - time) / release)) ** 3
        step = speed * (1 + vibrato * np.sin(35 * time) + glide / (1 + 30 * time)) if vibrato else speed
        if place + block * step + 2 > len(sample):
            break
        for k in range(first, first + block):
            whole = np.uint64(place)
            new = sample[whole] + (place - whole) * (sample[whole + np.uint64(1)] - sample[whole])
            value = dullness * value + (1 - dullness) * new
            sound[np.uint64(k)] += level * value
            place += step


def _sampled(soundfont: Path, channel: int, programs: list[int], keys: range, seconds: int) -> Floats:
    """(programs, keys, samples): mono and dry."""
    track = mido.MidiTrack()
    for program in programs:
        track.append(mido.Message("program_change", channel=channel, program=program))
        for key in keys:
            track.append(mido.Message("note_on", channel=channel, note=key, velocity=100))
            track.append(mido.Message("control_change", channel=channel, control=120, time=1000 * seconds - 20))
            track.append(mido.Message("note_off", channel=channel, note=key, time=20))
    with tempfile.TemporaryDirectory() as folder:
        midi, raw = Path(folder, "notes.mid"), Path(folder, "notes.raw")
        mido.MidiFile(type=0, ticks_per_beat=500, tracks=[track]).save(midi)
        options = ["-niq", "-R0", "-C0", f"-r{SAMPLE_RATE}", "-Ofloat", "-Traw"]
        subprocess.run(["fluidsynth", *options, "-F", raw, soundfont, midi], check=True, capture_output=True)
        stereo = np.fromfile(raw, np.float32, 2 * len(programs) * len(keys) * seconds * SAMPLE_RATE)
    return (stereo[::2] + stereo[1::2]).reshape(len(programs), len(keys), -1)
