import numpy as np
import pytest

from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.learned.listener import Listener
from mirviewer.rhythm.pulse import tracker
from mirviewer.rhythm.pulse.levels import tempi_on_one_level
from tests.support.grooves import groove, steady_beats
from tests.support.music import RATE, write


def test_a_movement_keeps_its_level_where_blocks_meet(tmp_path, monkeypatch):
    """Bare chords are counted at half the tempo, and the same chords with quavers between them are not."""
    monkeypatch.setattr(tracker, "_BLOCK_SECONDS", 46)
    beats = steady_beats(126, 90)
    samples = np.concatenate([groove(beats, 4, ())[: 45 * RATE], groove(beats)[45 * RATE :]])
    first = RhythmAnalysis(write(tmp_path / "a.wav", samples)).first_pass()

    def leap(odds):
        times = tracker.track_beats(first.cues, first.notes, odds=odds)
        return typical_bpm(times[times > 46]) / typical_bpm(times[times < 44])

    assert [leap(None), leap(Listener(first.cues).beat_log_odds)] == pytest.approx([1, 1], abs=0.02)
    monkeypatch.setattr(tracker, "tempi_on_one_level", lambda blocks: {})
    assert leap(None) == pytest.approx(2, abs=0.04)


def test_most_of_a_movement_decides_and_a_new_tempo_is_left_alone():
    def block(start, *tempi):
        return np.concatenate(
            [
                np.arange(start + a, start + b, 60 / bpm)
                for (a, b), bpm in zip(((-15, 100), (100, 115)), tempi, strict=True)
            ]
        )

    counts = [(70, 70), (140, 140), (70, 50), (140, 140)]  # the third block hears a change of tempo at its end
    blocks = {(100 * k, 100 * k + 100): block(100 * k, *tempi) for k, tempi in enumerate(counts)}
    assert tempi_on_one_level(blocks) == {(100, 200): pytest.approx(70)}
