"""A collection's descriptions on common scales, and the neighbours of one of them (section 8.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.similar.description import ASPECTS, VIEWS, Description, stacked

_NEAREST = 50
_ROWS_AT_ONCE = 128  # few enough to stay in the processor's cache
_SAMPLED_PAIRS = 500
_LEAST_SPREAD = 1e-4  # below this, differences are rounding


@dataclass(frozen=True)
class Neighbour:
    row: int
    distance: float  # in standard deviations of the nearest; only its order means anything
    similarity: dict[str, float]  # by aspect: 1 is identical, 0 no nearer than two recordings taken at random


class Space:
    def __init__(self, descriptions: Sequence[Description]) -> None:
        self.points = {aspect: scaled(descriptions, aspect) for aspect in ASPECTS}
        self._usual = {aspect: _usual_distance(points) for aspect, points in self.points.items()}

    def neighbours(self, row: int, weights: Mapping[str, float], count: int) -> list[Neighbour]:
        """The nearest first, without `row` itself."""
        others = np.delete(np.arange(len(self.points["rhythm"])), row)
        if not len(others):
            return []
        apart = {aspect: _distances(points, points[row])[others] for aspect, points in self.points.items()}
        total = np.sum([weight * local_scores(apart[aspect]) for aspect, weight in weights.items()], axis=0)
        total /= sum(weights.values()) or 1
        return [
            Neighbour(
                int(others[place]),
                float(total[place]),
                {aspect: max(0.0, 1 - float(apart[aspect][place]) / self._usual[aspect]) for aspect in ASPECTS},
            )
            for place in np.argsort(total, kind="stable")[:count]
        ]

    def blend(self, weights: Mapping[str, float]) -> Floats:
        """The points of several aspects side by side, each with its share of the variance."""
        shares = {aspect: weight for aspect, weight in weights.items() if weight}
        if len(shares) == 1:
            return self.points[next(iter(shares))]
        return np.hstack([self.points[aspect] * np.float32(share**0.5) for aspect, share in shares.items()])


def local_scores(distances: Doubles) -> Doubles:
    """Standard scores among the nearest, which put the aspects on one scale."""
    nearest = np.sort(distances)[:_NEAREST]
    scores: Doubles = (distances - nearest.mean()) / max(nearest.std(), 1e-12)
    return scores


def scaled(descriptions: Sequence[Description], aspect: str) -> Floats:
    """A row each, centred, with variances that sum to about 1.

    Each view of the rhythm is scaled as a whole: scaling every tempo by itself would blow up those at which nothing
    happens.
    """
    values = stacked(descriptions, aspect)
    values -= values.mean(axis=0)
    if aspect == "rhythm":
        values *= view_scales(values)
    else:
        values /= np.maximum(values.std(axis=0), _LEAST_SPREAD) * values.shape[1] ** 0.5
    return values


def view_scales(centred: Floats) -> Floats:
    """For each column of these rhythms, the factor that gives every view an equal share of a variance of 1."""
    scales = np.empty(centred.shape[1], np.float32)
    for view in VIEWS:
        variance = float(np.einsum("ij,ij->i", centred[:, view.place], centred[:, view.place]).mean())
        scales[view.place] = 1 / max((variance * len(VIEWS)) ** 0.5, _LEAST_SPREAD)
    return scales


def _distances(points: Floats, point: Floats) -> Doubles:
    """City-block."""
    distances = np.empty(len(points))
    for first in range(0, len(points), _ROWS_AT_ONCE):
        differences = points[first : first + _ROWS_AT_ONCE] - point
        distances[first : first + _ROWS_AT_ONCE] = np.abs(differences, out=differences).sum(axis=1)
    return distances


def _usual_distance(points: Floats) -> float:
    random, count = np.random.default_rng(0), len(points)
    first = random.integers(count, size=_SAMPLED_PAIRS)
    second = (first + random.integers(1, max(2, count), size=_SAMPLED_PAIRS)) % count
    return max(float(np.abs(points[first] - points[second]).sum(axis=1).mean()), _LEAST_SPREAD)
