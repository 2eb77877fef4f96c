"""What the classifiers are given: descriptions, and copies of them at other tempi (section 3.2)."""

from collections.abc import Sequence

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.progress import Progress
from mirviewer.similar.boltzmann import BoltzmannMachine
from mirviewer.similar.description import VIEWS, Description, stacked
from mirviewer.similar.labels import FAST_FROM_BPM, SLOW_UP_TO_BPM
from mirviewer.similar.space import view_scales

_TRACKED_OCTAVES = np.arange(5, 8.3, 1 / 8)
_TRACKED_WIDTH, _BORDER_WIDTH = 0.2, 0.01  # octaves


def stretched(strengths: Floats, tempi: Doubles, factor: float) -> Floats:
    """Along the last axis, as if the music were played `factor` times as fast."""
    weights = np.array([np.interp(tempi / factor, tempi, unit) for unit in np.eye(len(tempi))], np.float32)
    moved: Floats = strengths @ weights
    return moved


class RhythmCode:
    """A Boltzmann machine trained on these rhythms. Its codes of them have variances that sum to 1."""

    def __init__(self, descriptions: Sequence[Description], progress: Progress, seed: int) -> None:
        rhythms = stacked(descriptions, "rhythm")
        self._scales = view_scales(rhythms - rhythms.mean(axis=0))
        self._machine = BoltzmannMachine(self._scales * rhythms, progress, seed=seed)
        self._spread = max(float(self._machine.codes(self._scales * rhythms).var(axis=0).sum()) ** 0.5, 1e-6)

    def of(self, rhythms: Floats) -> Floats:
        codes: Floats = self._machine.codes(self._scales * rhythms) / self._spread
        return codes


class Inputs:
    """Puts descriptions on the scales of the `examples`. The rhythm, or its `code`, weighs 1; beside it can stand
    the timbre, the beat tracker's tempo, and the speed class of that tempo."""

    def __init__(
        self,
        examples: Sequence[Description],
        code: RhythmCode | None = None,
        *,
        timbre: float = 0,
        tempo: float = 0,
        speed: float = 0,
    ) -> None:
        rhythms, timbres = stacked(examples, "rhythm"), stacked(examples, "timbre")
        self._rhythm_scales = view_scales(rhythms - rhythms.mean(axis=0))
        self._timbre_scales = timbre / timbres.shape[1] ** 0.5 / np.maximum(timbres.std(axis=0), 1e-3)
        self._code, self._tempo, self._speed = code, tempo, speed

    def of(self, descriptions: Sequence[Description], factor: float = 1) -> Floats:
        rhythms = stacked(descriptions, "rhythm")
        for view in VIEWS if factor != 1 else ():
            rows = rhythms[:, view.place].reshape(len(rhythms), view.rows, -1)
            rhythms[:, view.place] = stretched(rows, view.tempi, factor).reshape(len(rhythms), -1)
        octaves = np.log2([factor * (each.bpm or 1) for each in descriptions])[:, None]
        parts = (
            self._code.of(rhythms) if self._code else self._rhythm_scales * rhythms,
            self._timbre_scales * stacked(descriptions, "timbre"),
            self._tempo * np.exp(-0.5 * ((octaves - _TRACKED_OCTAVES) / _TRACKED_WIDTH).clip(-6, 6) ** 2),
            self._speed * np.tanh((octaves - np.log2([SLOW_UP_TO_BPM, FAST_FROM_BPM])) / _BORDER_WIDTH),
        )
        return np.hstack(parts, dtype=np.float32)
