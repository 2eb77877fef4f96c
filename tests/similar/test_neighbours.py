"""Describing recordings, ranking them, and mapping them."""

import numpy as np
import pytest

from mirviewer.common.errors import FileError
from mirviewer.common.progress import Cancelled
from mirviewer.features.feature import Feature
from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.similar import describing
from mirviewer.similar.describing import describe
from mirviewer.similar.description import ASPECTS, RESONANCE, SIZES
from mirviewer.similar.harmony import harmony_profile, relative_differences
from mirviewer.similar.projection import principal_components
from mirviewer.similar.rhythm_profile import pooled
from mirviewer.similar.space import Space, local_scores
from tests.support.descriptions import random_description
from tests.support.grooves import groove, steady_beats
from tests.support.music import RATE, music, sine, write


def described(tmp_path, samples, rate=RATE):
    return describe(write(tmp_path / "sound.wav", samples, rate, subtype="FLOAT"), len(samples) / rate)


def triad(root):
    return np.roll(np.isin(np.arange(12), (0, 4, 7)), root).astype(np.float32)[:, None]


@pytest.mark.parametrize("key", range(12))
def test_a_move_to_the_dominant_is_seven_semitones_in_every_key(key):
    moves = relative_differences(triad(key), triad(key + 7))[:, 0]
    assert (moves.argmax(), moves[7]) == (7, pytest.approx(1))
    assert moves == pytest.approx(relative_differences(triad(0), triad(7))[:, 0])


@pytest.mark.parametrize("seed", range(5))
def test_the_harmony_profile_ignores_the_key(seed):
    random = np.random.default_rng(seed)
    values = np.repeat(random.random((12, 30), np.float32), random.integers(2, 12, 30), axis=1)
    original, moved = (harmony_profile(Feature(np.roll(values, by, 0), 10, PITCH_CLASSES)) for by in (0, seed + 1))
    assert moved == pytest.approx(original, abs=1e-5)


def test_pooling_brings_slightly_different_tempi_together():
    tempi = np.arange(30.0, 501)
    pair = np.array([sum(np.exp(-(((tempi - by * at) / 2) ** 2) / 2) for at in (60, 120, 240)) for by in (1, 1.05)])

    def apart(rows):
        return np.linalg.norm(np.diff(rows / np.linalg.norm(rows, axis=1, keepdims=True), axis=0))

    assert apart(pooled(pair, tempi, RESONANCE)) < 0.7 * apart(pair)


def test_each_aspect_hears_its_own_kind_of_likeness(tmp_path):
    def played(seed, tempo, brightness, shift=0):
        return described(tmp_path, music(seed, tempo=tempo, brightness=brightness, shift=shift, chords=int(16 * tempo)))

    others = {"rhythm": played(2, 1, 0.9), "timbre": played(3, 1.3, 0.1), "harmony": played(1, 0.92, 0.9, shift=4)}
    space = Space([*others.values(), played(4, 0.7, 0.6), played(1, 1, 0.1)])
    assert [space.neighbours(4, {aspect: 1}, 1)[0].row for aspect in ASPECTS] == [0, 1, 2]


def test_loudness_changes_nothing(tmp_path):
    samples = groove(steady_beats(110, 7))
    loud, soft = described(tmp_path, samples), described(tmp_path, samples / 50)
    assert loud.bpm == pytest.approx(110, rel=0.02)
    for aspect in ASPECTS:
        first, second = (each.of(aspect).astype(float) for each in (loud, soft))
        assert np.abs(first - second).sum() < 0.01 * np.abs(first).sum()


@pytest.mark.parametrize(
    "samples",
    [
        sine(440, 2),
        np.random.default_rng(0).uniform(-1, 1, 3 * RATE),
        np.eye(1, 3 * RATE, RATE)[0],
        np.full(2 * RATE, 0.5),
        1e5 * music(1, chords=4),
    ],
    ids=["tone", "noise", "click", "offset", "overloud"],
)
def test_odd_sounds_get_finite_descriptions(tmp_path, samples):
    description = described(tmp_path, samples.astype(np.float32))
    assert [np.isfinite(description.of(aspect)).sum() for aspect in ASPECTS] == list(SIZES.values())


@pytest.mark.parametrize(("samples", "cause"), [(sine(440, 0.1), "too short"), (np.zeros(3 * RATE), "silent")])
def test_what_cannot_be_compared_is_named(tmp_path, samples, cause):
    with pytest.raises(FileError, match=f"sound.wav: it is {cause}"):
        described(tmp_path, samples)


def test_a_long_recording_is_sampled_where_it_sounds(tmp_path, monkeypatch):
    rate, starts = 4000, []
    samples = np.zeros(600 * rate, np.float32)
    samples[151 * rate :][: 10 * rate] = music(1, chords=20, rate=rate, brightness=0)
    samples[530 * rate :][: 10 * rate] = music(2, chords=20, rate=rate, brightness=0)
    timbre = describing.timbre_profile
    monkeypatch.setattr(describing, "timbre_profile", lambda parts: starts.append(parts[0].start) or timbre(parts))
    assert described(tmp_path, samples, rate).bpm == pytest.approx(120, rel=0.02)
    assert starts == [150, 510]

    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        describe(tmp_path / "sound.wav", 600, cancel)


@pytest.mark.parametrize("count", [1, 2, 70, 300])
def test_a_duplicate_ranks_first_in_every_aspect(count):
    random = np.random.default_rng(count)
    descriptions = [random_description(random) for _ in range(count)]
    twin = int(random.integers(count))
    space = Space([*descriptions, descriptions[twin]])
    for weights in (*({aspect: 1} for aspect in ASPECTS), dict(zip(ASPECTS, random.random(3), strict=True))):
        found = space.neighbours(count, weights, 1000)
        assert (found[0].row, found[0].similarity) == (twin, dict.fromkeys(ASPECTS, 1))
        assert sorted(each.row for each in found) == list(range(count))


def test_a_very_distant_recording_changes_no_score():
    distances = np.random.default_rng(0).random(60)
    assert np.array_equal(local_scores(np.append(distances, 1e6))[:-1], local_scores(distances))


def test_one_recording_has_no_neighbours():
    assert Space([random_description(np.random.default_rng(0))]).neighbours(0, {"rhythm": 1}, 5) == []


@pytest.mark.parametrize("whiten", [False, True])
@pytest.mark.parametrize("shape", [(40, 6), (5, 30)])
def test_all_components_give_back_their_input(shape, whiten):
    values = np.random.default_rng(1).standard_normal(shape).astype(np.float32) * np.arange(1, shape[1] + 1)
    found = principal_components(values, min(shape), whiten=whiten)
    assert found.points @ found.axes + values.mean(axis=0) == pytest.approx(values, abs=1e-3)
    assert found.shares.sum() == pytest.approx(1, abs=1e-4)
    assert list(found.shares) == sorted(found.shares, reverse=True)


def test_whitened_components_have_the_identity_as_covariance():
    random = np.random.default_rng(2)
    values = (random.standard_normal((200, 8)) @ random.standard_normal((8, 8))).astype(np.float32)
    assert np.cov(principal_components(values, 5, whiten=True).points.T) == pytest.approx(np.eye(5), abs=1e-3)


def test_identical_recordings_share_one_place_on_the_map():
    assert not principal_components(np.ones((4, 9), np.float32), 2, whiten=True).points.any()
