"""Sound systems that freeze, fail to start, change their default, or list each device several times."""

import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest

from benchmarks.null_sink import null_sink
from mirviewer.audio import player as player_module
from mirviewer.audio.output import NoSound
from mirviewer.audio.player import Player
from mirviewer.audio.voice import Cue
from tests.support.music import sine, write
from tests.support.speaker import Speaker

PLAYING = """if True:
    import sys, time
    from pathlib import Path
    from mirviewer.audio import player as module
    from mirviewer.audio.voice import Cue
    player = module.Player()
    player.choose_device("pulse")
    if sys.argv[2] == "open":
        player.prepare()
        player.list_devices().result()
        player.play(Cue(Path(sys.argv[1]), 0))
        while not player.poll():
            time.sleep(0.01)
    module._ANSWER_SECONDS = module._DEAD_DEVICE_SECONDS = module._QUIT_SECONDS = 0.2
    input("ready\\n")
    for attempt in range(2):
        player.play(Cue(Path(sys.argv[1]), 0))
        try:
            while player.poll() is not None:
                time.sleep(0.01)
        except module.NoSound as error:
            print(error)
    print(player.list_devices().exception())
    player.close()
"""


class PortAudio:
    """As the sounddevice module: it knows the devices and the default as they were when it last started."""

    PortAudioError = type("PortAudioError", (Exception,), {})

    def __init__(self, systems):
        self.systems, self.default, self.is_broken, self.opened, self._initialized = systems, 0, False, [], 0
        self._initialize()

    def _initialize(self):
        if self.is_broken:
            raise self.PortAudioError("Error initializing PortAudio")
        listed = [(number, name) for number, names in enumerate(self.systems.values()) for name in names]
        self._devices = [
            {"index": index, "hostapi": system, "name": name, "max_output_channels": 2, "default_samplerate": 22050}
            for index, (system, name) in enumerate(listed)
        ]
        self._default = self.default
        self._initialized += 1

    def _terminate(self):
        self.query_hostapis()
        self._initialized -= 1

    def query_hostapis(self):
        if not self._initialized:
            raise self.PortAudioError("PortAudio not initialized")
        return [{"name": name} for name in self.systems]

    def query_devices(self, device=None, kind=None):
        self.query_hostapis()
        return self._devices[self._default if device is None else device] if kind else self._devices

    def OutputStream(self, device, **options):
        self.opened.append(self.query_devices(device, "output")["index"])
        return SimpleNamespace(latency=0.1, start=lambda: None, close=lambda ignore_errors: None)


@pytest.fixture
def tone(tmp_path):
    return write(tmp_path / "tone.wav", sine(330, 30))


@pytest.fixture
def player():
    yield (player := Player())
    player.close()


def simulated(monkeypatch, **systems):
    monkeypatch.setitem(sys.modules, "sounddevice", port_audio := PortAudio(systems))
    return port_audio


def play_and_stop(player, tone):
    player.play(Cue(tone, 0))
    player._starting.exception(60)
    player.poll()
    player.stop()


@pytest.mark.skipif(sys.platform != "linux", reason="it freezes a PulseAudio server")
def test_a_frozen_server_is_reported_and_does_not_hold_up_quitting(tone):
    with null_sink() as recorder:
        commands = [[sys.executable, "-c", PLAYING, tone, state] for state in ("closed", "open")]
        programs = [
            subprocess.Popen(each, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) for each in commands
        ]
        try:
            assert [each.stdout.readline() for each in programs] == ["ready\n"] * 2
            recorder.server.send_signal(signal.SIGSTOP)
            told = [each.communicate("\n", timeout=20)[0].splitlines() for each in programs]
        finally:
            recorder.server.send_signal(signal.SIGCONT)
            for each in programs:
                each.kill()
    assert [(len(lines), "does not answer" in lines[-1]) for lines in told] == [(3, True)] * 2
    assert [each.returncode for each in programs] == [0, 0]


def test_what_was_given_up_stays_silent_when_the_server_thaws(tone, monkeypatch):
    monkeypatch.setattr(player_module, "_ANSWER_SECONDS", 0.05)
    speaker, thawed = Speaker(), threading.Event()
    player = Player(lambda *arguments: thawed.wait() and speaker.open(*arguments))
    player.play(Cue(tone, 0))
    with pytest.raises(NoSound, match="does not answer"):
        while player.poll() is not None:
            time.sleep(0.01)
    monkeypatch.setattr(player_module, "_ANSWER_SECONDS", 60)
    thawed.set()
    assert (player._thread.submit(lambda: player.mixer.voice).result(), speaker.heard().any()) == (None, False)
    player.play(Cue(tone, 0, 0.1))
    while player.poll() is not None:
        time.sleep(0.01)
    player.close()
    assert speaker.heard().any()


def test_a_failed_start_is_tried_again(player, tone, monkeypatch):
    port_audio = simulated(monkeypatch, ALSA=["card"])
    port_audio.is_broken = True
    with pytest.raises(NoSound, match="does not start"):
        play_and_stop(player, tone)
    port_audio.is_broken = False
    play_and_stop(player, tone)
    assert port_audio.opened == [0]


def test_a_new_default_is_picked_up_after_a_pause(player, tone, monkeypatch):
    port_audio = simulated(monkeypatch, CoreAudio=["Speakers"])
    for seconds in (600, 600, -1):
        monkeypatch.setattr(player_module, "_REOPEN_SECONDS", seconds)
        play_and_stop(player, tone)
        port_audio.systems, port_audio.default = {"CoreAudio": ["Speakers", "Headphones"]}, 1
    assert port_audio.opened == [0, 1]


def test_windows_lists_each_device_once(player, tone, monkeypatch):
    names = [
        "Speakers (Realtek High Definition Audio)",
        "USB DAC",
        *(f"Line (A Studio Interface, Output {n})" for n in "12"),
    ]
    port_audio = simulated(
        monkeypatch,
        MME=[name[:31] for name in names],
        DirectSound=["Primary Sound Driver", *names],
        WASAPI=names[::-1],
        KS=["Speakers (Realtek HD Audio output)"],
    )
    assert sorted(player.list_devices().result()) == sorted(names)
    for name in (names[3], names[0][:31]):
        port_audio.default = 1
        player.choose_device(name)
        play_and_stop(player, tone)
    assert port_audio.opened == [3, 0]
