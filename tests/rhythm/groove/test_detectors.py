import numpy as np
import pytest
import scipy.signal
import soxr

from mirviewer.common.progress import Cancelled
from mirviewer.gui.recordings.demo import demo_query
from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.groove.components import drums_by_components
from mirviewer.rhythm.groove.kit import DRUM_METHODS, NOT_A_DRUM
from mirviewer.rhythm.groove.network import drums_by_network
from tests.support.drums import RATE, ROCK, drum_track, drums_at, excerpts, f_measure, hit_times
from tests.support.music import music, sine, write

DETECTORS = {
    "network": lambda samples: drums_by_network(excerpts(samples)),
    "components": lambda samples: drums_by_components(lambda lap: excerpts(samples)),
}
both = pytest.mark.parametrize("detect", DETECTORS.values(), ids=DETECTORS)


@both
def test_thumps_and_hiss_are_kick_and_hihat(detect):
    time = np.arange(RATE // 4) / RATE
    thump = 0.6 * np.sin(2 * np.pi * 60 * time) * np.exp(-time / 0.05)
    treble = scipy.signal.butter(6, 6000, "highpass", fs=RATE, output="sos")
    hiss = 0.1 * scipy.signal.sosfilt(treble, np.random.default_rng(0).normal(size=len(time))) * np.exp(-time / 0.015)
    drums = detect(np.concatenate([0 * time, np.tile(np.concatenate([thump, hiss]), 24)]))
    assert drums.instruments == ("hihat", "kick")
    assert f_measure(0.25 + np.arange(24) / 2, drums.hits_of("kick")[0]) >= 0.9
    assert f_measure(0.5 + np.arange(24) / 2, drums.hits_of("hihat")[0]) >= 0.9


@both
@pytest.mark.parametrize(
    "samples",
    [
        sum(sine(hz, 8, RATE, 0.2) for hz in (220, 277, 330)),
        np.zeros(3 * RATE),
        np.random.default_rng(0).normal(0, 0.1, 8 * RATE),
        drum_track({"kick": [0.01]}, 0.1),
        np.ones(1),
    ],
    ids=["chord", "silence", "noise", "a tenth of a second", "one sample"],
)
def test_no_sources(detect, samples):
    assert detect(samples).sources == ()


@pytest.mark.parametrize("seed", range(3))
def test_random_beats_under_chords_at_any_gain_and_rate(seed):
    random = np.random.default_rng(seed)
    score = {**ROCK, "kick": (0, *random.choice([3, 6, 7, 8, 10, 14], 2, replace=False))}
    times = hit_times(score, bpm=random.uniform(90, 140), bars=5)
    track = drum_track(times)
    samples = (track + 0.3 * music(seed, chords=30, rate=RATE)[: len(track)]) * 10 ** random.uniform(-3, 0)
    rate = int(random.choice([32000, 48000]))
    drums = drums_by_network(excerpts(soxr.resample(samples, RATE, rate), rate=rate))
    for instrument, truth in times.items():
        assert f_measure(truth, drums.hits_of(instrument)[0]) >= 0.85


def test_hits_do_not_depend_on_where_the_excerpts_end():
    samples = drum_track(hit_times(ROCK, bars=11, start=0.995))  # hits fall right at the borders
    whole, pieces = (drums_by_network(excerpts(samples, seconds)) for seconds in (30, 11))
    for instrument in ("kick", "snare"):
        assert pieces.hits_of(instrument)[0] == pytest.approx(whole.hits_of(instrument)[0], abs=0.005)


def test_strengths_and_spectra_follow_the_sound():
    times = hit_times(ROCK)
    soft = {"kick": times["kick"][1::3]}
    drums = drums_by_network(excerpts(drum_track(times, 17) - 0.55 * drum_track(soft, 17)))
    strengths = drums.hits_of("kick")[1]
    assert strengths[1::3].max() < 0.75 * strengths[::3].min()
    peaks = {source.name: source.hz[source.spectrum.argmax()] for source in drums.sources}
    assert peaks["kick"] < 150 < peaks["snare"] < 6000 < peaks["hihat"]


def test_in_the_demo_only_the_groove_has_drums():
    names = ("rock-groove", "entertainer", "minuet-guitars", "minuet-harpsichord", "prelude-harp")
    found = [RhythmAnalysis(demo_query().file.with_stem(name)).drums().instruments for name in names]
    assert {"kick", "snare", "hihat"} <= set(found[0])
    assert found[1:] == [()] * 4


def test_an_introduction_without_drums_has_no_hits():
    drums = drums_by_network(excerpts(np.concatenate([music(1, chords=28, rate=RATE), drum_track(hit_times(ROCK))])))
    assert drums.hits()[0][0] == pytest.approx(14.5, abs=0.03)


def test_relabelled_sources_merge_or_fall_silent():
    drums = drums_at({"kick": [1.0, 2.0], "tom": [2.01, 3.0], "hihat": [0.5]})
    changed = drums.relabelled({"tom": "kick", "hihat": NOT_A_DRUM})
    assert changed.hits() == [(1, "kick", 1), (2, "kick", 1), (3, "kick", 1)]
    assert changed.between(3.5, 9).instruments == ()


@pytest.mark.parametrize("method", DRUM_METHODS)
def test_detection_can_be_cancelled(method, tmp_path):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        RhythmAnalysis(write(tmp_path / "a.wav", sine(440, 1)), progress=cancel).drums(method)
