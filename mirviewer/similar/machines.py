"""Support vector machines with a Gaussian kernel, and the folds that test them (chapter 4)."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sklearn import config_context
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.svm import SVC

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.similar.description import Description
from mirviewer.similar.inputs import Inputs

# From a kernel with a column for each row of the training set, to a target for each of its rows.
Machine: TypeAlias = Callable[[Doubles], NDArray[Any]]


class TrainingSet:
    """The examples at each of the `factors` of their tempo, the first of which is 1: all at one, then all at the next.

    Distances are taken once, for all folds and settings.
    """

    def __init__(self, examples: Sequence[Description], factors: Sequence[float], inputs: Inputs) -> None:
        self._inputs, self._count, self._copies = inputs, len(examples), len(factors)
        self._points = np.vstack([inputs.of(examples, factor) for factor in factors])
        self._distances = euclidean_distances(self._points, squared=True)
        self._usual = max(float(self._distances[: self._count, : self._count].mean()), 1e-9)

    def rows(self, examples: Integers) -> Integers:
        """Of these examples and their copies, which so never end up in different folds."""
        return (examples + self._count * np.arange(self._copies)[:, None]).ravel()

    def kernel(self, rows: Integers, columns: Integers, gamma: float) -> Doubles:
        """`gamma` is relative to the usual squared distance between two examples."""
        return self._gaussian(self._distances[np.ix_(rows, columns)], gamma)

    def kernel_of(self, others: Sequence[Description], columns: Integers, gamma: float) -> Doubles:
        return self._gaussian(euclidean_distances(self._inputs.of(others), self._points[columns], squared=True), gamma)

    def _gaussian(self, distances: Floats, gamma: float) -> Doubles:
        kernel: Doubles = np.exp(distances * (-gamma / self._usual), dtype=np.float64)
        return kernel


def trained(kernel: Doubles, targets: NDArray[Any], cost: float, *, balanced: bool) -> Machine:
    """One against one. With `balanced`, a rare class counts as much as a common one."""
    if (targets == targets[0]).all():
        return lambda kernel: np.full(len(kernel), targets[0])
    weights = "balanced" if balanced else None
    with config_context(skip_parameter_validation=True, assume_finite=True):  # most of the time of a small fit
        machine: Machine = SVC(C=cost, kernel="precomputed", class_weight=weights).fit(kernel, targets).predict
    return machine


def dealt(classes: Sequence[Any], tracks: Sequence[Hashable], seed: int) -> Integers:
    """For each example, the place of its track in an order that goes class by class, at random within each."""
    class_of = dict(zip(tracks, classes, strict=True))
    names = list(class_of)
    shuffled = [names[place] for place in np.random.default_rng(seed).permutation(len(names))]
    places = {track: place for place, track in enumerate(sorted(shuffled, key=lambda track: class_of[track]))}
    return np.array([places[track] for track in tracks], np.int64)


def folds(examples: Integers, places: Integers, count: int) -> Iterator[tuple[Integers, Integers]]:
    """Those to train on and those to test on. Each class is spread evenly, and a track is never split."""
    numbers = np.unique(places[examples], return_inverse=True)[1] % count
    for number in np.unique(numbers):
        yield examples[numbers != number], examples[numbers == number]


def thinned(examples: Integers, places: Integers, most_tracks: int) -> Integers:
    """Those of at most so many tracks, taken evenly from the classes."""
    return next(folds(examples, places, -(-len(np.unique(places[examples])) // most_tracks)))[1]
