"""Render random pieces, and write their cues and beats to a folder for `train_beats.py`.

It needs Debian's packages fluidsynth and fluid-soundfont-gm, and a folder with the archives that CREDITS.md names.
"""

import argparse
import gc
import pickle
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from accompaniment import Song, read_grooves
from piece import SECONDS
from sounding import SAMPLE_RATE, Orchestra
from written import passage, read_scores

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.rhythm.pulse.cues import Cues, cues

SHARDS, _PER_SHARD = 2, 5000  # each is rendered by a process, from its own scores
# For each archive, the step between the scores that are read, and its share of the passages.
_ARCHIVES = {"lieder.zip": (1, 0.58), "quartets.zip": (1, 0.34), "orchestra.zip": (3, 0.08)}


@dataclass(frozen=True, eq=False)
class Rendering:
    cues: Cues
    beats: Doubles
    places: Integers  # of each beat in its bar, from 0


def main() -> None:
    parser = source_arguments(__doc__)
    parser.add_argument("output", type=Path)
    options = parser.parse_args()
    options.output.mkdir(exist_ok=True)
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(_write_shard, options.corpus, options.soundfont, options.output), range(SHARDS)))


def source_arguments(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--soundfont", type=Path, default=Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"))
    return parser


def _write_shard(corpus: Path, soundfont: Path, folder: Path, shard: int) -> None:
    with (folder / f"{shard}.pickle").open("wb") as file:
        for each in renderings(corpus, soundfont, shard):
            pickle.dump((each.cues, each.beats, each.places), file)


def read_renderings(folder: Path) -> Iterator[Rendering]:
    for path in sorted(folder.glob("*.pickle")):
        with path.open("rb") as file:
            while file.peek(1):
                yield Rendering(*pickle.load(file))


def renderings(corpus: Path, soundfont: Path, shard: int) -> Iterator[Rendering]:
    """A song for every two passages from scores."""
    random = np.random.default_rng(shard)
    orchestra, grooves = Orchestra(soundfont, random), read_grooves(corpus / "grooves.zip")
    gc.disable()  # it would go through each score's tree again and again
    archives = [
        read_scores(corpus / name, slice(shard, None, every * SHARDS)) for name, (every, _) in _ARCHIVES.items()
    ]
    gc.enable()
    for number in range(_PER_SHARD):
        piece = Song(grooves, random).piece() if number % 3 == 0 else None
        scores = archives[random.choice(len(archives), p=[share for _, share in _ARCHIVES.values()])]
        while piece is None:
            piece = passage(scores[random.integers(len(scores))], random)
        samples, beats, places = orchestra.play(piece)
        excerpt = Excerpt(np.pad(samples, MARGIN_SECONDS * SAMPLE_RATE), SAMPLE_RATE, 0, SECONDS)
        yield Rendering(cues([excerpt]), beats, places)


if __name__ == "__main__":
    main()
