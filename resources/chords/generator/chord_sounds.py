"""Parts as sound: played by FluidSynth, by random additive instruments, or by a model of the voice."""

import subprocess
import tempfile
from pathlib import Path

import mido
import numpy as np
import soxr
from chord_pieces import SECONDS, Note, pick
from scipy.signal import lfilter

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.notes import pitch_to_hz
from mirviewer.features.pitch import SAMPLE_RATE

LENGTH = SECONDS * SAMPLE_RATE
DRUM_CHANNEL = 9
Part = tuple[int, int, list[Note]]  # channel, program, notes

_TIMES = np.arange(LENGTH) / SAMPLE_RATE
_TONE_SECONDS = 3


def sampled(stems: list[list[Part]], soundfont: Path) -> list[Floats]:
    events = []
    for place, parts in enumerate(stems):
        offset = place * SECONDS
        for channel, program, notes in parts:
            events.append((offset + 0.0, mido.Message("program_change", channel=channel, program=program)))
            for start, end, pitch, velocity in notes:
                events.append((offset + start, mido.Message("note_on", channel=channel, note=pitch, velocity=velocity)))
                events.append((offset + end, mido.Message("note_off", channel=channel, note=pitch)))
            events.append((offset + SECONDS - 0.02, mido.Message("control_change", channel=channel, control=120)))
    track, previous = mido.MidiTrack(), 0
    for seconds, message in sorted(events, key=lambda event: event[0]):
        message.time, previous = round(1000 * seconds) - previous, round(1000 * seconds)
        track.append(message)
    with tempfile.TemporaryDirectory() as folder:
        midi, raw = Path(folder, "parts.mid"), Path(folder, "parts.raw")
        mido.MidiFile(type=0, ticks_per_beat=500, tracks=[track]).save(midi)
        options = ["-niq", "-R0", "-C0", f"-r{2 * SAMPLE_RATE}", "-Ofloat", "-Traw", "-osynth.polyphony=48"]
        subprocess.run(["fluidsynth", *options, "-F", raw, soundfont, midi], check=True, capture_output=True)
        with raw.open("rb") as file:
            stereo = (np.fromfile(file, np.float32, 4 * LENGTH) for _ in stems)
            sounds = [soxr.resample(each[::2] + each[1::2], 2, 1, "LQ") for each in stereo]
    return [np.pad(each, (0, LENGTH - len(each))) for each in sounds]


def additive(notes: list[Note], random: np.random.Generator) -> Floats:
    """An instrument with random overtones, decay, vibrato and tuning, and sometimes overdrive."""
    times, numbers = _TIMES[: _TONE_SECONDS * SAMPLE_RATE].astype(np.float32), np.arange(1, 13)
    partials = numbers ** -random.uniform(0.3, 2) * random.lognormal(0, 0.7, len(numbers))
    envelope = np.exp(-times * pick(random, (0, 0, 0.8, 2, 4))) * (times / pick(random, (0.005, 0.03, 0.1))).clip(max=1)
    vibrato, sound, tones = pick(random, (0, 0, 0.005, 0.014)), np.zeros(LENGTH, np.float32), {}
    for pitch in {note.pitch for note in notes}:
        hz, rate = float(pitch_to_hz(pitch + random.normal(0, 0.07))), random.uniform(4.5, 6.5)
        phase = 2 * np.pi * hz * times + vibrato * hz / rate * np.sin(2 * np.pi * rate * times)
        heard = numbers[numbers * hz < SAMPLE_RATE / 2]
        gains = (partials[: len(heard)] * random.lognormal(0, 0.4, len(heard))).astype(np.float32)
        tones[pitch] = envelope * (gains @ np.sin(heard[:, None].astype(np.float32) * phase))
    for start, end, pitch, velocity in notes:
        first = round(start * SAMPLE_RATE)
        tone = tones[pitch][: min(round((end - start + 0.05) * SAMPLE_RATE), LENGTH - first)]
        sound[first : first + len(tone)] += tone * (np.arange(len(tone), 0, -1) / 500).clip(max=1) * velocity**2
    return np.tanh(sound / (sound.std() + 1e-9) * random.uniform(0.5, 3)) if random.random() < 0.2 else sound


