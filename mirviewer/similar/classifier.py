"""Dance, meter and speed class from labelled examples (chapter 4 and section 5.3)."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Integers
from mirviewer.similar.description import Description
from mirviewer.similar.machines import TrainingSet, folds, thinned, trained

# Of equally good settings the first is taken. The thesis's wider grid only fits the chance of a small validation set.
_GAMMAS, _COSTS = (1, 0.4, 2.5), (10, 1)
_INNER_FOLDS = 3
_MOST_TUNING_TRACKS = 150


class Classifier:
    """Trained on `examples` alone, which also choose its settings and the best of the `sets`.

    `targets` has a class for each row of a set.
    """

    def __init__(
        self,
        sets: Sequence[TrainingSet],
        targets: NDArray[np.str_],
        examples: Integers,
        places: Integers,
        tick: Callable[[], None],
    ) -> None:
        def right_answers(chosen: TrainingSet, gamma: float, cost: float) -> int:
            count = 0
            for training, testing in folds(tuning, places, _INNER_FOLDS):
                tick()
                rows = chosen.rows(training)
                machine = trained(chosen.kernel(rows, rows, gamma), targets[rows], cost, balanced=True)
                count += int(np.count_nonzero(machine(chosen.kernel(testing, rows, gamma)) == targets[testing]))
            return count

        tuning = thinned(examples, places, _MOST_TUNING_TRACKS)
        scores = {}
        for settings in product(sets, _GAMMAS, _COSTS):
            scores[settings] = right_answers(*settings)
            if scores[settings] == len(tuning):
                break
        self._set, self._gamma, cost = max(scores, key=lambda settings: scores[settings])
        self._rows = rows = self._set.rows(examples)
        self._machine = trained(self._set.kernel(rows, rows, self._gamma), targets[rows], cost, balanced=True)

    def of_examples(self, examples: Integers) -> list[str | None]:
        return list(map(str, self._machine(self._set.kernel(examples, self._rows, self._gamma))))

    def of_others(self, others: Sequence[Description]) -> list[str | None]:
        return list(map(str, self._machine(self._set.kernel_of(others, self._rows, self._gamma))))
