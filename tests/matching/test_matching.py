from itertools import islice, pairwise

import numpy as np
import pytest

from mirviewer.common.progress import Cancelled
from mirviewer.matching import dtw, sweeps
from mirviewer.matching.archive import Windows
from mirviewer.matching.search import best_matches
from mirviewer.matching.sweeps import matching_curves
from mirviewer.matching.variants import query_variants
from tests.support import needs
from tests.support.archives import archive_of, frames


def matches(query, recordings, count, transpose=False):
    variants = query_variants(query, "rotate" if transpose else None)
    archive = archive_of(recordings)
    return list(islice(best_matches(variants, archive, matching_curves(variants, archive, archive.whole())), count))


@pytest.mark.parametrize("seed", range(25))
def test_curve_equals_librosas_and_the_path_has_that_cost(seed):
    random = np.random.default_rng(seed)
    length, rows = random.integers(2, 40), random.choice([2, 12, 50])
    query, recording = frames(seed, length, rows), frames(seed + 100, length + random.integers(0, 200), rows)
    costs = 1 - query.T @ recording
    steps = {"step_sizes_sigma": np.array([[1, 1], [1, 2], [2, 1]]), "weights_mul": np.array([1.0, 1.0, 2.0])}
    expected = needs.peer("librosa").sequence.dtw(C=costs, subseq=True, backtrack=False, **steps)[-1] / length
    curve, _ = dtw.matching_curve(query_variants(query, None), recording)
    np.testing.assert_allclose(curve, expected, atol=1e-5)

    end = random.choice(np.flatnonzero(np.isfinite(curve)))
    path = dtw.warping_path(query.T, recording, end)
    assert (path[0, 0], *path[-1]) == (0, length - 1, end)
    assert {tuple(step) for step in np.diff(path, axis=0)} <= {(1, 1), (1, 2), (2, 1)}
    weights = np.diff(path[:, 0], prepend=-1)
    assert weights @ costs[path[:, 0], path[:, 1]] / length == pytest.approx(curve[end], abs=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_all_keys_at_once_equal_each_key_by_itself(seed):
    random = np.random.default_rng(seed)
    variants = query_variants(frames(seed, random.integers(2, 60)), "rotate")
    recordings = [frames(seed + 100 * count, random.integers(1, 400)) for count in (1, 2, 3)]
    archive = archive_of(recordings)
    curves = matching_curves(variants, archive, archive.whole())
    by_key = np.array(
        [np.concatenate([dtw.matching_curve(key[None], each)[0] for each in recordings]) for key in variants]
    )
    np.testing.assert_allclose(curves.costs, by_key.min(axis=0), atol=1e-5)
    np.testing.assert_allclose(by_key[curves.variants, np.arange(len(curves.costs))], curves.costs, atol=1e-5)


@pytest.mark.parametrize("transposition", ["rotate", None])
def test_pieces_and_windows_give_the_same_curve_as_the_whole(monkeypatch, transposition):
    variants = query_variants(frames(1, 20), transposition)
    archive = archive_of([frames(2, 3000), frames(3, 700), frames(4, 50)], per_segment=2)
    whole = matching_curves(variants, archive, archive.whole())
    monkeypatch.setattr(sweeps, "_LEAST_PER_TASK", 1)
    monkeypatch.setattr("mirviewer.common.cores.core_count", lambda: 1)  # so that every task is reported
    reports = []
    pieces = matching_curves(variants, archive, archive.whole(), reports.append)
    assert len(reports) > 5
    np.testing.assert_array_equal(pieces.costs, whole.costs)
    np.testing.assert_array_equal(pieces.variants, whole.variants)

    windows = Windows.merged(*np.array([[2, 0, 0, 1, 0], [40, 15, 1000, 5, 1010], [50, 30, 1020, 5, 1100]]))
    part = matching_curves(variants, archive, windows)
    computed = [frame for frame in range(3750) if part.cost_at(frame) is not None]
    assert computed == [*range(15, 30), *range(1000, 1100), *range(3740, 3750)]
    np.testing.assert_array_equal(part.costs, whole.costs[computed])


def test_a_cut_out_query_is_found_exactly():
    recordings = [frames(1, 500), frames(2, 500)]
    (match,) = matches(recordings[1][:, 200:300], recordings, 1)
    assert (match.recording, match.first, match.last) == (1, 200, 299)
    assert match.cost == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("tempo", [0.6, 1.7])
def test_other_tempi_are_found(tempo):
    recording = frames(1, 900)
    (match,) = matches(recording[:, np.arange(300, 450, tempo).astype(int)], [recording], 1)
    assert (match.first, match.last) == pytest.approx((300, 449), abs=3)


@pytest.mark.parametrize("shift", [3, -5, 6])
def test_other_keys_are_found_only_with_transposition(shift):
    query = frames(1, 80)
    recording = np.concatenate([frames(2, 100), np.roll(query, shift, axis=0), frames(3, 100)], axis=1)
    (match,) = matches(query, [recording], 1, transpose=True)
    assert (match.shift, match.first, round(match.cost, 4)) == (shift, 100, 0)
    assert matches(query, [recording], 1)[0].cost > 0.4


def test_no_path_crosses_into_the_next_recording():
    query = frames(1, 100)
    halves = [np.concatenate([frames(2, 200), query[:, :50]], 1), np.concatenate([query[:, 50:], frames(3, 200)], 1)]
    assert matches(query, halves, 1)[0].cost > 0.2


def test_matches_are_sorted_and_distinct_and_run_out():
    found = matches(frames(1, 30), [frames(2, 600), frames(3, 10)], 1000, transpose=True)
    assert 10 < len(found) < 60
    assert {match.recording for match in found} == {0}
    assert all(a.cost <= b.cost for a, b in pairwise(found))
    for a, b in pairwise(sorted(found, key=lambda match: match.last)):
        assert a.last - b.first < (max(a.last - a.first, b.last - b.first) + 1) / 2


def test_progress_can_cancel():
    def cancel(share):
        raise Cancelled

    archive = archive_of([frames(2, 100)] * 5)  # one task, which the caller does itself
    with pytest.raises(Cancelled):
        matching_curves(query_variants(frames(1, 20), "rotate"), archive, archive.whole(), cancel)
