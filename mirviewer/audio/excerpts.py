"""A recording as a run of mono excerpts, so that any length is analysed in bounded memory.

Each excerpt carries a margin of its neighbours' samples. An analysis is therefore a plain function of one excerpt,
and its results, put side by side, equal those for the whole.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.audio.channels import to_mono
from mirviewer.audio.reader import AudioReader
from mirviewer.common.arrays import Floats

# Whole seconds, so that every whole-numbered sample rate and frame rate has a point at each border.
MARGIN_SECONDS = 1
EXCERPT_SECONDS = 30


@dataclass(frozen=True)
class Excerpt:
    samples: Floats  # from `start` − margin to at least `end` + margin; zeros outside the recording
    rate: int
    start: int
    end: float

    def core(self) -> Floats:
        return self.samples[MARGIN_SECONDS * self.rate :][: round((self.end - self.start) * self.rate)]

    def resampled(self, rate: int) -> "Excerpt":
        if rate == self.rate:
            return self
        return replace(self, samples=soxr.resample(self.samples, self.rate, rate, "MQ"), rate=rate)

    def frames(self, length: int, frame_rate: int, *, before: int = 0, after: int = 0) -> Floats:
        """A fresh (frames, length) array, centred on `start` + k / `frame_rate` up to `end`, and so many more."""
        count = math.ceil((self.end - self.start) * frame_rate - 1e-9)
        centres = np.arange(-before, count + after) * self.rate // frame_rate + MARGIN_SECONDS * self.rate
        return sliding_window_view(self.samples, length)[centres - length // 2]


def read_excerpts(reader: AudioReader, *, start: int = 0, seconds: int = EXCERPT_SECONDS) -> Iterator[Excerpt]:
    """Excerpts of `seconds` each, from `start` to the end of the recording."""
    rate = reader.info.sample_rate
    margin = MARGIN_SECONDS * rate
    size = seconds * rate + 2 * margin
    parts: list[Floats] = [np.zeros(max(0, margin - start * rate), np.float32)]
    count = len(parts[0])
    for block in reader.blocks(max(0, start * rate - margin)):
        parts.append(to_mono(block))
        count += len(block)
        while count >= size:
            samples = np.concatenate(parts)
            yield Excerpt(samples[:size], rate, start, start + seconds)
            parts, count, start = [samples[seconds * rate :]], count - seconds * rate, start + seconds
    samples = np.concatenate([*parts, np.zeros(margin, np.float32)])
    while count > margin:
        yield Excerpt(samples[:size], rate, start, start + min(seconds, (count - margin) / rate))
        samples, count, start = samples[seconds * rate :], count - seconds * rate, start + seconds