def sung(notes: list[Note], random: np.random.Generator) -> Floats:
    """With scoops, slides and vibrato."""
    pitches, loudness = np.full(LENGTH, 60.0), np.zeros(LENGTH)
    octave = pick(random, (0, -12, -12))
    for start, end, pitch, _ in notes:
        first = round(start * SAMPLE_RATE)
        pitches[first : first + 2 * SAMPLE_RATE] = pitch + octave + random.normal(0, 0.18)
        pitches[first : first + 700] -= pick(random, (0, 0, 1, 2))
        loudness[first : round(end * SAMPLE_RATE)] = random.uniform(0.5, 1)
    vibrato = random.uniform(0.05, 0.9) * np.sin(2 * np.pi * random.uniform(4.8, 6.8) * _TIMES)
    return _voiced(_lagging(pitches - 60, random.uniform(0.015, 0.06)) + 60 + vibrato, loudness, random)


def spoken(random: np.random.Generator) -> Floats:
    """Syllables on a gliding pitch, lively or almost level, with pauses."""
    edges = np.cumsum(random.uniform(0.06, 0.3, 12 * SECONDS))
    melody = random.uniform(40, 60) + random.normal(0, pick(random, (0.4, 1, 2, 3.5)), len(edges))
    melody -= edges % random.uniform(1.5, 4) * random.uniform(0, 1.5)
    levels = random.uniform(0.3, 1, len(edges)) * (random.random(len(edges)) < random.uniform(0.6, 0.95))
    return _voiced(np.interp(_TIMES, edges, melody), levels[np.searchsorted(edges, _TIMES)], random)


def humming(hz: float, random: np.random.Generator) -> Floats:
    mains = sum(random.lognormal() / number * np.sin(2 * np.pi * number * hz * _TIMES) for number in range(1, 8))
    return np.asarray(mains + 0.3 * random.standard_normal(LENGTH), np.float32)


def drumming(random: np.random.Generator) -> list[Note]:
    step, notes = random.uniform(0.08, 0.25), []
    keys = [pick(random, (35, 36)), pick(random, (38, 40, 37, 39)), pick(random, (42, 42, 46, 51, 53, 54))]
    for key in [*keys, *random.integers(41, 71, random.integers(4))]:
        pattern = random.random(16) < random.uniform(0.1, 0.5)
        force = random.integers(60, 120)
        for place in range(1, int((SECONDS - 0.5) / step)):
            if pattern[place % 16] != (random.random() < 0.04):
                notes.append(Note(place * step, place * step + 0.07, int(key), int(force + random.integers(-20, 8))))
    return notes


def _voiced(pitches: Doubles, loudness: Doubles, random: np.random.Generator) -> Floats:
    hz = pitch_to_hz(pitches)
    phase = (np.cumsum(hz) / SAMPLE_RATE % 1 * np.pi + 1e-4).astype(np.float32)
    count = (2 * (0.45 * SAMPLE_RATE // hz) + 1).astype(np.float32)
    pulses = np.sin(count * phase) / np.sin(phase) - 1  # all overtones up to the highest, equally strong
    breath = random.uniform(0.05, 1) * random.standard_normal(LENGTH)
    source = _lagging(pulses + breath, random.uniform(2e-4, 2e-3)) * _lagging(loudness, 0.02)
    syllables = []
    for part in np.array_split(source, int(SECONDS * random.uniform(2, 6))):
        for low, high in ((280, 850), (850, 2300), (2400, 3200)):
            pole = 0.96 * np.exp(2j * np.pi * random.uniform(low, high) / SAMPLE_RATE)
            part = lfilter([abs(1 - pole) ** 2], [1, -2 * pole.real, abs(pole) ** 2], part)
        syllables.append(part)
    return np.concatenate(syllables, dtype=np.float32)


def _lagging(values: Doubles, seconds: float) -> Doubles:
    kept = np.exp(-1 / (seconds * SAMPLE_RATE))
    return np.asarray(lfilter([1 - kept], [1, -kept], values))
