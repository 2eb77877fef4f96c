"""Which parts are alike, and which of those are variants."""

from itertools import combinations, pairwise

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.form.model import letters
from mirviewer.form.repeats import OTHER_KEY_PRICE, similarities

_ALIKE, _SAME, _SAME_LENGTH = 0.28, 0.5, 0.8  # shares of a part's likeness to itself; of the longer's length
_BESIDE_CLOSEST = 0.5
_STRETCH_TOLL, _KEYS_TRIED = 0.2, 3


def labels_of(pitches: Floats, borders: Integers, written: Doubles, level: int) -> list[str]:
    """`written` is, for each two parts, the share of the longer that is the same bars of a score."""
    parts = [pitches[first:stop] for first, stop in pairwise(borders)]
    own = [max(0.1, float(np.square(each).sum())) for each in parts]
    likeness, shifts = np.eye(len(parts)), np.zeros((len(parts), len(parts)), int)
    for one, other in combinations(range(len(parts)), 2):
        gain, shifts[one, other] = _best_alignment(parts[one], parts[other])
        likeness[one, other] = likeness[other, one] = gain / max(own[one], own[other])
    likeness = np.maximum(likeness, written)
    closest = (likeness - np.diag(np.diag(likeness))).max(axis=1)
    is_distant = likeness < _BESIDE_CLOSEST * np.minimum.outer(closest, closest)  # as the halves of AABB are
    distances = squareform((1 - likeness * ~is_distant).clip(min=0), checks=False)
    groups = fcluster(linkage(distances, "average"), 1 - _ALIKE, "distance").tolist() if len(parts) > 1 else [1]
    names, labels = dict(zip(dict.fromkeys(groups), letters(level), strict=False)), []
    for part, group in enumerate(groups):
        first = groups.index(group)
        shorter, longer = sorted((len(parts[first]), len(parts[part])))
        sounds_same = likeness[first, part] >= _SAME and not shifts[first, part] and shorter >= _SAME_LENGTH * longer
        is_same = written[first, part] >= _SAME_LENGTH or (sounds_same and not written[first, part] > _ALIKE)
        labels.append(names[group] + "'" * (part != first and not is_same))
    return labels


def _best_alignment(one: Floats, other: Floats) -> tuple[float, int]:
    """Its gain and its shift. Only the keys are tried in which the two hold most alike pitch classes."""
    ours, theirs = (np.square(each).sum(axis=(0, 1)) for each in (one, other))
    likely = np.argsort([-np.roll(ours, shift) @ theirs for shift in range(12)])[:_KEYS_TRIED].tolist()
    gains = {
        shift: _aligned(similarities(one, other, shift) - np.float32(OTHER_KEY_PRICE * bool(shift)))
        for shift in {0, *likely}
    }
    return max((gain, shift) for shift, gain in gains.items())


@njit(nogil=True, cache=True)
def _aligned(similarity: Floats) -> float:
    totals = np.zeros((similarity.shape[0] + 2, similarity.shape[1] + 2), np.float32)
    for row in range(similarity.shape[0]):
        for column in range(similarity.shape[1]):
            stretched = max(totals[row, column + 1], totals[row + 1, column]) - _STRETCH_TOLL
            totals[row + 2, column + 2] = max(0, similarity[row, column] + max(totals[row + 1, column + 1], stretched))
    return float(totals.max())
