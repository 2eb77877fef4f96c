"""What the networks make of one recording: where beats are likely, how they group into bars, and how sure that is."""

import json
from functools import cache, lru_cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit, log_expit

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.resources import RESOURCES
from mirviewer.rhythm.learned.bars import count_bars
from mirviewer.rhythm.learned.odds import BeatOdds, beat_odds, frame_odds
from mirviewer.rhythm.pulse.cues import Cues

Answer: TypeAlias = Literal["tempo", "meter", "bar line"]

CONFIDENCES_FILE = RESOURCES / "beats" / "confidences.json"
# By beats per bar, its price for each beat. Four also explains music in two, and is the commoner way to write it.
METERS = {2: 0.35, 3: 0.05, 4: 0.0}

_TRUST = 0.2  # in each answer, as those for neighbouring beats repeat each other
_NEARBY_BEATS = 17
_KEPT_BAR_LINES = 0.9  # real music goes against its bar lines more often than the renderings do


class Signs(NamedTuple):
    """What speaks for an answer, with a column for each sign."""

    of: Answer
    values: Doubles

    @property
    def confidence(self) -> Doubles:
        offset, *weights = _curves()[self.of]
        return np.asarray(expit(offset + self.values @ weights) * (_KEPT_BAR_LINES if self.of == "bar line" else 1))


class Listener:
    """Its methods take at least two beats."""

    def __init__(self, cues: Cues, progress: Progress = no_progress) -> None:
        frames = frame_odds(cues, progress)
        self.beat_log_odds = frames[0]
        self._odds_by_bytes = lru_cache(4)(lambda data: beat_odds(cues, frames, np.frombuffer(data)))

    def bars(self, beats: Doubles, beats_per_bar: int | None) -> tuple[Doubles, Signs]:
        """The downbeats. Without `beats_per_bar`, the meter may change."""
        odds, (_, places, chances) = self._odds(beats), self._count(beats, beats_per_bar)
        nearby = uniform_filter1d(self._signs_of_beats(beats), _NEARBY_BEATS, axis=0)
        signs = np.column_stack([chances, expit(odds.downbeat), expit(odds.downbeat_by_frame), nearby])
        return beats[places == 0], Signs("bar line", signs[places == 0])

    def meter(self, beats: Doubles) -> tuple[int, tuple[int, ...], Signs]:
        """The prevailing beats per bar, and its alternatives."""
        best = int(np.bincount(self._count(beats, None)[0]).argmax())
        scores = dict(zip(METERS, expit(self._odds(beats).meters).mean(axis=1), strict=True))
        second = max(scores.keys() - {best}, key=lambda length: scores[length])
        others = (3, 2) if (best, second) == (4, 3) else (second,)
        return best, others, Signs("meter", np.append(scores[best], self._signs_of_beats(beats).mean(axis=0)))

    def tempo(self, beats: Doubles, clarity: float) -> Signs:
        """`clarity` is how far the pulse stands out from chance."""
        return Signs("tempo", np.append(1 - 1 / max(clarity, 1), self._signs_of_beats(beats).mean(axis=0)))

    def _signs_of_beats(self, beats: Doubles) -> Doubles:
        """For each, the chances that it is a beat, and that the count is on the right level."""
        odds = self._odds(beats)
        return np.column_stack([expit(odds.beat), expit(-odds.too_fast) * expit(-odds.too_slow)])

    def _odds(self, beats: Doubles) -> BeatOdds:
        return self._odds_by_bytes(beats.tobytes())

    def _count(self, beats: Doubles, beats_per_bar: int | None) -> tuple[Integers, Integers, Doubles]:
        odds = self._odds(beats)
        evidence = _TRUST * (odds.downbeat + odds.downbeat_by_frame - log_expit(odds.beat))
        if beats_per_bar:
            return count_bars(evidence, {beats_per_bar: np.zeros(len(beats))})
        meters = zip(METERS.items(), log_expit(odds.meters), strict=True)
        return count_bars(evidence, {length: _TRUST * own - price for (length, price), own in meters})


@cache
def _curves() -> dict[Answer, list[float]]:
    """The offset and the weights of each logistic curve."""
    return dict(json.loads(CONFIDENCES_FILE.read_bytes()))
