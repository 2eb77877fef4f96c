"""A sound device that only records."""

import threading

import numpy as np


class Speaker:
    """Pass `open` to a `Player`. It pulls blocks in real time."""

    rate = 22050

    def __init__(self):
        self.blocks = []
        self.opened_devices = []
        self.stalled = False

    def open(self, device_name, fill):
        self.opened_devices.append(device_name)
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._pull, args=(fill,), daemon=True)
        self._thread.start()
        return self

    def close(self):
        self._closed.set()
        self._thread.join()

    def heard(self):
        return np.concatenate([np.zeros((0, 2), np.float32), *self.blocks])

    def _pull(self, fill):
        while not self._closed.wait(512 / self.rate):
            if not self.stalled:
                block = np.zeros((512, 2), np.float32)
                fill(block, 0.0)
                self.blocks.append(block)
