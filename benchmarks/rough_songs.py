"""Copies of songs with real drums, a sung-like line and a hall mixed in, to see whether their chords still hold.

python -m benchmarks.rough_songs SONGS DRUMS OUT

SONGS holds NAME.mp3 with NAME.chords and NAME.key, and DRUMS holds drum tracks named *_Drum.ogg.
"""

import argparse
import shutil
from pathlib import Path

import mir_eval
import numpy as np
import soundfile
import soxr
from scipy.ndimage import uniform_filter1d
from scipy.signal import fftconvolve

from mirviewer.common.arrays import Doubles

RATE = 22050


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("songs", "drums", "out"):
        parser.add_argument(name, type=Path)
    options, random = parser.parse_args(), np.random.default_rng(0)
    options.out.mkdir(parents=True, exist_ok=True)
    kits = [_read(path) for path in sorted(options.drums.glob("*_Drum.ogg"))]
    for number, path in enumerate(sorted(options.songs.glob("*.mp3"))):
        song = _read(path)
        mix = song + np.resize(kits[number % len(kits)], len(song)) + _sung(path, len(song), random)
        hall = random.standard_normal(2 * RATE) * np.exp(-np.linspace(0, 8, 2 * RATE))
        mix = _unit(mix) + 0.5 * _unit(fftconvolve(mix, hall)[: len(mix)])
        soundfile.write(options.out / f"{path.stem}.wav", mix / np.abs(mix).max(), RATE)
        for ending in (".chords", ".key"):
            shutil.copyfile(path.with_suffix(ending), options.out / f"{path.stem}{ending}")


def _sung(song: Path, length: int, random: np.random.Generator) -> Doubles:
    """As loud as the song. Six notes in ten belong to the chord, and the rest are any of the key's."""
    tonic, mode = mir_eval.key.split_key_string(song.with_suffix(".key").read_text().strip())
    scale = (tonic + 3 * (mode == "minor") + np.array([0, 2, 4, 5, 7, 9, 11])) % 12
    pitches, is_sung = np.full(length, 62.0), np.zeros(length)
    for (start, end), label in zip(*mir_eval.io.load_labeled_intervals(str(song.with_suffix(".chords"))), strict=True):
        root, notes, _ = mir_eval.chord.encode(label)
        for time in np.arange(start, end, 0.4) if root >= 0 else ():
            classes = (root + np.flatnonzero(notes)) % 12 if random.random() < 0.6 else scale
            note = slice(int(time * RATE), int((time + 0.4) * RATE))
            pitches[note], is_sung[note] = 57 + (random.choice(classes) - 57) % 12 + random.normal(0, 0.15), 1
    pitches = uniform_filter1d(pitches, RATE // 12) + 0.5 * np.sin(2 * np.pi * 5.5 * np.arange(length) / RATE)
    phase = (np.cumsum(440 * 2 ** ((pitches - 69) / 12) / RATE) % 1 * 2 * np.pi).astype(np.float32)
    voice = sum(gain * np.sin(number * phase) for number, gain in enumerate((1, 0.9, 0.7, 0.3, 0.2, 0.1, 0.2, 0.2), 1))
    return _unit(voice * uniform_filter1d(is_sung, RATE // 20))


def _read(path: Path) -> Doubles:
    samples, rate = soundfile.read(path, always_2d=True)
    return _unit(soxr.resample(samples.mean(axis=1), rate, RATE))


def _unit(sound: Doubles) -> Doubles:
    return np.asarray(sound / sound.std())


if __name__ == "__main__":
    main()
