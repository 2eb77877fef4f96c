"""Single drum hits and pitched parts, played by FluidSynth or read from sample folders."""

import subprocess
import tempfile
from collections import defaultdict
from itertools import product
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr

from mirviewer.common.arrays import Floats
from mirviewer.rhythm.groove.strokes import SAMPLE_RATE

# For each sound its variants, and for each variant its hits from soft to hard.
Bank = dict[str, list[list[Floats]]]

STEP_SECONDS, PART_STEPS = 0.125, 96

_HIT_SECONDS = 1.5
_KITS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 17, 18, 19, 24, 25, 32, 33, 34, 35, 36, 40, 41)
_KEYS = {
    "kick": (35, 36),
    "snare": (38, 40),
    "clap": (39,),
    "closed": (42,),
    "pedal": (44,),
    "open": (46,),
    "ride": (51, 59),
    "bell": (53,),
    "crash": (49, 52, 55, 57),
    "tom": (41, 45, 48, 50),
    "conga": (60, 61, 62, 63, 64),
    "claves": (37, 56, 75, 76, 77),
    "shaker": (54, 69, 70, 82),
    "other": (67, 73, 80, 81),
}
_BRUSH_SWIRL = 40  # in the kits from 40 on
_FILES = {
    "kick": ("bd_*", "drum_bass_*", "drum_heavy_kick*", "elec_*_kick*"),
    "snare": ("sn_*", "drum_snare_*", "elec_*snare*"),
    "closed": ("drum_cymbal_closed*",),
    "pedal": ("drum_cymbal_pedal*",),
    "open": ("drum_cymbal_open*",),
    "ride": ("drum_cymbal_soft*", "drum_cymbal_hard*"),
    "crash": ("drum_splash_*",),
    "tom": ("drum_tom_*",),
    "conga": ("tabla_na*", "tabla_tas*", "tabla_te*"),
    "claves": ("drum_cowbell*", "elec_wood*"),
    "other": ("bass_*", "elec_b*", "elec_p*", "elec_tw*", "guit_*", "ambi_choir*", "ambi_piano*", "perc_bell*"),
}
# General MIDI's programs up to the percussive ones, with pianos and guitars more often, and without the timpani.
_PROGRAMS = (*range(47), *range(48, 112), *[0, 1] * 8, *range(24, 40), *range(24, 40), 29, 30, 45, 52, 53, 54)
# Pianos, and the other instruments whose quick passages click most.
_SOLO_PROGRAMS = (*[0] * 14, 1, 1, 2, 3, 4, 6, 6, 8, 12, 24, 24, 25, 25, 45, 46, 105)
BASS_PROGRAMS = range(32, 40)


def drum_bank(soundfonts: list[Path], samples: Path) -> Bank:
    bank: Bank = defaultdict(list)
    for soundfont in soundfonts:
        seen = set()
        for kit in _KITS:
            keys = [(sound, key) for sound in _KEYS for key in _KEYS[sound] if not (kit >= 40 and key == _BRUSH_SWIRL)]
            events = [(0.0, mido.Message("program_change", channel=9, program=kit))]
            for place, ((_, key), velocity) in enumerate(product(keys, (45, 85, 120))):
                start = place * (_HIT_SECONDS + 0.1)
                events.append((start + 0.01, mido.Message("note_on", channel=9, note=key, velocity=velocity)))
                events.append((start + _HIT_SECONDS, mido.Message("control_change", channel=9, control=120)))
            hits = _played(events, soundfont, round((_HIT_SECONDS + 0.1) * SAMPLE_RATE), 3 * len(keys))
            for (sound, _), layers in zip(keys, hits.reshape(len(keys), 3, -1), strict=True):
                energy = f"{np.square(layers[2]).sum():.2g}"  # most kits share most of their sounds
                if layers.any(axis=1).all() and (sound, energy) not in seen:
                    seen.add((sound, energy))
                    bank[sound].append([trimmed(layer) for layer in layers])
    for sound, patterns in _FILES.items():
        bank[sound] += [[read_hit(path)] for pattern in patterns for path in sorted(samples.glob(pattern))]
    return dict(bank)


def pitched_parts(soundfonts: list[Path], *, solo: bool = False) -> list[tuple[int, Floats]]:
    """Random parts of `PART_STEPS` semiquavers, with their programs."""
    parts: list[tuple[int, Floats]] = []
    random = np.random.default_rng(0)
    programs, compose = (_SOLO_PROGRAMS, _passagework) if solo else (_PROGRAMS, _notes)
    for soundfont in soundfonts:
        events, seconds = [], PART_STEPS * STEP_SECONDS
        for place, program in enumerate(programs):
            events.append((place * seconds, mido.Message("control_change", control=120)))
            events.append((place * seconds, mido.Message("program_change", program=program)))
            events += [(place * seconds + time, message) for time, message in compose(program, random)]
        parts += zip(programs, _played(events, soundfont, round(seconds * SAMPLE_RATE), len(programs)), strict=True)
    return [(program, part / part.std()) for program, part in parts if part.any()]


