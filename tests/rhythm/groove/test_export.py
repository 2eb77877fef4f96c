import os
import shutil
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

from mirviewer.common.errors import FileError
from mirviewer.common.progress import Cancelled
from mirviewer.rhythm.grids import beat_grid
from mirviewer.rhythm.groove.drummer import drummed, parts_of_hits
from mirviewer.rhythm.groove.export import export_skeleton
from mirviewer.rhythm.groove.kit import INSTRUMENTS
from mirviewer.rhythm.groove.midi import hits_as_midi, pattern_as_midi
from mirviewer.rhythm.groove.pattern import find_pattern
from tests.support import needs
from tests.support.drums import ROCK, drums_at, hit_times
from tests.support.music import RATE, music, write


def notes(midi):
    times = np.cumsum([message.time for message in midi])
    return [(time, message.note) for time, message in zip(times, midi, strict=True) if message.type == "note_on"]


@pytest.fixture
def recording(tmp_path):
    return write(tmp_path / "piece.wav", music(1, chords=8))


@pytest.mark.parametrize("seed", range(8))
def test_midi_keeps_the_times_of_hits_whatever_the_beats(seed, tmp_path):
    random = np.random.default_rng(seed)
    beats = np.cumsum(random.choice([0.4, 0.5, 0.55, 30], [0, 1, 60][min(seed, 2)], p=[0.3, 0.38, 0.3, 0.02]))
    start = random.choice([0, 3.3])
    drums = drums_at({name: start + np.cumsum(random.uniform(0.1, 2, 20)) for name in ROCK})
    hits_as_midi(drums, beat_grid(beats, beats[1::4], 1), start).save(tmp_path / "hits.mid")
    found = notes(mido.MidiFile(tmp_path / "hits.mid"))
    for name in ROCK:
        own = [start + time for time, note in found if note == INSTRUMENTS[name].midi_note]
        assert own == pytest.approx(drums.hits_of(name)[0], abs=0.002)


def test_midi_bars_are_the_musics_and_the_pattern_is_a_loop():
    beats = 0.7 + np.arange(-1, 32) * 0.6
    drums, grid = drums_at(hit_times(ROCK, 100, start=0.7)), beat_grid(beats, beats[1::4], 1)
    track = hits_as_midi(drums, grid).tracks[0]
    ticks = np.cumsum([message.time for message in track])
    signatures = [(t, each.numerator) for t, each in zip(ticks, track, strict=True) if each.type == "time_signature"]
    assert signatures == [(0, 1), (960, 4)]
    assert {tick % 480 for tick, each in zip(ticks, track, strict=True) if each.type == "note_on"} == {0}
    assert {each.channel for each in track if not each.is_meta} == {9}
    loop = pattern_as_midi(find_pattern(drums, grid, 4))
    assert loop.length == pytest.approx(2.4)
    assert [time for time, note in notes(loop) if note == 36] == pytest.approx([0, 1.2, 1.5])


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_each_instrument_sounds_on_time_in_blocks_of_any_size(instrument):
    def heard(count):
        blocks = np.array_split(np.ones((RATE, 2), np.float32), count)
        return np.concatenate(
            list(drummed(blocks, RATE, 7, parts=parts_of_hits(drums_at({instrument: [7.5]})), along=False))
        )

    assert np.flatnonzero(heard(1)[:, 0])[0] == RATE // 2
    assert 0.1 < np.abs(heard(1)).max() < 1
    assert (heard(37) == heard(1)).all()


@pytest.mark.parametrize("name", ["out.wav", "out.FLAC"])
def test_a_skeleton_has_the_passages_length_and_replaces_an_earlier_one(recording, name):
    target = recording.with_name(name)
    export_skeleton(recording, None, target)
    assert soundfile.info(target).duration == 4
    export_skeleton(recording, (1, 2.5), target)
    samples, rate = soundfile.read(target)
    assert (len(samples), rate, samples.std() > 0.01) == (1.5 * RATE, RATE, True)
    with pytest.raises(FileError, match="left alone"):
        export_skeleton(target, None, target)


def test_no_recording_is_overwritten_and_no_part_left_behind(recording, tmp_path):
    def cancel(share):
        raise Cancelled

    shutil.copy(recording, tmp_path / "other.wav")
    (os.symlink if needs.MAKES_LINKS else os.link)(recording, tmp_path / "link.wav")
    (tmp_path / "folder.wav").mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.iterdir()}
    causes = dict.fromkeys(("piece.wav", "other.wav", "link.wav", "folder.wav"), "left alone")
    for name, cause in {**causes, "out.mp3": "must end in .wav", "nowhere/out.wav": "no such file or folder"}.items():
        with pytest.raises(FileError, match=f"{Path(name).name}: .*{cause}"):
            export_skeleton(recording, None, tmp_path / name)
    with pytest.raises(Cancelled):
        export_skeleton(recording, None, tmp_path / "out.wav", cancel)
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.iterdir()} == before
