import builtins
import time

import numpy as np
import pytest

from mirviewer.audio import player as player_module
from mirviewer.audio.clicks import Clicks
from mirviewer.audio.mixer import Mixer
from mirviewer.audio.output import NoSound
from mirviewer.audio.player import Player
from mirviewer.audio.voice import Cue, Voice
from mirviewer.audio.warm_readers import WarmReaders
from mirviewer.common.errors import FileError
from tests.support.music import RATE, sine, write
from tests.support.speaker import Speaker

# The most that neighbouring samples of the test tone differ, and a tenth more for the fades.
SMOOTH = 1.1 * 0.5 * 2 * np.pi * 330 / RATE


@pytest.fixture
def tone(tmp_path):
    return write(tmp_path / "tone.wav", np.stack([sine(330, 2), sine(220, 2)], axis=1), subtype="FLOAT")


def start(mixer, cue, rate=RATE):
    """Waits until the voice is far enough ahead, as these tests mix faster than real time."""
    voice = Voice(cue, rate, WarmReaders())
    deadline = time.monotonic() + 10
    while sum(len(piece.samples) for piece in voice._pieces.copy()) < 3 * rate and time.monotonic() < deadline:
        time.sleep(0.005)
    voice.dismiss()
    mixer.voice = voice


def mix(mixer, blocks, rate=RATE):
    out = np.zeros((blocks, 512, 2), np.float32)
    for block in out:
        mixer.fill(block, 0, rate)
    return out.reshape(-1, 2)


def poll_until_over(player):
    times, deadline = [], time.monotonic() + 10
    while (heard := player.poll()) is not None and time.monotonic() < deadline:
        times.append(heard)
        time.sleep(0.01)
    return times


def test_a_passage_is_played_sample_for_sample_in_stereo(tone):
    mixer = Mixer()
    start(mixer, Cue(tone, 0.5, 1.5))
    out = mix(mixer, 60)
    expected = np.stack([sine(330, 2), sine(220, 2)], axis=1)[RATE // 2 :][:RATE]
    np.testing.assert_array_equal(out[200 : RATE - 200], expected[200:-200])
    assert not out[RATE:].any()


def test_another_device_rate_keeps_pitch_and_length(tone):
    mixer = Mixer()
    start(mixer, Cue(tone, 0, 1), 48000)
    out = mix(mixer, 120, 48000)
    np.testing.assert_allclose(out[1000:47000, 0], sine(330, 1, 48000)[1000:47000], atol=1e-4)
    assert not out[48000:].any()


def test_no_click_at_start_loop_jump_volume_change_or_stop(tone):
    mixer = Mixer()
    mixer.looping = True
    start(mixer, Cue(tone, 0.3007, 0.6013, 0.2003))
    parts = [np.zeros((1, 2)), mix(mixer, 70)]
    start(mixer, Cue(tone, 1.0011))
    parts.append(mix(mixer, 5))
    mixer.volume = 0.2
    parts.append(mix(mixer, 5))
    mixer.voice = None
    out = np.concatenate([*parts, mix(mixer, 3)])
    assert np.abs(np.diff(out, axis=0)).max() < SMOOTH
    assert np.abs(parts[1][-2000:]).max() == pytest.approx(0.5, abs=0.01)  # still looping after five laps' time
    assert np.abs(parts[3][-1000:]).max() == pytest.approx(0.1, abs=0.01)
    assert not out[-1000:].any()


def test_position_runs_through_the_passage_and_ends(tone):
    player = Player(Speaker().open)
    player.play(Cue(tone, 0.5, 1.0))
    times = poll_until_over(player)
    assert player.poll() is None
    player.close()
    assert 0.5 <= min(times) < 0.7 < max(times) <= 1.001


def test_vanished_file_is_reported(tmp_path):
    player = Player(Speaker().open)
    player.play(Cue(tmp_path / "gone.wav", 0))
    with pytest.raises(FileError, match="no such file"):
        poll_until_over(player)
    player.close()


def test_device_that_dies_is_reported_and_opened_again(tone, monkeypatch):
    monkeypatch.setattr(player_module, "_DEAD_DEVICE_SECONDS", 0.5)
    speaker = Speaker()
    speaker.stalled = True
    player = Player(speaker.open)
    player.play(Cue(tone, 0, 0.2))
    with pytest.raises(NoSound, match="has stopped"):
        poll_until_over(player)
    speaker.stalled = False
    player.play(Cue(tone, 0, 0.2))
    poll_until_over(player)
    player.close()
    assert speaker.heard().any()


def test_missing_portaudio_says_what_to_install(tone, monkeypatch):
    real_import = builtins.__import__

    def without_portaudio(name, *arguments, **options):
        if name == "sounddevice":
            raise OSError("PortAudio library not found")
        return real_import(name, *arguments, **options)

    monkeypatch.setattr(builtins, "__import__", without_portaudio)
    player = Player()
    player.play(Cue(tone, 0))
    with pytest.raises(NoSound, match=r"needs the PortAudio library\. Install"):
        poll_until_over(player)
    player.close()


def test_warm_reader_is_reused_until_the_file_changes(tone):
    readers = WarmReaders()
    with readers.borrow(tone, keep=True) as first:
        pass
    with readers.borrow(tone) as second:
        assert second is first
    write(tone, sine(100, 1))
    with readers.borrow(tone) as third:
        assert third.info.duration == 1
    readers.close()


@pytest.mark.parametrize("rate", [RATE, 48000])
def test_clicks_begin_on_their_sample_also_in_a_loop(tmp_path, rate):
    times = np.sort(np.random.default_rng(0).choice(np.arange(0.25, 1.1, 0.0613), 6, replace=False))
    mixer = Mixer()
    mixer.looping, mixer.clicks = True, Clicks(times, times[:1])
    start(mixer, Cue(write(tmp_path / "quiet.wav", np.zeros(2 * RATE)), 0.2, 1.2, 0.2), rate)
    out = mix(mixer, 2 * rate // 512, rate)[:, 0]
    sounding = np.flatnonzero(out)
    starts = sounding[np.diff(sounding, prepend=-999) > 100]
    assert starts.tolist() == [round((time - 0.2) * rate) + lap * rate for lap in (0, 1) for time in times]
    stressed, plain = (np.abs(np.fft.rfft(out[place:][: rate // 25], rate)).argmax() for place in starts[:2])
    assert stressed > 1.4 * plain
