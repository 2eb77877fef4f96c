"""Singing into the microphone."""

import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import Qt

from benchmarks.null_sink import null_sink
from mirviewer.audio import microphone
from mirviewer.audio.output import NoSound
from mirviewer.audio.player import Player
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.gui.search.singing import singer as module
from mirviewer.gui.search.singing.dialog import SingingDialog
from mirviewer.melody import takes
from tests.support.music import RATE, write
from tests.support.scores import played, random_score
from tests.support.voices import hummed

PIECES = [random_score(seed, 12) for seed in range(3)]
TUNE = hummed(PIECES[1], range(2, 9))


class Canned:
    """A microphone that has heard it all at once."""

    def __init__(self, samples):
        self.heard, self.rate, self.is_open = np.asarray(samples, np.float32), RATE, True

    def close(self):
        self.is_open = False


def among_tunes(user, tmp_path):
    user.open(*(write(tmp_path / f"{n}.wav", played(piece, decay=0.5)[0]) for n, piece in enumerate(PIECES)))
    return user, user.app.controller(module.Singer)


def sing(user, singer, samples):
    canned = Canned(samples)
    singer.open_microphone = lambda seconds: canned
    user.choose("Sing It")
    user.wait(lambda: not canned.is_open)
    user.settle()
    return user.window.findChild(SingingDialog)


def test_a_take_is_found_explained_and_kept_only_if_it_is_saved(start, tmp_path, home):
    user, singer = among_tunes(start(), tmp_path)
    entries = set(home.rglob("*.npz"))
    dialog = sing(user, singer, TUNE)
    take, (hit,) = singer.take, user.state.result.clear_hits
    assert (user.state.path, hit.file.name) == (take, "1.wav")
    assert "Found" in dialog.headline.text()
    dialog.listen_back.click()
    assert user.app.transport.is_sounding
    singer.save(tmp_path / "kept.wav")
    singer.save(tmp_path / "0.wav")
    dialog.close()
    user.choose("Why It Matched")
    user.settle()
    inspection = user.app.controller(HitComparison).inspection
    assert np.median(inspection.path_costs) < 0.3
    assert inspection.path_hit_times[[0, -1]] == pytest.approx(hit.span, abs=0.2)
    assert not user.app.searcher.queries
    assert (tmp_path / "kept.wav").read_bytes() == take.read_bytes() != (tmp_path / "0.wav").read_bytes()
    key = takes.curve_key(user.app.searcher.query_recording)
    assert any(home.rglob(f"{key}.npz")) and len(set(home.rglob("*.npz"))) > len(entries)
    user.window.close_unasked()
    assert not take.exists()
    assert not any(home.rglob(f"{key}.npz"))


@pytest.mark.parametrize(
    ("samples", "words", "searches"),
    [
        (np.zeros(4 * RATE), "privacy settings", False),
        (np.random.default_rng(0).normal(0, 5e-4, 9 * RATE), "nearly silent", False),
        (np.random.default_rng(0).normal(0, 0.05, 18 * RATE), "No tune can be heard", False),
        ((8 * TUNE).clip(-1, 1), "overdriven", True),
    ],
    ids=["withheld", "silence", "noise", "clipping"],
)
def test_each_trouble_has_its_message(start, tmp_path, samples, words, searches):
    user, singer = among_tunes(start(), tmp_path)
    assert words in sing(user, singer, samples).remark.text()
    assert (user.state.result is not None) == searches


def test_closing_the_window_closes_the_microphone_and_a_missing_one_is_named(start, monkeypatch):
    user = start()
    singer, canned = user.app.controller(module.Singer), Canned(TUNE[:RATE])
    singer.open_microphone = lambda seconds: canned
    user.choose("Sing It")
    user.wait(lambda: singer.peak > 0)
    user.qtbot.keyClick(user.window.findChild(SingingDialog), Qt.Key.Key_Escape)
    user.wait(lambda: not canned.is_open)
    system = type("System", (), {"query_devices": lambda: [{"max_input_channels": 0}]})
    monkeypatch.setattr(microphone, "sound_system", lambda rescan: system)
    with pytest.raises(NoSound, match="No microphone was found"):
        microphone.Microphone(1)
    singer.open_microphone = microphone.Microphone
    user.choose("Sing It")
    user.wait(lambda: "No microphone was found" in singer.problem)
    assert not singer.is_listening


@pytest.mark.skipif(sys.platform != "linux", reason="it sings into a PulseAudio server")
def test_what_really_comes_from_the_sound_server_is_found(start, tmp_path, monkeypatch):
    def listeners():
        return subprocess.run(["pactl", "list", "short", "source-outputs"], capture_output=True, check=True).stdout

    monkeypatch.setattr(module, "SUNG_SECONDS", 7)
    with null_sink():
        user, singer = among_tunes(start(Player()), tmp_path)
        before = listeners()
        user.choose("Sing It")
        user.wait(lambda: listeners() != before)
        with subprocess.Popen(
            ["paplay", write(tmp_path / "take.wav", hummed(PIECES[1], range(2, 9), bpm=140))]
        ) as player:
            user.wait(lambda: user.state.result or singer.problem)
            player.terminate()
        assert listeners() == before
        user.window.close_unasked()
    assert (singer.problem, user.state.result.hits[0].file.name) == ("", "1.wav")
