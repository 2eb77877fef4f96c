import numpy as np
import pytest

from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.learned import odds
from mirviewer.rhythm.learned.bars import count_bars
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.pulse.tracker import may_have_pulse
from tests.support.grooves import groove, played, steady_beats
from tests.support.music import write

BEATS = steady_beats(116, 28)


@pytest.fixture(scope="module")
def in_three(tmp_path_factory):
    return RhythmAnalysis(write(tmp_path_factory.mktemp("three") / "a.wav", groove(BEATS, 3)))


def test_blocks_give_what_the_whole_gives(in_three, monkeypatch):
    cues = in_three.first_pass().cues
    frames = odds.frame_odds(cues)
    beats = odds.beat_odds(cues, frames, BEATS)
    monkeypatch.setattr(odds, "_BLOCK_SECONDS", 7)
    monkeypatch.setattr(odds, "_BLOCK_BEATS", 11)
    np.testing.assert_allclose(odds.frame_odds(cues), frames, atol=0.7)
    np.testing.assert_allclose(odds.beat_odds(cues, frames, BEATS).downbeat, beats.downbeat, rtol=0.05, atol=0.7)


def test_clear_bars_are_sure_and_even_notes_are_not(in_three, tmp_path):
    clear = in_three.rhythm(RhythmMethods(), Corrections())
    assert len(clear.beats.downbeat_confidences) == len(clear.beats.downbeats) == len(BEATS[::3])
    assert min(clear.meter.confidence, np.median(clear.beats.downbeat_confidences)) > 0.75
    samples = played([(time, 60, 0.4, 1) for time in BEATS], 28)
    even = RhythmAnalysis(write(tmp_path / "a.wav", samples)).rhythm(RhythmMethods(), Corrections())
    assert even.meter.beats_per_bar != 3
    assert np.median(even.beats.downbeat_confidences) < 0.6


def test_the_count_survives_a_missed_beat_and_follows_a_new_meter():
    places = np.array([*[0, 1, 2, 3] * 8, 0, 1, 2, *[0, 1, 2, 3] * 8, *[0, 1, 2] * 12])
    evidence = np.where(places == 0, 2.0, -2.0)
    lengths, found, chances = count_bars(evidence, {length: np.zeros(len(places)) for length in (2, 3, 4)})
    assert np.flatnonzero(found == 0).tolist() == np.flatnonzero(places == 0).tolist()
    assert (lengths[0], lengths[-1]) == (4, 3)
    assert chances[places == 0].min() > 0.5 > chances[places != 0].max()


def test_without_evidence_any_beat_may_be_one():
    assert count_bars(np.zeros(20), {4: np.zeros(20)})[2] == pytest.approx(0.25)


def test_a_pulse_that_only_the_network_hears_is_enough(tmp_path):
    times = np.cumsum(np.random.default_rng(1).exponential(0.15, 400) + 0.04)
    samples = played([(time, 50 + place % 23, 0.2, 0.5) for place, time in enumerate(times[times < 29])], 30)
    analysis = RhythmAnalysis(write(tmp_path / "a.wav", samples))
    assert analysis.rhythm(RhythmMethods(), Corrections()).tempo.bpm is None
    assert may_have_pulse(analysis.first_pass().cues, 0, 30, np.where(np.arange(1500) % 25 < 2, 3, -5))
