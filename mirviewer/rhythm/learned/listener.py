"""What the networks make of one recording: where beats are likely, how they group into bars, and how sure that is."""

from functools import lru_cache

import numpy as np
from scipy.special import expit, log_expit

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.learned.bars import count_bars
from mirviewer.rhythm.learned.odds import BeatOdds, beat_odds, frame_odds
from mirviewer.rhythm.pulse.cues import Cues

# By beats per bar, its price for each beat. Four also explains music in two, and is the commoner way to write it.
METERS = {2: 0.3, 3: 0.05, 4: 0.0}

_TRUST = 0.25  # in each answer, as those for neighbouring beats repeat each other
# Slope and offset of the logistic curves that turn a score into the share of such answers that are right.
_TEMPO_CURVE, _METER_CURVE, _BAR_LINE_CURVE = (6, -3.6), (6, -3), (5.8, -3.4)


class Listener:
    """Its methods take at least two beats."""

    def __init__(self, cues: Cues, progress: Progress = no_progress) -> None:
        frames = frame_odds(cues, progress)
        self.beat_log_odds = frames[0]
        self._odds_by_bytes = lru_cache(4)(lambda data: beat_odds(cues, frames, np.frombuffer(data)))

    def bars(self, beats: Doubles, beats_per_bar: int | None) -> tuple[Doubles, Doubles]:
        """The downbeats and their confidences. Without `beats_per_bar`, the meter may change."""
        odds, (_, places, chances) = self._odds(beats), self._count(beats, beats_per_bar)
        scores = (chances + expit(odds.downbeat) + expit(odds.downbeat_by_frame)) / 3
        return beats[places == 0], _calibrated(scores[places == 0], _BAR_LINE_CURVE)

    def meter(self, beats: Doubles) -> tuple[int, tuple[int, ...], float]:
        """The prevailing beats per bar, its alternatives and its confidence."""
        best = int(np.bincount(self._count(beats, None)[0]).argmax())
        scores = dict(zip(METERS, expit(self._odds(beats).meters).mean(axis=1), strict=True))
        second = max(scores.keys() - {best}, key=lambda length: scores[length])
        others = (3, 2) if (best, second) == (4, 3) else (second,)
        return best, others, float(_calibrated(scores[best], _METER_CURVE))

    def tempo_confidence(self, beats: Doubles, clarity: float) -> float:
        """From how far the pulse stands out from chance, and whether the beats seem to be on the right level."""
        odds = self._odds(beats)
        on_level = np.mean(expit(-odds.too_fast) * expit(-odds.too_slow))
        return float(_calibrated(1 - 1 / max(clarity, 1) + on_level / 3, _TEMPO_CURVE))

    def _odds(self, beats: Doubles) -> BeatOdds:
        return self._odds_by_bytes(beats.tobytes())

    def _count(self, beats: Doubles, beats_per_bar: int | None) -> tuple[Integers, Integers, Doubles]:
        odds = self._odds(beats)
        evidence = _TRUST * (odds.downbeat + odds.downbeat_by_frame - log_expit(odds.beat))
        if beats_per_bar:
            return count_bars(evidence, {beats_per_bar: np.zeros(len(beats))})
        meters = zip(METERS.items(), log_expit(odds.meters), strict=True)
        return count_bars(evidence, {length: _TRUST * own - price for (length, price), own in meters})


def _calibrated(scores: Doubles, curve: tuple[float, float]) -> Doubles:
    return np.asarray(expit(curve[0] * scores + curve[1]))