def read_hit(path: Path) -> Floats:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return trimmed(soxr.resample(samples.mean(axis=1), rate, SAMPLE_RATE))


def trimmed(hit: Floats) -> Floats:
    """From its attack on, with a peak of 1, and faded out."""
    first = max(0, int(np.argmax(np.abs(hit) > 0.08 * np.abs(hit).max())) - 24)
    part = hit[first:][: round((_HIT_SECONDS - 0.05) * SAMPLE_RATE)]
    faded: Floats = (part / np.abs(part).max() * np.linspace(4, 0, len(part)).clip(max=1)).astype(np.float32)
    return faded


def _notes(program: int, random: np.random.Generator) -> list[tuple[float, mido.Message]]:
    is_bass = program in BASS_PROGRAMS
    centre = random.integers(31, 43) if is_bass else random.integers(42, 80)
    voices = 1 if is_bass else random.choice([1, 1, 3, 4, 6])
    gaps = [[1, 1, 2], [2], [2, 2, 4, 1, 3], [4, 2, 6], [1, 2, 3, 4, 8]][random.integers(5)]
    strum, held = random.choice([0, 0.003, 0.008]), random.choice([0.4, 0.9, 0.97])
    events, step, root = [], 0, int(centre)
    while step < PART_STEPS - 2:
        gap = min(int(random.choice(gaps)), PART_STEPS - 1 - step)
        root = root if random.random() < 0.4 else int(centre + random.integers(-5, 8))
        velocity = int(random.integers(55, 127))
        for voice, interval in enumerate((0, 7, 16, -12, 12, 19)[: random.integers(max(1, voices - 2), voices + 1)]):
            start = step * STEP_SECONDS + voice * strum + 0.002
            events.append((start, mido.Message("note_on", note=root + interval, velocity=velocity)))
            events.append((start + held * gap * STEP_SECONDS, mido.Message("note_off", note=root + interval)))
        step += gap
    return events


def _passagework(program: int, random: np.random.Generator) -> list[tuple[float, mido.Message]]:
    """Two hands in runs, leaps and chords."""
    events, pace = [], random.choice([0.75, 1, 1, 1.5]) * STEP_SECONDS
    force = random.integers(55, 110)
    for low, high, gaps in ((58, random.integers(80, 100), [1, 1, 1, 2]), (33, 65, random.choice([1, 2, 4], 3))):
        time, pitch, held, voices = 0.0, (low + high) // 2, random.choice([0.3, 0.6, 1, 2]), random.choice([1, 1, 2, 3])
        while time < PART_STEPS * STEP_SECONDS - 1.3:
            gap, start = pace * random.choice(gaps), time + abs(random.normal(0, 0.008))
            pitch = int(np.clip(pitch + random.choice([-7, -4, -2, -1, 1, 2, 3, 9]), low, high))
            for note in (pitch, pitch - 12, pitch - 5)[: random.integers(1, voices + 1)]:
                velocity = int(np.clip(random.normal(force, 12), 20, 127))
                events.append((start, mido.Message("note_on", note=note, velocity=velocity)))
                events.append((start + min(held * gap, 1), mido.Message("note_off", note=note)))
            time += gap
    return events


def _played(events: list[tuple[float, mido.Message]], soundfont: Path, length: int, count: int) -> Floats:
    """(count, length): mono and dry."""
    track, previous = mido.MidiTrack(), 0
    for seconds, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=round(1000 * seconds) - previous))
        previous = round(1000 * seconds)
    with tempfile.TemporaryDirectory() as folder:
        midi, raw = Path(folder, "part.mid"), Path(folder, "part.raw")
        mido.MidiFile(type=0, ticks_per_beat=500, tracks=[track]).save(midi)
        options = ["-niq", "-R0", "-C0", f"-r{SAMPLE_RATE}", "-Ofloat", "-Traw", "-osynth.dynamic-sample-loading=1"]
        subprocess.run(["fluidsynth", *options, "-F", raw, soundfont, midi], check=True, capture_output=True)
        stereo = np.fromfile(raw, np.float32)[: 2 * length * count]
    mono = stereo[::2] + stereo[1::2]
    return np.pad(mono, (0, length * count - len(mono))).reshape(count, length)
