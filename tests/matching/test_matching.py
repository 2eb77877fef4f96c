from itertools import islice, pairwise

import librosa
import numpy as np
import pytest

from mirviewer.features.frames import hann, smoothed, unit_frames
from mirviewer.matching import dtw, search
from mirviewer.matching.search import best_matches, matching_curves, query_variants
from mirviewer.progress import Cancelled


def frames(seed, length, rows=12):
    return unit_frames(smoothed(np.random.default_rng(seed).normal(size=(rows, length)).astype(np.float32), hann(5)))


def matches(query, recordings, count, transpose=False):
    variants = query_variants(query, "rotate" if transpose else None)
    return list(islice(best_matches(variants, recordings, matching_curves(variants, recordings)), count))


@pytest.mark.parametrize("seed", range(25))
def test_curve_equals_librosas_and_the_path_has_that_cost(seed):
    random = np.random.default_rng(seed)
    length, rows = random.integers(2, 40), random.choice([2, 12, 50])
    query, recording = frames(seed, length, rows), frames(seed + 100, length + random.integers(0, 200), rows)
    costs = 1 - query.T @ recording
    steps = {"step_sizes_sigma": np.array([[1, 1], [1, 2], [2, 1]]), "weights_mul": np.array([1.0, 1.0, 2.0])}
    expected = librosa.sequence.dtw(C=costs, subseq=True, backtrack=False, **steps)[-1] / length
    curve, _ = dtw.matching_curve(query_variants(query, None), recording)
    np.testing.assert_allclose(curve, expected, atol=1e-5)

    end = random.choice(np.flatnonzero(np.isfinite(curve)))
    path = dtw.warping_path(query.T, recording, end)
    assert (path[0, 0], *path[-1]) == (0, length - 1, end)
    assert {tuple(step) for step in np.diff(path, axis=0)} <= {(1, 1), (1, 2), (2, 1)}
    weights = np.diff(path[:, 0], prepend=-1)
    assert weights @ costs[path[:, 0], path[:, 1]] / length == pytest.approx(curve[end], abs=1e-5)


def test_pieces_give_the_same_curve_as_the_whole(monkeypatch):
    variants, recording = query_variants(frames(1, 20), "rotate"), frames(2, 3000)
    monkeypatch.setattr(search, "_PRODUCTS_PER_TASK", 1)
    reports = []
    (curve,) = matching_curves(variants, [recording], reports.append)
    assert len(reports) > 5
    whole, winners = dtw.matching_curve(variants, recording)
    np.testing.assert_array_equal(curve.costs, whole)
    np.testing.assert_array_equal(curve.variants, winners)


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

    with pytest.raises(Cancelled):
        matching_curves(query_variants(frames(1, 20), "rotate"), [frames(2, 100)] * 5, cancel)
