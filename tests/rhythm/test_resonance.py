import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.progress import Cancelled
from mirviewer.rhythm import tempogram
from mirviewer.rhythm.resonance.accents import BANDS, AccentFeatures, accent_features, differentiator
from mirviewer.rhythm.resonance.beats import track_beats
from mirviewer.rhythm.resonance.constant_q import constant_q
from mirviewer.rhythm.resonance.periodicity import periodicity
from mirviewer.rhythm.resonance.resonators import resonator
from mirviewer.rhythm.resonance.tempo import tempo_by_relations, tempo_pair
from mirviewer.rhythm.results import Tempo

RATE = 22050
TEMPI = np.arange(30, 501.0)
GRID = np.arange(0.25, 29.6, 0.5)


def excerpts_of(samples, rate=RATE, seconds=30):
    padded, duration = np.pad(np.asarray(samples, np.float32), rate), len(samples) / rate
    return [
        Excerpt(padded[start * rate : (start + seconds + 2) * rate], rate, start, min(start + seconds, duration))
        for start in range(0, math.ceil(duration), seconds)
    ]


def tone(hertz, seconds):
    return np.sin(2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE)


def noise(seconds):
    return np.random.default_rng(0).normal(0, 0.1, round(seconds * RATE))


def notes_at(times, seconds=30):
    """Each a burst of noise and a short tone of random pitch."""
    random, samples = np.random.default_rng(0), np.zeros(seconds * RATE)
    time = np.arange(round(0.3 * RATE)) / RATE
    envelope = 0.3 * np.exp(-time / 0.15) * np.minimum(1, (0.3 - time) / 0.05)
    for start in times:
        note = envelope * tone(220 * 2 ** (random.integers(25) / 12), 0.3)
        samples[round(start * RATE) :][: len(time)] += note + random.uniform(-0.5, 0.5, len(time)) * np.exp(-100 * time)
    return samples


@cache
def pulse(bpm):
    return accent_features(excerpts_of(notes_at(np.arange(0.25, 29.6, 60 / bpm))))


def sawtooth(period, frames):
    return np.exp(-(np.arange(frames) % period) / 10).astype(np.float32)


def twenty_of(curve):
    return AccentFeatures(np.tile(curve, (20, 1)))


def peaks(profile):
    """Their tempi, highest first."""
    tops = 1 + np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:]))
    return TEMPI[tops[np.argsort(-profile[tops])]]


def assert_on_grid(beats, grid):
    inner = grid[(grid > 2) & (grid < 28)]
    assert beats[(beats > inner[0] - 0.2) & (beats < inner[-1] + 0.2)] == pytest.approx(inner, abs=0.07)


@pytest.mark.parametrize(("hertz", "row"), [(27.5, 2), (440, 50), (880, 62), (3520, 86)])
def test_a_sine_peaks_in_its_semitone(hertz, row):
    frame = constant_q(excerpts_of(tone(hertz, 2))[0])[:, 200]
    assert frame.argmax() == row
    assert frame.max() == pytest.approx(0.25, abs=0.01)


def test_the_spectrogram_has_200_frames_a_second():
    values = constant_q(excerpts_of(noise(5))[0])
    assert values.shape == (93, 1000)
    assert np.isfinite(values).all()
    assert values.min() >= 0
    assert not constant_q(excerpts_of(np.zeros(5 * RATE))[0]).any()


def test_a_click_is_centred_on_its_frame():
    assert np.all(constant_q(excerpts_of(np.arange(2 * RATE) == RATE)[0])[12:].argmax(axis=1) == 200)


@pytest.mark.parametrize("order", [1, 4, 50])
def test_the_differentiator(order):
    slope = differentiator(order)
    assert np.abs(slope).sum() == pytest.approx(1)
    assert np.convolve(np.ones(200), slope, "valid") == pytest.approx(0)
    assert np.convolve(np.arange(200), slope, "valid") == pytest.approx((2 * order + 1) / 3)


def test_accents_depend_on_neither_level_nor_excerpts():
    samples = notes_at(GRID[:11], 6)
    curves = accent_features(excerpts_of(samples)).curves
    assert curves.shape == (20, 1200)
    # Rounding is magnified where the energies are near the logarithm's floor.
    np.testing.assert_allclose(accent_features(excerpts_of(10 * samples)).curves, curves, atol=0.01)
    np.testing.assert_allclose(accent_features(excerpts_of(samples, seconds=2)).curves, curves, atol=0.01)


def test_440_hertz_is_an_a():
    assert accent_features(excerpts_of(tone(440, 2))).chroma.mean(axis=1).argmax() == 9


def test_a_resonator_bank_shows_multiples_and_fractions():
    found = peaks(periodicity(twenty_of(sawtooth(100, 6000))).full[0])
    assert found[0] == pytest.approx(120, abs=1)
    assert all(np.abs(found - bpm).min() <= 2 for bpm in (40, 60, 240, 360))
    assert peaks(periodicity(twenty_of(sawtooth(150, 6000))).full[0])[0] == pytest.approx(80, abs=1)


