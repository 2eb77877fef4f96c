"""The default drum detector: one small neural network judges each stroke by its sound, another by its context.

`resources/drums/generator/train.py` trains both on synthetic mixes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.resources import RESOURCES
from mirviewer.rhythm.groove.context import context_features
from mirviewer.rhythm.groove.kit import INSTRUMENTS, Drums, DrumSound
from mirviewer.rhythm.groove.strokes import BAND_HZ, Strokes, find_strokes, stroke_features
from mirviewer.rhythm.steadiness import is_steady

# In the order of the networks' answers, with the register in which each one's strength is least covered by the others.
_REGISTERS_HZ = {
    "kick": (0, 110),
    "snare": (170, 3000),
    "hihat": (7000, 16000),
    "cymbal": (3000, 16000),
    "tom": (70, 400),
}
HEARD = tuple(_REGISTERS_HZ)

_SHORT_EXCERPT_SECONDS = 10
_LEAST_CHANCES = np.array([0.5 if name == "snare" else 0.4 for name in HEARD])  # a false snare spoils the backbeat
_SURE_OF_HIT = 0.8
_SHEEN_HZ, _LEAST_SHEEN = 9000, 0.01
_SURE_OF_DRUMS, _DRUMS_GO_ON = 0.85, 0.3
_FEWEST_SURE_HITS, _FEWEST_HITS = 6, 2


@dataclass(frozen=True, eq=False)
class Verdicts:
    times: Doubles
    chances: Floats  # (strokes, HEARD), and last the chance that drums play around the stroke at all
    rises: Floats  # (strokes, bands)


def drums_by_network(excerpts: Iterable[Excerpt]) -> Drums:
    parts = []
    previous: Strokes | None = None
    for excerpt in excerpts:
        if not is_steady(excerpt) and len((strokes := find_strokes(excerpt)).times):
            parts.append(judge(strokes, previous if excerpt.end - excerpt.start < _SHORT_EXCERPT_SECONDS else None))
            previous = strokes
    return drums_of(parts)


def judge(strokes: Strokes, before: Strokes | None = None) -> Verdicts:
    """Strokes that are too few to be judged alone get those `before` them as context."""
    both = strokes.after(before) if before else strokes
    features = stroke_features(both)
    revised = chances(context_features(both.times, features, chances(features, _layers("sound"))), _layers("context"))
    return Verdicts(strokes.times, revised[-len(strokes.times) :], strokes.rises[:, 0].copy())


def chances(values: Floats, layers: Sequence[Floats]) -> Floats:
    """`layers` are the weights and biases of a perceptron with rectified hidden units and logistic answers."""
    for weights, biases in zip(layers[:-2:2], layers[1:-2:2], strict=True):
        values = (values @ weights + biases).clip(min=0)
    return np.asarray(0.5 + 0.5 * np.tanh((values @ layers[-2] + layers[-1]) / 2), np.float32)


def drums_of(parts: Sequence[Verdicts]) -> Drums:
    if not parts:
        return Drums()
    times, found, rises = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("times", "chances", "rises")
    )
    is_hit = found[:, :-1] > _LEAST_CHANCES
    is_hit &= _while_drums_play(found, rises)[:, None]
    sources = {
        name: _source(name, times[hits], rises[hits], is_hit[hits].sum(axis=1))
        for name, hits in zip(HEARD, is_hit.T, strict=True)
        if hits.sum() >= _FEWEST_HITS
    }
    return Drums(tuple(sources[name] for name in INSTRUMENTS if name in sources))


def _while_drums_play(found: Floats, rises: Floats) -> NDArray[np.bool_]:
    """A stretch in which there may be drums counts as a whole if it has enough hits of which there is little doubt."""
    kick, snare, hihat, cymbal, _, any_drums = found.T
    # Where the top octave is cut off, a piano's hammers pass for a hi-hat.
    has_sheen = rises[:, BAND_HZ > _SHEEN_HZ].max(axis=1) > _LEAST_SHEEN * rises.max(axis=1)
    is_clear = (np.maximum(kick, snare) > _SURE_OF_HIT) | ((hihat + cymbal > _SURE_OF_HIT) & has_sheen)
    may_play = any_drums > _DRUMS_GO_ON
    stretches = np.cumsum(~may_play)
    sure_hits = np.bincount(stretches, is_clear & (any_drums > _SURE_OF_DRUMS))
    return np.asarray(may_play & (sure_hits[stretches] >= _FEWEST_SURE_HITS))


def _source(name: str, times: Doubles, rises: Floats, players: NDArray[np.int64]) -> DrumSound:
    """`players` says how many instruments strike at each time; the spectrum is taken where they are fewest."""
    low, high = _REGISTERS_HZ[name]
    gains = rises[:, (low <= BAND_HZ) & (high >= BAND_HZ)].sum(axis=1)
    spectrum = np.median(rises[players <= np.percentile(players, 15)], axis=0)
    strengths = (gains / (np.percentile(gains, 90) + 1e-12)).clip(max=1)
    return DrumSound(name, name, times, strengths, BAND_HZ, spectrum / (spectrum.max() + 1e-12))


@cache
def _layers(name: str) -> list[Floats]:
    with np.load(RESOURCES / "drums" / f"{name}.npz") as stored:
        return [stored[key].astype(np.float32) for key in stored.files]
