from itertools import pairwise

import numpy as np
import pytest

from mirviewer.matching.candidates import deepest_valleys
from mirviewer.matching.codebooks import NOTE_SETS, lbg_rounds, note_model, quantised, trained_codebook
from tests.support.archives import frames


@pytest.mark.parametrize("centred", [False, True])
def test_the_note_model_has_793_distinct_unit_vectors_in_every_key(centred):
    codebook = note_model(centred)
    assert len(np.unique(codebook.round(4), axis=0)) == 793
    np.testing.assert_allclose(np.linalg.norm(codebook, axis=1), 1, atol=1e-6)
    raised = [NOTE_SETS[code] for code in quantised(np.roll(codebook, 1, axis=1), codebook)]
    assert raised == [tuple(sorted((note + 1) % 12 for note in notes)) for notes in NOTE_SETS]


def test_a_triad_with_overtones_is_its_three_notes():
    chroma = np.zeros((1, 12))
    for note in (0, 4, 7):
        for harmonic in range(1, 9):
            chroma[0, round(note + 12 * np.log2(harmonic)) % 12] += 0.7**harmonic
    assert NOTE_SETS[quantised(chroma, note_model())[0]] == (0, 4, 7)


@pytest.mark.parametrize("seed", range(5))
def test_the_mean_distance_of_lbg_never_rises(seed):
    codebooks, distances = zip(*lbg_rounds(frames(seed, 3000).T, 50), strict=True)
    assert all(later <= earlier + 1e-7 for earlier, later in pairwise(distances))
    assert distances[-1] < 0.85 * distances[0]
    np.testing.assert_allclose(np.linalg.norm(codebooks[-1], axis=1), np.ones(50), atol=1e-6)


def test_few_different_frames_are_their_own_codebook():
    few = np.tile(frames(0, 3, smoothing=1).T, (40, 1))
    codebook = trained_codebook(few)
    assert len(codebook) == 3
    np.testing.assert_allclose(codebook[quantised(few, codebook)], few, atol=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_deepest_valleys_against_brute_force(seed):
    random = np.random.default_rng(seed)
    scores, reach, count = random.random(500, np.float32), random.integers(1, 9), random.integers(1, 60)
    valleys = [at for at in range(500) if scores[at] == scores[max(0, at - reach) : at + reach + 1].min()]
    assert set(deepest_valleys(scores, reach, count)) == set(sorted(valleys, key=scores.__getitem__)[:count])
