import numpy as np
import pytest

from mirviewer.features.frames import unit_frames
from mirviewer.matching.alignment.local_alignment import best_scores, local_alignment


@pytest.mark.parametrize("seed", range(3))
def test_scores_side_by_side_equal_those_of_each_alignment(seed):
    random = np.random.default_rng(seed)

    def frames(count):
        return unit_frames(random.normal(size=(12, count)).astype(np.float32)).T * (random.random((count, 1)) > 0.1)

    source = frames(150)
    cut = np.concatenate([source[:50], frames(20), source[90:].repeat(2, axis=0)])
    targets = [cut, *(frames(count) for count in random.integers(1, 200, 20))]
    wanted = [local_alignment(source, each).score for each in targets]
    assert best_scores(source, targets) == pytest.approx(wanted, abs=1e-3) and wanted[0] > 30
