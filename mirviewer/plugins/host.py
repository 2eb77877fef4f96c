"""Feeding a plug-in with sound, block by block. These functions run in the child process, which makes one run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import vampyhost

from mirviewer.audio.info import MAX_HOURS
from mirviewer.common.arrays import Floats
from mirviewer.common.child_process import ChildError
from mirviewer.plugins.describing import load, output_of
from mirviewer.plugins.events import Event
from mirviewer.plugins.model import BLOCK_SIZE, STEP_SIZE, Output

_USUAL_BLOCK = 1024
_NO_VALUES = np.zeros(0, np.float32)


class _Run:
    def __init__(self, name: str, output: str, settings: Mapping[str, float], sample_rate: int, channels: int) -> None:
        bare = load(name, sample_rate, vampyhost.ADAPT_NONE)  # an adapted one always claims to take samples
        takes_spectra = bare.inputDomain == vampyhost.FREQUENCY_DOMAIN
        own = {each["identifier"] for each in bare.parameters}
        bare.unload()
        self._plugin = plugin = load(name, sample_rate, vampyhost.ADAPT_INPUT_DOMAIN | vampyhost.ADAPT_CHANNEL_COUNT)
        plugin.set_parameter_values({key: value for key, value in settings.items() if key in own})
        sizes = {key: int(value) for key, value in settings.items() if key not in own}
        step, overlap = sizes.get(STEP_SIZE.identifier) or plugin.get_preferred_step_size(), 1 + takes_spectra
        block = (
            sizes.get(BLOCK_SIZE.identifier) or plugin.get_preferred_block_size() or max(_USUAL_BLOCK, overlap * step)
        )
        self._block, self._step, self._sample_rate = block, step or max(1, block // overlap), sample_rate
        if takes_spectra:
            if block % 2:
                raise ChildError(f"takes spectra, and so needs an even block size, not {block}")
            plugin.set_process_timestamp_method(vampyhost.NO_SHIFT)
        try:
            plugin.initialise(channels, self._step, block)
        except TypeError:  # the host's way of saying so
            sound = f"{channels} ch. at {sample_rate} Hz in blocks of {block} samples with a step of {self._step}"
            raise ChildError(f"does not accept these parameters, or {sound}") from None
        self._descriptor = plugin.get_output(output)  # only now are its rate and its number of values settled
        self.output = output_of(self._descriptor)
        self._has_own_rate = self._descriptor["sampleType"] == vampyhost.FIXED_SAMPLE_RATE
        self.rate: float = (self._has_own_rate and self._descriptor["sampleRate"]) or sample_rate / self._step
        # A spectrum is stamped with the middle of its block, so the first one reaches back before the start.
        self._waiting: Floats = np.zeros((channels, block // 2 * takes_spectra), np.float32)
        self._to_skip = self._heard = self._blocks_done = 0
        self._last_index = -1

    def feed(self, samples: Floats) -> list[Event]:
        self._heard += len(samples)
        return self._advance(samples)

    def finish(self) -> list[Event]:
        events = self._advance(np.zeros((self._block, len(self._waiting)), np.float32))
        return events + self._events(self._plugin.get_remaining_features(), None)

    def _advance(self, samples: Floats) -> list[Event]:
        waiting, first, events = np.hstack([self._waiting, samples.T]), self._to_skip, []
        while first + self._block <= waiting.shape[1] and self._blocks_done * self._step < self._heard:
            stamp = vampyhost.frame_to_realtime(self._blocks_done * self._step, self._sample_rate)
            block = np.ascontiguousarray(waiting[:, first : first + self._block])
            events += self._events(self._plugin.process_block(block, stamp), self._blocks_done)
            first, self._blocks_done = first + self._step, self._blocks_done + 1
        self._waiting, self._to_skip = waiting[:, first:], max(0, first - waiting.shape[1])
        return events

    def _events(self, features: dict[int, list[dict[str, Any]]], block: int | None) -> list[Event]:
        events = []
        for feature in features.get(self._descriptor["output_index"], ()):
            start = self._time_of(feature, block)
            duration = max(0.0, feature["duration"].to_float()) if "duration" in feature else 0.0
            if start + duration <= 3600 * MAX_HOURS:  # beyond that lie stamps that the plug-in forgot to set
                events.append(Event(start, duration, feature.get("label", ""), feature.get("values", _NO_VALUES)))
        return events

    def _time_of(self, feature: dict[str, Any], block: int | None) -> float:
        """By the rules of Vamp's three sample types. `block` is None for what the plug-in gives at the end."""
        stamp: float | None = max(0.0, feature["timestamp"].to_float()) if "timestamp" in feature else None
        if self._descriptor["sampleType"] == vampyhost.VARIABLE_SAMPLE_RATE:
            return min(self._blocks_done * self._step, self._heard) / self._sample_rate if stamp is None else stamp
        if self._has_own_rate:
            self._last_index = self._last_index + 1 if stamp is None else round(stamp * self.rate)
        else:
            self._last_index = self._last_index + 1 if block is None else block
        return self._last_index / self.rate


_run: _Run


def begin(
    name: str, output: str, settings: Mapping[str, float], sample_rate: int, channels: int
) -> tuple[Output, float]:
    """The output as these settings make it, and the values a second of a curve or picture."""
    global _run
    _run = _Run(name, output, settings, sample_rate, channels)
    return _run.output, _run.rate


def feed(samples: Floats) -> list[Event]:
    """`samples` is (frames, channels)."""
    return _run.feed(samples)


def finish() -> list[Event]:
    return _run.finish()
