import functools
import math

import numpy as np
import pytest

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.progress import Cancelled
from mirviewer.rhythm.metric.accents import accents, band_weights
from mirviewer.rhythm.metric.bands import band_accents
from mirviewer.rhythm.metric.grid import tatum_confidences, track_grid
from mirviewer.rhythm.metric.histogram import tempo_by_histogram
from mirviewer.rhythm.metric.onsets import band_onsets
from mirviewer.rhythm.metric.periodicity import peaks
from mirviewer.rhythm.metric.tatum import ESTIMATORS, consensus, find_tatum
from mirviewer.rhythm.metric.templates import NO_METER, tempo_by_templates
from mirviewer.rhythm.metric.vote import Estimate, segment_estimates, tempo_by_vote, vote
from mirviewer.rhythm.results import Meter, Tempo
from tests.support.music import sine

RATE = 32000
FIRST = 0.1
CLICK = np.random.default_rng(1).normal(0, 0.2, RATE // 5) * np.exp(-np.arange(RATE // 5) / (0.015 * RATE))
CLAVE = tuple(int(step in (0, 3, 6, 10, 12)) for step in range(16))
COMMON_TIME = (1, 0.1, 0.3, 0.1, 0.5, 0.1, 0.3, 0.1)


def excerpts(samples, seconds=30):
    padded = np.pad(samples.astype(np.float32), RATE)
    duration = len(samples) / RATE
    for start in range(0, math.ceil(duration), seconds):
        yield Excerpt(padded[start * RATE : (start + seconds + 2) * RATE], RATE, start, min(start + seconds, duration))


def clicks(times, amplitudes=(1,), seconds=24):
    samples = np.zeros((seconds + 1) * RATE)
    for time, amplitude in zip(times, np.resize(amplitudes, len(times)), strict=True):
        samples[round(time * RATE) :][: len(CLICK)] += amplitude * CLICK
    return samples[: seconds * RATE]


def steps(step, seconds=24):
    return np.arange(FIRST, seconds - 0.1, step)


def noise(seconds):
    return np.random.default_rng(0).normal(0, 0.1, round(seconds * RATE))


@functools.cache
def pattern(step, amplitudes=(1,)):
    return accents(excerpts(clicks(steps(step), amplitudes)))


@functools.cache
def two_tempi():
    """30 s at 120 BPM, then 10 s at 100."""
    return accents(excerpts(clicks([*steps(0.25, 30), *30 + steps(0.3, 10)], COMMON_TIME, 40)))


def weights(samples):
    return band_weights(band_accents(next(excerpts(samples))).rises)


def test_each_click_is_one_accent():
    values = pattern(0.5).values
    frames, heights = peaks(values)
    assert frames[heights > 0.3 * values.max()] / pattern(0.5).rate == pytest.approx(steps(0.5), abs=0.02)


def test_periodic_bands_outweigh_noisy_ones():
    # The published weights are the cubes of ours.
    assert weights(clicks(steps(0.5))).min() ** 3 > 0.8
    assert weights(noise(24)).max() ** 3 < 0.05


def test_silence_has_no_accent():
    assert not accents(excerpts(np.zeros(3 * RATE))).values.any()


def test_gain_changes_nothing():
    soft = accents(excerpts(0.02 * clicks(steps(0.5))))
    np.testing.assert_allclose(soft.values, pattern(0.5).values, atol=0.01 * soft.values.max())


def test_no_onset_is_lost_or_doubled_between_excerpts():
    times = np.arange(0.5, 9.9, 0.25)
    found = accents(excerpts(clicks(times, seconds=10), seconds=3))
    assert found.end == 10
    assert found.onsets() == pytest.approx(times, abs=0.01)


def test_a_selection_keeps_the_times_of_the_recording():
    part = pattern(0.5).between(10.3, 15.3)
    assert (part.start, part.end) == pytest.approx((10.3, 15.3))
    assert part.onsets() == pytest.approx(np.arange(10.6, 15.3, 0.5), abs=0.01)
    assert track_grid(part, 120, NO_METER).times == pytest.approx(part.onsets(), abs=0.01)
    assert band_onsets(part).start == part.start
    assert part.between(0, 99).onsets() == pytest.approx(part.onsets())
    assert not len(part.between(20, 30).values)


def test_soft_and_loud_clicks_are_onsets():
    curve = band_onsets(pattern(0.25, tuple(np.linspace(0.1, 1, 10))))
    assert curve.pick(curve.threshold) == pytest.approx(steps(0.25), abs=0.01)


def test_a_threshold_picks_the_peaks_that_reach_it():
    curve = band_onsets(pattern(0.25, COMMON_TIME))
    frames, heights = peaks(curve.values)
    threshold = (heights.min() + heights.max()) / 2
    assert curve.pick(threshold) == pytest.approx(frames[heights >= threshold] / curve.rate)


def test_a_flam_is_one_onset():
    assert len(accents(excerpts(clicks([1, 1.015], seconds=2))).onsets()) == 1


@pytest.mark.parametrize(("step", "amplitudes"), [(0.25, (1,)), (0.15, CLAVE)])
def test_the_tatum_is_found_even_if_it_never_sounds(step, amplitudes):
    tatum = find_tatum(pattern(step, amplitudes))
    assert tatum.period == pytest.approx(step, rel=0.02)
    assert tuple(tatum.opinions) == ESTIMATORS
    assert tatum.opinions["Common divisor"] == pytest.approx(step, rel=0.02)
    assert 0.25 < tatum.confidence <= 1


def test_the_largest_cluster_wins():
    assert consensus(np.array([500, 250, np.nan, 252, 248]), np.ones(5)) == pytest.approx(250)


@pytest.mark.parametrize("method", [tempo_by_templates, tempo_by_vote])
@pytest.mark.parametrize(
    ("step", "amplitudes", "beats_per_bar", "subdivision", "bpm"),
    [
        (0.25, COMMON_TIME, 4, 2, 120),
        (0.25, (1, 0.1) + 2 * (0.3, 0.1), 3, 2, 120),
        (0.25, (1, 0.1) + 4 * (0.3, 0.1), 5, 2, 120),
        (0.25, (1, 0.1) + 6 * (0.3, 0.1), 7, 2, 120),
        (1 / 6, (1, 0.1, 0.1, 0.3, 0.1, 0.1, 0.5, 0.1, 0.1, 0.3, 0.1, 0.1), 4, 3, 120),
        (0.15, CLAVE, 4, 4, 100),
    ],
)
def test_tempo_and_meter(method, step, amplitudes, beats_per_bar, subdivision, bpm):
    tempo, meter = method(pattern(step, amplitudes), [])
    assert tempo.bpm == pytest.approx(bpm, abs=1)
    assert (meter.beats_per_bar, meter.subdivision) == (beats_per_bar, subdivision)
    assert meter.tatum == pytest.approx(step, rel=0.02)
    assert 0 < tempo.confidence <= 1
    assert 0 < meter.confidence <= 1


def test_even_clicks_have_a_tempo_but_no_meter():
    tempo, meter = tempo_by_templates(pattern(0.5), [])
    assert tempo.bpm == pytest.approx(120, abs=1)
    assert meter.beats_per_bar is None


@pytest.mark.parametrize(("step", "amplitudes", "bpm"), [(0.5, (1,), 120), (0.25, (1,), 120), (0.15, CLAVE, 133.3)])
def test_the_histogram_prefers_moderate_tempi_and_falls_for_syncopation(step, amplitudes, bpm):
    tempo = tempo_by_histogram(pattern(step, amplitudes))
    assert tempo.bpm == pytest.approx(bpm, abs=1)
    assert tempo.alternatives


def test_neighbouring_votes_add_up():
    tempo, _ = vote([Estimate(119, 0.4), Estimate(121, 0.4), Estimate(60, 0.6)])
    assert tempo.bpm == pytest.approx(120, abs=1)
    assert tempo.alternatives == pytest.approx([60])


def test_the_subdivision_is_that_of_the_winning_beat():
    _, meter = vote([Estimate(120, 1), Estimate(60, 0.5, 3, 4)])
    assert (meter.beats_per_bar, meter.subdivision, meter.tatum) == (3, 2, pytest.approx(0.25))


def test_the_segment_with_more_accent_wins():
    assert {round(estimate.bpm) for estimate in segment_estimates(two_tempi(), [30])} == {120, 100}
    assert tempo_by_templates(two_tempi(), [30])[0].bpm == pytest.approx(120, abs=1)
    tempo, _ = tempo_by_vote(two_tempi(), [30])
    assert (tempo.bpm, *tempo.alternatives) == pytest.approx((120, 100), abs=1)


@pytest.mark.parametrize("meter", [Meter(4, 2, 0.25), NO_METER])
def test_the_grid_meets_the_clicks(meter):
    beats = track_grid(pattern(0.25), 120, meter)
    assert beats.tatums == pytest.approx(steps(0.25), abs=0.01)
    assert np.isin(beats.times, beats.tatums).all()
    assert len(beats.downbeats) == (12 if meter.beats_per_bar else 0)
    assert beats.curve_bpm == pytest.approx(120, abs=1)


def test_the_grid_bridges_a_pause():
    times = steps(0.25)
    muted = (times > 10) & (times < 13)
    found = accents(excerpts(clicks(times[~muted])))
    tatums = track_grid(found, 120, Meter(4, 2, 0.25)).tatums
    assert tatums == pytest.approx(times, abs=0.01)
    confidences = tatum_confidences(found, tatums)
    assert not confidences[muted].any()
    assert confidences[~muted].min() > 0.9


def test_beats_and_downbeats_fall_on_the_louder_clicks():
    amplitudes = np.roll([1, 0.1, 0.1, 0.1] + 2 * [0.5, 0.1, 0.1, 0.1], 6)
    beats = track_grid(pattern(0.125, tuple(amplitudes)), 120, Meter(3, 4, 0.125))
    assert beats.times == pytest.approx(steps(0.125)[2::4], abs=0.01)
    assert beats.downbeats == pytest.approx(steps(0.125)[6::12], abs=0.01)


def test_the_grid_follows_a_drifting_tempo():
    times = FIRST + np.cumsum(np.linspace(0.525, 0.475, 46))
    beats = track_grid(accents(excerpts(clicks(times))), 120, NO_METER)
    assert beats.times == pytest.approx(times, abs=0.015)
    assert beats.curve_bpm[0] < 117 < 123 < beats.curve_bpm[-2]


@pytest.mark.parametrize("bpm", [10, 60, 97, 240, 1000])
def test_the_grid_keeps_to_any_tempo(bpm):
    beats = track_grid(pattern(0.25, COMMON_TIME), bpm, Meter(4, 2, 0.25))
    assert 60 / np.diff(beats.times) == pytest.approx(bpm, rel=0.09)
    assert np.isin(beats.downbeats, beats.times).all()


@pytest.mark.parametrize("bpm", [0, -60, math.nan, math.inf])
def test_a_tempo_must_be_positive(bpm):
    with pytest.raises(ValueError, match="positive"):
        track_grid(pattern(0.5), bpm, NO_METER)


@pytest.mark.parametrize(
    "samples", [np.zeros(5 * RATE), noise(35), sine(440, 5, RATE), noise(0.5), np.ones(1), np.zeros(0)]
)
def test_sound_without_rhythm_gives_nothing(samples):
    found = accents(excerpts(samples))
    curve = band_onsets(found)
    assert not len(curve.pick(curve.threshold))
    assert find_tatum(found).period is None
    assert tempo_by_histogram(found) == Tempo(None)
    assert tempo_by_templates(found, [2]) == tempo_by_vote(found, [2]) == (Tempo(None), NO_METER)
    assert not len(track_grid(found, 120, Meter(4, 2, 0.25)).times)


@pytest.mark.parametrize(
    ("method", "arguments"),
    [(tempo_by_histogram, ()), (tempo_by_templates, ([],)), (tempo_by_vote, ([],)), (track_grid, (120, NO_METER))],
)
def test_slow_methods_can_be_cancelled(method, arguments):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        method(pattern(0.5), *arguments, cancel)
