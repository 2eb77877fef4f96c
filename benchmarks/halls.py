"""A harder copy of a folder for `benchmarks.retrieval`: with vibrato, the reverberation of a hall, and rumble."""

import argparse
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import fftconvolve, lfilter

from mirviewer.common.arrays import Doubles

_SHARE_PER_CENT = 2 ** (1 / 1200) - 1


def with_vibrato(samples: Doubles, rate: int, random: np.random.Generator) -> Doubles:
    """Two players, each with their own."""
    times, players = np.arange(len(samples)) / rate, []
    for slowest in (5, 6):
        cents, speed = random.uniform(15, 35), 2 * np.pi * random.uniform(slowest, slowest + 1)
        delays = cents * _SHARE_PER_CENT / speed * np.sin(speed * times + random.uniform(0, 6))
        players.append(np.interp(times + delays, times, samples))
    return np.asarray(np.sum(players, axis=0))


def in_hall(samples: Doubles, rate: int, random: np.random.Generator) -> Doubles:
    length = int(random.uniform(1.5, 3) * rate)
    response = random.standard_normal(length) * np.logspace(0, -3, length)
    response *= random.uniform(1, 2) / np.linalg.norm(response)
    response[0] += 1
    heard = fftconvolve(samples, response)[: len(samples)]
    rumble = lfilter([1], [1, -0.9], random.standard_normal(len(heard)))
    return np.asarray(heard + rumble / rumble.std() * heard.std() * 10 ** (-random.uniform(25, 40) / 20))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of MP3 files; those named piano get no vibrato")
    parser.add_argument("out", type=Path)
    options, random = parser.parse_args(), np.random.default_rng(2)
    for file in sorted(options.folder.rglob("*.mp3")):
        channels, rate = soundfile.read(file, always_2d=True)
        samples = channels.mean(axis=1)
        samples = in_hall(samples if file.stem == "piano" else with_vibrato(samples, rate, random), rate, random)
        copy = options.out / file.relative_to(options.folder).with_suffix(".flac")
        copy.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(copy, 0.8 * samples / np.abs(samples).max(), rate)
    for table in ("queries.csv", "relevant.csv"):
        (options.out / table).write_text((options.folder / table).read_text().replace(".mp3", ".flac"))


if __name__ == "__main__":
    main()
