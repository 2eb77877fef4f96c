import math

import numpy as np
import pytest

from mirviewer.audio.excerpts import Excerpt
from mirviewer.rhythm.frame_onsets import INSTRUMENT_PRESETS, FrameOnsetSettings, frame_onsets, run_peaks

RATE = 44100
ONSETS = np.arange(0.4, 4.9, 0.45)
MEASURES = list(FrameOnsetSettings.descriptions()["measure"].choices)


def excerpts_of(samples, rate=RATE, seconds=30):
    padded, duration = np.pad(np.asarray(samples, np.float32), rate), len(samples) / rate
    return [
        Excerpt(padded[start * rate : (start + seconds + 2) * rate], rate, start, min(start + seconds, duration))
        for start in range(0, math.ceil(duration), seconds)
    ]


def melody(*, decay, rate=RATE):
    """Leaps between two pitches; without `decay` only the pitch tells the notes apart."""
    time = np.arange(5 * rate) / rate
    note = np.searchsorted(ONSETS, time, "right") - 1
    phase = 2 * np.pi * np.cumsum(np.where(note % 2, 660, 440)) / rate
    return 0.5 * np.sin(phase) * np.exp(-decay * (time - ONSETS[note]).clip(min=0)) * (note >= 0)


def onsets(excerpts, settings):
    curve = frame_onsets(excerpts, settings)
    return curve.pick(curve.threshold)


def test_each_run_above_the_threshold_gives_one_onset():
    assert run_peaks(np.array([0.34, 0.67, 0.13, 0.09, 0.56, 0.67, 0.98], np.float32), 0.3).tolist() == [1, 6]


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("rate", [RATE, 16000])
def test_plucked_notes(measure, rate):
    found = onsets(excerpts_of(melody(decay=6, rate=rate), rate), FrameOnsetSettings(measure, threshold=0.1))
    notes = np.abs(found[:, None] - ONSETS).argmin(axis=1)
    assert found == pytest.approx(ONSETS[np.unique(notes)], abs=0.05)
    # After silence there is no spectral change, and for a note at a frame's edge it comes a frame after the rise.
    may_miss = {"spectral": 1, "multiplicative": 2, "minimum": 2}.get(measure, 0)
    assert len(found) >= len(ONSETS) - may_miss


def test_only_the_spectrum_shows_slurred_notes():
    excerpts = excerpts_of(melody(decay=0))
    assert onsets(excerpts, FrameOnsetSettings("amplitude")) == pytest.approx(ONSETS[:1], abs=0.05)
    found = onsets(excerpts, INSTRUMENT_PRESETS["clarinet"])
    assert found[found > 0.5] == pytest.approx(ONSETS[1:], abs=0.05)


@pytest.mark.parametrize(("measure", "weight"), [("amplitude", 1), ("spectral", 0)])
@pytest.mark.parametrize("combination", ["additive", "multiplicative"])
def test_the_weight_leads_from_one_measure_to_the_other(combination, measure, weight):
    excerpts = excerpts_of(melody(decay=6))
    single = frame_onsets(excerpts, FrameOnsetSettings(measure)).values
    assert (single.min(), single.max()) == (0, 1)
    assert frame_onsets(excerpts, FrameOnsetSettings(combination, weight=weight)).values == pytest.approx(single)


def test_the_end_of_a_frame_is_half_a_frame_later():
    centre, end = (onsets(excerpts_of(melody(decay=6)), FrameOnsetSettings(time_at=at)) for at in ("centre", "end"))
    assert end == pytest.approx(centre + 512 / RATE)


@pytest.mark.parametrize(("length", "overlap"), [(512, 0), (4096, 0), (4096, 50)])
def test_excerpts_join_without_a_seam(length, overlap):
    settings, samples = FrameOnsetSettings(frame_length=length, overlap=overlap), melody(decay=6)
    whole, pieces = (frame_onsets(excerpts_of(samples, seconds=seconds), settings) for seconds in (30, 1))
    assert pieces.values == pytest.approx(whole.values, abs=1e-5)
    later = onsets(excerpts_of(samples, seconds=1)[2:], settings)
    assert later == pytest.approx(ONSETS[ONSETS > 2], abs=0.05 + length / RATE)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(("level", "length"), [(0, RATE), (0.1, 5 * RATE), (0.1, RATE // 2), (0.1, 1), (0, 0)])
def test_silence_and_noise_have_no_onsets(measure, level, length):
    samples = level * np.random.default_rng(0).normal(size=length)
    assert len(onsets(excerpts_of(samples), FrameOnsetSettings(measure))) == 0


def test_the_weight_is_offered_only_where_it_counts():
    assert "weight" in FrameOnsetSettings("additive").relevant_descriptions()
    assert "weight" not in FrameOnsetSettings("maximum").relevant_descriptions()
