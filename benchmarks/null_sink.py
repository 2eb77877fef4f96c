"""A private PulseAudio server whose only output is a null sink, and a recorder of what reaches that sink."""

import os
import subprocess
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np

from mirviewer.common.arrays import Floats

RATE = 44100
DEVICE = "pulse"  # ALSA's name for its way into PulseAudio


class Recorder:
    def __init__(self, server: subprocess.Popen[bytes]) -> None:
        self.server = server
        options = ["--device=sink.monitor", "--format=float32le", f"--rate={RATE}", "--channels=2", "--latency-msec=10"]
        self._process = subprocess.Popen(["parec", *options], stdout=subprocess.PIPE)
        self._blocks: deque[tuple[float, Floats]] = deque(maxlen=6000)  # the last minute
        self._thread = threading.Thread(target=self._read)
        self._thread.start()
        deadline = time.monotonic() + 10
        while not self._blocks and time.monotonic() < deadline:
            time.sleep(0.02)

    def since(self, moment: float) -> Floats:
        """The (frames, 2) samples that arrived after this `time.monotonic()`."""
        blocks = [block for arrival, block in self._blocks.copy() if arrival >= moment]
        return np.concatenate([np.zeros((0, 2), np.float32), *blocks])

    def first_sound_after(self, moment: float) -> float | None:
        blocks = self._blocks.copy()
        return next((arrival for arrival, block in blocks if arrival >= moment and np.abs(block).max() > 1e-4), None)

    def close(self) -> None:
        self._process.terminate()
        self._thread.join()
        self._process.communicate()

    def _read(self) -> None:
        size = 441 * 2 * 4
        while self._process.stdout and len(data := self._process.stdout.read(size)) == size:
            self._blocks.append((time.monotonic(), np.frombuffer(data, np.float32).reshape(-1, 2)))


@contextmanager
def null_sink() -> Iterator[Recorder]:
    """While this lasts, the process and its children play to the null sink."""
    with tempfile.TemporaryDirectory() as folder:
        socket = Path(folder, "socket")
        own = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "PULSE_RUNTIME_PATH"), folder)
        modules = [
            f"--load=module-null-sink sink_name=sink rate={RATE} format=float32le norewinds=1",
            f"--load=module-native-protocol-unix socket={socket} auth-anonymous=1",
        ]
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", *modules]
        with subprocess.Popen(command, env=os.environ | own, stderr=subprocess.DEVNULL) as server:
            try:
                deadline = time.monotonic() + 10
                while not socket.exists():
                    if time.monotonic() > deadline or server.poll() is not None:
                        raise RuntimeError("PulseAudio did not start")
                    time.sleep(0.02)
                with mock.patch.dict(os.environ, PULSE_SERVER=f"unix:{socket}"):
                    recorder = Recorder(server)
                    try:
                        yield recorder
                    finally:
                        recorder.close()
            finally:
                server.terminate()
