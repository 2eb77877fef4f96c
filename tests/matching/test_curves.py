import numpy as np
import pytest

from mirviewer.matching import curves as curves_module
from mirviewer.matching.archive import Windows
from mirviewer.matching.curves import Curves

LENGTHS = np.array([3000, 10, 5000])
BORDERS = np.array([0, 3000, 3010])


def curves_of(costs, windows):
    frames = [np.arange(a, b) + BORDERS[number] for number, a, b in zip(*vars(windows).values(), strict=True)]
    kept = costs[np.concatenate(frames)]
    return Curves(LENGTHS, windows, kept, np.zeros(len(kept), np.uint8)), np.concatenate(frames)


@pytest.mark.parametrize("seed", range(10))
def test_columns_show_what_was_computed_and_nothing_else(seed):
    random = np.random.default_rng(seed)
    costs, starts = random.random(8010, np.float32), random.integers(0, 2900, 12)
    curves, known = curves_of(costs, Windows.merged(random.choice([0, 2], 12), starts, starts + 90))
    for _ in range(2):
        dense = np.full(8010, np.inf, np.float32)
        dense[known] = costs[known]
        edges = np.linspace(random.integers(0, 2000), random.integers(4000, 8010), 61)
        minima, shares = curves.columns(edges)
        columns = [dense[int(edges[at]) : int(edges[at + 1])] for at in range(60)]
        assert minima.tolist() == [column.min() for column in columns]
        assert shares == pytest.approx([np.isfinite(column).mean() for column in columns])

        whole, frames = curves_of(costs, Windows(*np.array([[2], [0], [5000]])))
        curves.fill_in(whole)
        known = np.union1d(known, frames)
    assert [curves.is_whole(number) for number in range(3)] == [False, False, True]


def test_a_long_curve_drawn_from_blocks_loses_no_peak(monkeypatch):
    monkeypatch.setattr(curves_module, "_MOST_READ_FRAMES", 1000)
    costs = np.ones(8010, np.float32)
    costs[[0, 4321, 8009]] = 0.1, 0.2, 0.3
    minima, shares = curves_of(costs, Windows(np.arange(3), np.zeros(3, int), LENGTHS))[0].columns(
        np.linspace(0, 8010, 11)
    )
    assert minima == pytest.approx([0.1, 1, 1, 1, 1, 0.2, 1, 1, 1, 0.3])
    assert (shares == 1).all()
