import itertools

import numpy as np
import pytest

from mirviewer.features.pitch import FinePitch, pitch_energies
from mirviewer.harmony import analysis, network
from mirviewer.harmony.analysis import find_harmony
from mirviewer.harmony.chords import KEYS, Key
from mirviewer.harmony.keys import key_strengths
from mirviewer.harmony.paths import best_path
from mirviewer.harmony.results import DOUBTFUL_BELOW, stretch_at
from mirviewer.harmony.spelling import numeral
from tests.support import drums
from tests.support.chords import CADENCE, CHORD_SECONDS, progression
from tests.support.music import RATE


def energies_of(samples, rate=RATE):
    return pitch_energies(FinePitch(drums.excerpts(samples, rate=rate)), 440).values


def harmony_of(samples, rate=RATE):
    return find_harmony(energies_of(samples, rate), len(samples) / rate)


@pytest.mark.parametrize("shift", [0, 3, -2])
def test_a_cadence_in_any_key(shift):
    found = harmony_of(progression(shift=shift))
    assert found.key == Key(shift % 12)
    assert [numeral(each.chord, each.key) for each in found.chords] == ["I", "vi", "ii⁶", "V⁷", "I"]
    edges = [each.start for each in found.chords] + [found.chords[-1].end]
    assert edges == pytest.approx(CHORD_SECONDS * np.arange(6), abs=0.16)  # a frame and a half
    assert not any(each.is_doubtful for each in found.chords)


def test_a_modulation_and_a_long_rest():
    home, away = np.tile(progression(), 3), np.tile(progression(shift=4), 2)
    found = harmony_of(np.concatenate([home, away, np.zeros(8 * RATE, np.float32), progression()]))
    assert [each.key for each in found.keys] == [Key(0), Key(4), None, Key(0)]
    assert found.keys[1].start == pytest.approx(22.5, abs=CHORD_SECONDS + 0.2)
    near, far = (key_strengths(found.key_fits, np.array([7.0, 30, 42]), seconds) for seconds in (4, 200))
    assert [KEYS[each] for each in near.argmax(axis=0)[:2]] == [Key(0), Key(4)] and near[:, 2].sum() == 0
    assert far[:, 0] == pytest.approx(far[:, 1])


def test_a_key_that_no_passage_has_is_doubtful(monkeypatch):
    monkeypatch.setattr(analysis, "overall_keys", lambda *_: [(Key(7), 0.9), (Key(2), 0.06), (Key(0), 0.04)])
    monkeypatch.setattr(analysis, "lag_of", lambda *_: 0)
    found = harmony_of(progression())
    assert (found.key, found.other_key) == (Key(7), Key(0)) and found.key_confidence < DOUBTFUL_BELOW


def test_a_bare_fifth_is_less_sure_than_a_triad():
    """The fifth partial is left out, as it is a major third."""
    fifth, triad = (
        harmony_of(progression([notes] * 2, partials=4)).chords[0] for notes in ((45, 57, 64), (45, 57, 61, 64))
    )
    assert fifth.confidence < 0.9 < triad.confidence
    assert {chord.root for chord, _ in fifth.candidates[:2]} == {9}


def test_noise_drums_and_silence_have_no_chord_and_no_key():
    noise = np.random.default_rng(0).normal(0, 0.1, 5 * RATE).astype(np.float32)
    kit = drums.drum_track(drums.hit_times(drums.ROCK, bars=3))
    for found in (harmony_of(noise), harmony_of(0 * noise), harmony_of(noise[:50]), harmony_of(kit, drums.RATE)):
        assert [each.chord for each in found.chords] == [None] and found.key is None
        assert stretch_at(found.keys, 0).key is None


def test_blocks_give_what_the_whole_gives(monkeypatch):
    energies = energies_of(progression(CADENCE))
    whole = network.weigh(energies)
    monkeypatch.setattr(network, "_BLOCK_FRAMES", 17)
    assert network.weigh(energies).chords == pytest.approx(whole.chords, abs=1e-4)


def test_the_best_path_is_the_best_of_all():
    gains = np.random.default_rng(1).normal(size=(7, 3))

    def worth(path):
        return gains[range(7), path].sum() - 0.8 * np.count_nonzero(np.diff(path))

    assert tuple(best_path(gains, 0.8)) == max(itertools.product(range(3), repeat=7), key=worth)