def test_a_long_recording_equals_plain_filtering_and_its_tempogram_follows_the_tempo():
    curve = np.concatenate([sawtooth(100, 15000), sawtooth(150, 15000)])
    result = periodicity(twenty_of(curve))
    for bpm in (30, 60, 100, 300):
        period = 12000 // bpm
        kernel = np.convolve(resonator(period, 8), differentiator(period // 8))
        output = np.abs(np.convolve(curve - curve.mean(), kernel, "same"))
        heights = [output[first:][: 8 * period].max() for first in range(0, len(curve) - 8 * period + 1, 4 * period)]
        # Reading the output 24 times a cycle misses the very tops.
        assert result.full[0, bpm - 30] == pytest.approx(np.mean(heights), rel=0.05)
    picture = result.tempogram
    assert picture.values.shape == (len(tempogram.tempi()), 150 * picture.rate)
    assert 0 <= picture.values.min() < picture.values.max() <= 1
    strongest = tempogram.tempi()[picture.values.argmax(axis=0)]
    assert strongest[(picture.times > 5) & (picture.times < 70)] == pytest.approx(120, rel=0.02)
    assert strongest[(picture.times > 80) & (picture.times < 145)] == pytest.approx(80, rel=0.02)


@pytest.mark.parametrize("bpm", [70, 100, 120, 150])
def test_the_tempo_of_a_pulse(bpm):
    result = periodicity(pulse(bpm))
    assert np.abs(peaks(result.compact)[:2] - bpm).min() <= 2
    tempo = tempo_by_relations(result)
    assert any(each == pytest.approx(bpm, rel=0.04) for each in (tempo.bpm, *tempo.alternatives))
    assert 0.5 < tempo.confidence <= 1


def test_the_key_does_not_matter():
    features = pulse(120).between(0, 8)
    rotated = replace(features, curves=np.concatenate([features.bands, np.roll(features.chroma, 5, axis=0)]))
    assert periodicity(rotated).full[BANDS] == pytest.approx(periodicity(features).full[BANDS], rel=1e-4)


@pytest.mark.parametrize(
    ("heights", "pair"),
    [({51: 0.4, 102: 0.9, 204: 1, 306: 0.2, 408: 0.3}, (102, 204)), ({60: 0.8, 120: 0.2, 180: 1}, (60, 180))],
)
def test_the_pair_of_tempi(heights, pair):
    profile = sum(height * np.exp(-(((TEMPI - bpm) / 2) ** 2) / 2) for bpm, height in heights.items())
    assert tempo_pair(TEMPI, profile) == pytest.approx(pair)


def test_a_beat_on_every_note():
    assert_on_grid(track_beats(pulse(120), 120).times, GRID)


def test_beats_keep_to_the_grid_through_rests_and_extra_notes():
    features = accent_features(excerpts_of(notes_at([*np.delete(GRID, 20), 15.5, 20.0])))
    assert_on_grid(track_beats(features, 120).times, GRID)


def test_beats_follow_an_accelerando():
    time = np.linspace(0, 30, 3001)
    grid = 0.25 + np.interp(np.arange(59), (110 * time + time**2 / 3) / 60, time)
    beats = track_beats(accent_features(excerpts_of(notes_at(grid))), 120)
    assert_on_grid(beats.times, grid)
    inner = (beats.curve_times > 2) & (beats.curve_times < 28)
    assert beats.curve_bpm[inner] == pytest.approx(110 + beats.curve_times[inner] * 2 / 3, rel=0.04)


def test_beats_run_on_across_blocks():
    beats = track_beats(AccentFeatures(np.tile(pulse(120).curves[:, 1000:5000], 10)), 125).times
    assert beats == pytest.approx(np.arange(0.25, 200, 0.5), abs=0.07)


def test_no_beats_before_between_or_after_pieces():
    grid = np.concatenate([GRID[8:24], GRID[36:52]])
    assert track_beats(accent_features(excerpts_of(notes_at(grid))), 120).times == pytest.approx(grid, abs=0.07)


def test_a_passage_keeps_the_recordings_times():
    passage = pulse(120).between(5, 25).between(10.1, 20)
    assert track_beats(passage, 120).times == pytest.approx(GRID[20:40], abs=0.07)
    assert tempo_by_relations(periodicity(pulse(120).between(40, 50))).bpm is None


@pytest.mark.parametrize(
    "samples",
    [np.zeros(5 * RATE), noise(5), np.cumsum(noise(35)) / 100, tone(440, 5), [0.5], [], notes_at([0.1])[: RATE // 2]],
    ids=["silence", "noise", "rumble", "held tone", "one sample", "nothing", "half a second"],
)
def test_no_pulse(samples):
    features = accent_features(excerpts_of(samples))
    result = periodicity(features)
    assert not result.full.any()
    assert not result.tempogram.values.any()
    assert tempo_by_relations(result) == Tempo(None)
    assert len(track_beats(features, None).times) == len(track_beats(features, 120).times) == 0


def test_cancelling():
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        periodicity(pulse(120), cancel)
    with pytest.raises(Cancelled):
        track_beats(pulse(120), 120, cancel)
