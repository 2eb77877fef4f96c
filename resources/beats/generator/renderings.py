"""Render random pieces, and write their cues and beats to a file for `train_beats.py`. It takes about six minutes.

It needs Debian's packages fluidsynth and fluid-soundfont-gm, and a folder with the archives that CREDITS.md names.
"""

import argparse
import gc
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from accompaniment import Song, read_grooves
from piece import SECONDS
from sounding import SAMPLE_RATE, Orchestra
from written import passage, read_scores

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.rhythm.pulse.cues import Cues, cues

_COUNT = 1750
# For each archive, the step between the scores that are read, and its share of the passages.
_ARCHIVES = {"lieder.zip": (3, 0.48), "quartets.zip": (1, 0.42), "orchestra.zip": (6, 0.1)}


@dataclass(frozen=True, eq=False)
class Rendering:
    cues: Cues
    beats: Doubles
    places: Integers  # of each beat in its bar, from 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--soundfont", type=Path, default=Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"))
    options = parser.parse_args()
    with options.output.open("wb") as file:
        for each in renderings(options.corpus, options.soundfont, _COUNT):
            pickle.dump((each.cues, each.beats, each.places), file)


def read_renderings(path: Path) -> Iterator[Rendering]:
    with path.open("rb") as file:
        while file.peek(1):
            yield Rendering(*pickle.load(file))


def renderings(corpus: Path, soundfont: Path, count: int) -> Iterator[Rendering]:
    """Songs and passages from scores in turn."""
    random = np.random.default_rng(0)
    orchestra, grooves = Orchestra(soundfont, random), read_grooves(corpus / "grooves.zip")
    gc.disable()  # it would go through each score's tree again and again
    archives = [read_scores(corpus / name, every) for name, (every, _) in _ARCHIVES.items()]
    gc.enable()
    for number in range(count):
        piece = Song(grooves, random).piece() if number % 2 else None
        scores = archives[random.choice(len(archives), p=[share for _, share in _ARCHIVES.values()])]
        while piece is None:
            piece = passage(scores[random.integers(len(scores))], random)
        samples, beats, places = orchestra.play(piece)
        excerpt = Excerpt(np.pad(samples, MARGIN_SECONDS * SAMPLE_RATE), SAMPLE_RATE, 0, SECONDS)
        yield Rendering(cues([excerpt]), beats, places)


if __name__ == "__main__":
    main()
