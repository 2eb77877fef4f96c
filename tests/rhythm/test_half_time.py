import numpy as np
import pytest
import soxr
from scipy.special import logit

from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.pulse import tracker
from mirviewer.rhythm.pulse.cues import PITCH_RATE
from tests.support import drums
from tests.support.grooves import played
from tests.support.music import RATE, write

BARS = 12
SNARE_ON_THREE = {"kick": (0, 6, 14), "snare": (8,), "hihat": (0, 4, 8, 10, 12)}


def analysis_of(folder, kit, bass, bpm):
    samples = soxr.resample(drums.drum_track(drums.hit_times(kit, bpm, BARS)), drums.RATE, RATE)
    times = drums.hit_times({"bass": bass}, bpm, BARS)["bass"]
    notes = [(time, (33, 33, 36, 31)[number // len(bass) % 4], 0.2, 2) for number, time in enumerate(times)]
    samples += played(notes, len(samples) / RATE + 1)[: len(samples)]
    return RhythmAnalysis(write(folder / "a.wav", samples / 2))


def test_a_breakbeat_keeps_its_tempo_unless_the_network_is_sure_of_half(tmp_path, monkeypatch):
    bpm = 136
    first = analysis_of(tmp_path, SNARE_ON_THREE, range(0, 16, 2), bpm).first_pass()
    frames = np.rint(drums.hit_times({"beats": (0, 4, 8, 12)}, bpm, BARS)["beats"] * PITCH_RATE).astype(int)

    def counted(chance_between):
        chances = np.full(round(first.duration * PITCH_RATE), 0.001, np.float32)
        for lag in (-1, 0, 1):
            chances[frames[::2] + lag], chances[frames[1::2] + lag] = 0.95, chance_between
        return typical_bpm(tracker.track_beats(first.cues, first.notes, odds=logit(chances)))

    assert [counted(0.17), counted(0.01)] == pytest.approx([bpm, bpm / 2], rel=0.01)
    monkeypatch.setattr(tracker, "_bpm_of_half_time", lambda passage, beats: None)
    assert counted(0.17) == pytest.approx(bpm / 2, rel=0.01)


def test_a_ballad_is_not_doubled(tmp_path):
    rhythm = analysis_of(tmp_path, drums.ROCK, (0, 6, 8), 68).rhythm(RhythmMethods(), Corrections())
    assert rhythm.tempo.bpm == pytest.approx(68, rel=0.01)
