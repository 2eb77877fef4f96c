import numpy as np
import pytest

from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.methods import Corrections, RhythmMethods, SpanCorrection
from tests.support.grooves import groove, played, steady_beats
from tests.support.music import write

DEFAULTS = RhythmMethods()
BEATS = steady_beats(120, 30)


@pytest.fixture(scope="module")
def in_four(tmp_path_factory):
    return RhythmAnalysis(write(tmp_path_factory.mktemp("four") / "a.wav", groove(BEATS)))


def within(times, start, end):
    return times[(times > start) & (times < end)]


@pytest.mark.parametrize("method", ["network", "grid"])
@pytest.mark.parametrize("one", [1, 22, 57])
def test_this_beat_is_one(in_four, method, one):
    beats = in_four.rhythm(RhythmMethods(beats=method), Corrections(downbeat=BEATS[one] + 0.06)).beats
    np.testing.assert_allclose(beats.downbeats, BEATS[one % 4 :: 4], atol=0.04)
    assert beats.downbeat_confidences.tolist() == [1] * len(beats.downbeats)


def test_one_on_an_offbeat_moves_the_beats(in_four):
    beats = in_four.rhythm(DEFAULTS, Corrections(beats_per_bar=2, downbeat=BEATS[8] + 0.25)).beats
    np.testing.assert_allclose(beats.downbeats, BEATS[:-1:2] + 0.25, atol=0.04)


def test_six_eight_counts_dotted_beats(tmp_path):
    quavers = steady_beats(180, 20)
    analysis = RhythmAnalysis(write(tmp_path / "a.wav", groove(quavers, 3, ())))
    assert analysis.rhythm(DEFAULTS, Corrections()).tempo.bpm == pytest.approx(180, rel=0.02)
    rhythm = analysis.rhythm(DEFAULTS, Corrections(beats_per_bar=2, subdivision=3, downbeat=quavers[3]))
    assert (rhythm.meter.beats_per_bar, rhythm.meter.subdivision) == (2, 3)
    np.testing.assert_allclose(rhythm.beats.downbeats, quavers[3::6], atol=0.04)


@pytest.mark.parametrize("tempo", [{"factor": 0.5}, {"bpm": 60}])
def test_a_span_has_its_own_tempo_meter_and_downbeat(in_four, tempo):
    corrections = Corrections(spans=(SpanCorrection(8.3, 22.3, beats_per_bar=3, downbeat=10.5, **tempo),))
    before, beats = (in_four.rhythm(DEFAULTS, each).beats for each in (Corrections(), corrections))
    np.testing.assert_allclose(within(beats.times, 8.3, 22.3), np.arange(8.5, 22), atol=0.04)
    np.testing.assert_allclose(within(beats.downbeats, 8.3, 22.3), [10.5, 13.5, 16.5, 19.5], atol=0.04)
    for outside in ((0, 8.1), (22.3, 30)):
        assert within(beats.times, *outside).tolist() == within(before.times, *outside).tolist()
        assert within(beats.downbeats, *outside).tolist() == within(before.downbeats, *outside).tolist()
    tempo, meter = in_four.passage(DEFAULTS, corrections, beats, (8.3, 22.3))
    assert (round(tempo.bpm), meter.beats_per_bar) == (60, 3)


@pytest.mark.parametrize("span", [(3, 3), (3, 3.7), (29, 99), (50, 60)])
def test_a_span_with_few_beats_or_none_is_safe(in_four, span):
    for own in (SpanCorrection(*span, bpm=90, downbeat=span[0]), SpanCorrection(*span, 2, None, 2, 3)):
        beats = in_four.rhythm(DEFAULTS, Corrections(spans=(own,))).beats
        assert (np.diff(beats.times) > 0.1).all()
        assert len(beats.times) > 50
        assert np.isin(beats.downbeats, beats.times).all()


def test_doubling_triplets_gives_twice_the_tempo(tmp_path):
    triplets = [(t, (48, 64, 67)[n % 3], 0.3, 0.8 if n % 3 else 1) for n, t in enumerate(steady_beats(3 * 72, 24))]
    analysis = RhythmAnalysis(write(tmp_path / "a.wav", played(triplets, 24)))
    for corrections in (Corrections(144), Corrections(72, spans=(SpanCorrection(4, 20, factor=2),))):
        times = within(analysis.rhythm(DEFAULTS, corrections).beats.times, 4, 20)
        assert 60 / np.diff(times).mean() == pytest.approx(144, rel=0.04)
