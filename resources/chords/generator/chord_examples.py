"""Pitch energies of separate parts, which are mixed anew each time that they are shown to the network."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from chord_pieces import SECONDS, Composer, Note, Piece, pick
from chord_sounds import DRUM_CHANNEL, LENGTH, Part, additive, drumming, humming, sampled, spoken, sung
from scipy.signal import fftconvolve, lfilter

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Floats, Integers
from mirviewer.features.pitch import FRAME_RATE, SAMPLE_RATE, FinePitch, pitch_energies
from mirviewer.harmony.chords import CHORDS, NO_CHORD, Chord
from mirviewer.harmony.network import levels

FRAMES = SECONDS * FRAME_RATE
UNKNOWN = -100  # which the loss leaves out

# General MIDI's programs.
_CHORDAL = (*[0] * 8, 1, 2, 4, 5, 6, 16, 18, 19, 21, 24, 25, 25, 26, 27, 29, 30, 46, 48, 48, 49, 52, 56, 60, 71, 73, 89)
_MELODIC = (0, 0, 0, 11, 22, 26, 30, 40, 40, 42, 48, 53, 56, 65, 66, 68, 71, 73, 80, 81)
_BASSES = (32, 33, 34, 35, 38, 39, 42, 43, 58, 70)
_KITS = (0, 8, 16, 24, 25, 32, 40, 48)


@dataclass
class Example:
    band: Floats  # (88, frames)
    tune: Floats
    chords: Integers
    basses: Integers
    notes: Floats  # (frames, 12)


@dataclass
class Material:
    examples: list[Example]
    drums: list[Floats]
    speech: list[Floats]
    noise: list[Floats]


def make_material(soundfonts: list[Path], count: int, random: np.random.Generator) -> Material:
    """Of `count` pieces for each soundfont, and as many for the additive instruments."""
    examples, drums = [], []
    for soundfont in soundfonts:
        pieces = [Composer(random).compose() for _ in range(count)]
        stems = [_scored(piece, random) for piece in pieces]
        stems += [[(DRUM_CHANNEL, pick(random, _KITS), drumming(random))] for _ in range(count // 6 + 1)]
        sounds = sampled(stems, soundfont)
        examples += [_example(piece, sound, random) for piece, sound in zip(pieces, sounds, strict=False)]
        drums += [_energies(sound, random) for sound in sounds[count:]]
    for piece in (Composer(random).compose() for _ in range(count)):
        sound = sum(
            _unit(additive(part, random)) * random.uniform(0.5, 1) for part in (piece.accompaniment, piece.bass)
        )
        examples.append(_example(piece, np.asarray(sound), random))
    speech = [_energies(spoken(random), random) for _ in range(count // 4 + 1)]
    noise = [_energies(random.standard_normal(LENGTH, np.float32), random) for _ in range(10)]
    noise += [_energies(humming(hz, random), random) for hz in (50, 60, 50, 60)]
    return Material(examples, drums, speech, noise)


def mixed(material: Material, random: np.random.Generator) -> tuple[Floats, Integers, Integers, Floats]:
    """Levels, chords, basses and notes of one mix. Energies of independent parts add up."""

    def some(stems: list[Floats], low: float, high: float) -> Floats:
        moved = np.roll(pick(random, stems), random.integers(FRAMES), axis=1)
        return _coloured(moved[np.clip(np.arange(88) + random.integers(-4, 5), 0, 87)], random, low, high)

    example = pick(random, material.examples)
    energies = some(material.noise, -60, -8)
    chords, basses, notes = example.chords, example.basses, example.notes
    if random.random() < 0.1:
        chords, basses, notes = np.full(FRAMES, NO_CHORD), np.full(FRAMES, UNKNOWN), np.zeros_like(notes)
        energies += some(pick(random, (material.drums, material.speech, material.noise), (4, 4, 1)), 0, 0)
    else:
        energies += _coloured(example.band, random, 0, 0) + _coloured(example.tune, random, -12, 6)
        for stems, chance, loudest in ((material.drums, 0.45, 6), (material.speech, 0.1, 2)):
            energies += some(stems, -14, loudest) if random.random() < chance else 0
    if random.random() < 0.4:
        kept = random.uniform(0.2, 0.7)
        energies += random.uniform(0.1, 1) * lfilter([0, 1 - kept], [1, -kept], energies)
    if random.random() < 0.15:  # an old disc or a small loudspeaker has no bass
        energies *= 10 ** ((np.arange(88)[:, None] - random.integers(20, 38)).clip(max=0) * 0.15)
    energies *= np.exp(random.uniform(0, 0.4) * random.standard_normal(energies.shape, np.float32))
    return levels(energies), chords, basses, notes


def _scored(piece: Piece, random: np.random.Generator) -> list[Part]:
    """A piece for one instrument has its tune in the same stem."""
    program = pick(random, _CHORDAL)
    if random.random() < 0.5:
        piece.accompaniment, piece.tune = piece.accompaniment + piece.tune, []
        return [(0, program, piece.accompaniment), (1, program, piece.bass)]
    parts = [(0, program, piece.accompaniment), (1, pick(random, _BASSES), piece.bass)]
    if random.random() < 0.6:
        parts.append((2, pick(random, _MELODIC), piece.tune))
    return parts


def _example(piece: Piece, band: Floats, random: np.random.Generator) -> Example:
    tune = sung(piece.tune, random) if piece.is_popular and random.random() < 0.8 else additive(piece.tune, random)
    chords, basses, notes = np.full(FRAMES, NO_CHORD), np.full(FRAMES, UNKNOWN), np.zeros((FRAMES, 12), np.float32)
    for start, end, chord in piece.chords:
        if chord:
            chords[_frames(start, end)] = CHORDS.index(Chord(chord.root, chord.quality))
            basses[_frames(start, end)] = chord.bass
            chords[_frames(end, end + 0.8)] = UNKNOWN  # it may ring on
    played: list[Note] = piece.accompaniment + piece.bass + piece.tune
    for note in played:
        notes[_frames(note.start, note.end + 0.05), note.pitch % 12] = 1
    return Example(_energies(band, random), _energies(tune, random), chords, basses, notes)


def _frames(start: float, end: float) -> slice:
    return slice(int(np.ceil(start * FRAME_RATE)), int(np.ceil(end * FRAME_RATE)))


def _energies(sound: Floats, random: np.random.Generator) -> Floats:
    if random.random() < 0.4:
        tail = np.linspace(0, 7, int(random.uniform(0.4, 2) * SAMPLE_RATE), dtype=np.float32)
        room = np.exp(-tail) * random.standard_normal(len(tail), np.float32)
        sound = _unit(sound) + random.uniform(0.2, 1) * _unit(fftconvolve(sound, room)[:LENGTH])
    excerpt = Excerpt(np.pad(_unit(sound), SAMPLE_RATE), SAMPLE_RATE, 0, SECONDS)
    return pitch_energies(FinePitch([excerpt]), 440 + int(random.integers(-3, 4))).values


def _coloured(energies: Floats, random: np.random.Generator, low: float, high: float) -> Floats:
    """Through a random equaliser, at a level between `low` and `high` decibels."""
    decibels = np.interp(np.arange(88), np.linspace(0, 87, 7), random.normal(0, 4, 7))
    shaped = energies * (10 ** (decibels[:, None] / 10)).astype(np.float32)
    return np.asarray(shaped * (10 ** (random.uniform(low, high) / 10) / (shaped.mean() + 1e-12)))


def _unit(sound: Floats) -> Floats:
    return np.asarray(sound / (sound.std() + 1e-12), np.float32)
