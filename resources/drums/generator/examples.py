"""The strokes of random mixes as the network sees them, and what it should answer."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from mixes import SECONDS, Mix, Studio
from modelled import Modeller
from numpy.typing import NDArray
from sampled import drum_bank, pitched_parts
from tqdm import trange

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.groove.network import HEARD
from mirviewer.rhythm.groove.strokes import SAMPLE_RATE, find_strokes, stroke_features

_TOLERANCE_SECONDS = 0.035
_MODELLED_VARIANTS, _SINGERS = 300, 100
# Whether there are drums and a band, in turn.
BANDS = ((True, False), (True, True), (False, True), (True, True), (True, False), (True, True), (False, True))
SOLOISTS = ((False, True), (False, True), (True, True))


@dataclass(frozen=True, eq=False)
class Example:
    times: Doubles
    features: NDArray[np.float16]  # (strokes, features)
    answers: Floats  # (strokes, HEARD)


def studios(soundfonts: list[Path], samples: Path) -> tuple[Studio, Studio]:
    """One for bands and one for soloists."""
    random, sampled = np.random.default_rng(1), drum_bank(soundfonts, samples)
    modeller = Modeller(random)
    modelled = {sound: [[modeller.make(sound)] for _ in range(_MODELLED_VARIANTS)] for sound in modeller.sounds}
    banks, singers = [sampled, sampled, modelled], [modeller.singer() for _ in range(_SINGERS)]
    return (
        Studio(banks, pitched_parts(soundfonts), singers, random),
        Studio(banks, pitched_parts(soundfonts, solo=True), [], np.random.default_rng(2)),
    )


def make_examples(studio: Studio, line_ups: tuple[tuple[bool, bool], ...], count: int) -> list[Example]:
    in_turn = (line_ups[number % len(line_ups)] for number in trange(count, desc="Mixing", disable=None))
    return [example for drums, band in in_turn if (example := _example(studio.mix(drums=drums, band=band)))]


def _example(mix: Mix) -> Example | None:
    """Each hit belongs to the stroke nearest to it."""
    strokes = find_strokes(Excerpt(np.pad(mix.samples, MARGIN_SECONDS * SAMPLE_RATE), SAMPLE_RATE, 0, SECONDS))
    if not len(strokes.times):
        return None
    answers = np.zeros((len(strokes.times), len(HEARD)), np.float32)
    for column, instrument in enumerate(HEARD):
        distances = np.abs(strokes.times[:, None] - mix.hits.get(instrument, np.zeros(0)))
        answers[distances.argmin(axis=0)[distances.min(axis=0) < _TOLERANCE_SECONDS], column] = 1
    return Example(strokes.times, stroke_features(strokes).astype(np.float16), answers)
