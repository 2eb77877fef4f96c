"""Tempo from a bank of classifiers, each of which says whether it lies above one threshold (section 5.4)."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.similar.description import Description
from mirviewer.similar.machines import Machine, TrainingSet, folds, thinned, trained
from mirviewer.similar.tempo_choice import THRESHOLDS, is_near, level_strengths, levels, masked_tempo, plausibility

_GAMMA, _COST = 1, 10
_EXPONENTS = (3, 2, 5, 1, 8, 0, 12, 20)  # of equally good ones the first is taken
_INNER_FOLDS = 3
_MOST_TUNING_TRACKS = 300


class TempoBank:
    """Trained on `examples` alone, which also choose how far the bank is trusted against the beat tracker.

    `targets` has a tempo for each row of the set, and `tracked` the tracker's for each example.
    """

    def __init__(
        self,
        chosen: TrainingSet,
        targets: Doubles,
        tracked: Sequence[float | None],
        examples: Integers,
        places: Integers,
        tick: Callable[[], None],
    ) -> None:
        self._set, self._targets, self._tracked, self._tick = chosen, targets, tracked, tick
        # Further thresholds for those who count bars, or very fast beats.
        low, high = min(THRESHOLDS[0], targets[examples].min() // 10 * 10), max(THRESHOLDS[-1], targets[examples].max())
        self.thresholds = np.arange(low, high + 1, 10)
        right = dict.fromkeys(_EXPONENTS, 0)
        for training, testing in folds(thinned(examples, places, _MOST_TUNING_TRACKS), places, _INNER_FOLDS):
            self._train(training)
            for example, votes in zip(testing, self._votes_on(testing), strict=True):
                for exponent in _EXPONENTS:
                    right[exponent] += is_near(self._tempo(tracked[example], votes, exponent), targets[example])
        self.exponent = max(_EXPONENTS, key=lambda exponent: right[exponent])
        self._train(examples)

    def of_examples(self, examples: Integers) -> list[str | None]:
        return self._labels([self._tracked[example] for example in examples], self._votes_on(examples))

    def of_others(self, others: Sequence[Description]) -> list[str | None]:
        return self._labels([each.bpm for each in others], self._votes_of(others))

    def plausibility_of(self, description: Description, tempi: Doubles) -> Doubles:
        return plausibility(tempi, self.thresholds, self._votes_of([description])[0])

    def _train(self, examples: Integers) -> None:
        self._rows = rows = self._set.rows(examples)
        self.strengths = level_strengths((self._tracked[each], self._targets[each]) for each in examples)
        kernel = self._set.kernel(rows, rows, _GAMMA)
        self._machines: list[Machine] = []
        for threshold in self.thresholds:
            self._tick()
            self._machines.append(trained(kernel, self._targets[rows] > threshold, _COST, balanced=False))

    def _votes_on(self, examples: Integers) -> NDArray[np.bool_]:
        return self._votes(self._set.kernel(examples, self._rows, _GAMMA))

    def _votes_of(self, others: Sequence[Description]) -> NDArray[np.bool_]:
        return self._votes(self._set.kernel_of(others, self._rows, _GAMMA))

    def _votes(self, kernel: Doubles) -> NDArray[np.bool_]:
        return np.column_stack([machine(kernel) for machine in self._machines])

    def _tempo(self, tracked: float | None, votes: NDArray[np.bool_], exponent: float) -> float | None:
        if tracked is None:
            return None
        tempi, strengths = levels(tracked, self.strengths)
        return masked_tempo(tempi, strengths, plausibility(tempi, self.thresholds, votes), exponent)

    def _labels(self, tracked: Sequence[float | None], votes: NDArray[np.bool_]) -> list[str | None]:
        tempi = (self._tempo(bpm, each, self.exponent) for bpm, each in zip(tracked, votes, strict=True))
        return [None if bpm is None else f"{round(bpm, 1):g}" for bpm in tempi]
