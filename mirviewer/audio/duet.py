"""A hit brought to the query's timing, key and loudness, to be heard on the right while the query is on the left."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mirviewer.audio.channels import to_mono
from mirviewer.audio.reader import AudioReader
from mirviewer.audio.streams import faded, limited, resampled
from mirviewer.audio.stretch import stretched
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.errors import MirviewerError
from mirviewer.common.progress import Progress, no_progress

DUET_RATE = 44100
MAX_DUET_SECONDS = 600
_FADE_SECONDS = 0.02
_RUN_UP_SECONDS = 0.25  # the first windows reach back before the passage
_SILENT_LEVEL = 1e-5
_MOST_GAIN = 100  # more would only bring up noise
_SHARE_OF_QUERY = 0.1  # of the work


@dataclass(frozen=True, eq=False)
class Duet:
    start: float  # in the query's seconds
    samples: Floats  # the hit: mono, at `DUET_RATE`
    query_gain: float = 1.0  # below 1 where the hit could not be made as loud without clipping

    @property
    def end(self) -> float:
        return self.start + len(self.samples) / DUET_RATE

    def beside(self, query: Iterable[Floats], query_rate: int, start: float) -> Iterator[Floats]:
        """Stereo blocks at `DUET_RATE`, for the query's blocks from the time `start` on."""
        position = round((start - self.start) * DUET_RATE)
        for left in resampled(_mono(query), query_rate, DUET_RATE, channels=1):
            if not len(left):
                continue  # the resampler is still filling; effects expect sound in every block
            both = np.zeros((len(left), 2), np.float32)
            both[:, :1] = left * self.query_gain
            right = self.samples[max(0, position) : max(0, position + len(left))]
            both[max(0, -position) :, 1][: len(right)] = right
            position += len(left)
            yield both


def render_duet(
    query_path: Path,
    hit_path: Path,
    query_times: Doubles,
    hit_times: Doubles,
    semitones: float,
    progress: Progress = no_progress,
) -> Duet:
    """The times correspond and rise strictly, in each recording's seconds. The hit is `semitones` higher.

    Raises `FileError` for a file that cannot be used, and `MirviewerError` for a passage that is too long.
    """
    _check(query_times, hit_times, semitones)
    start, end = float(query_times[0]), float(query_times[-1])
    samples = np.zeros(round((end - start) * DUET_RATE), np.float32)
    with AudioReader(query_path) as query, AudioReader(hit_path) as hit:
        query_level = _level(query, start, end, lambda share: progress(_SHARE_OF_QUERY * share))
        aligned = limited(_aligned(hit, query_times - start, hit_times, semitones), len(samples))
        done, energy, peak = 0, 0.0, 0.0
        for block in faded(aligned, round(_FADE_SECONDS * DUET_RATE), channels=1):
            samples[done : done + len(block)] = block[:, 0]
            done += len(block)
            energy += float(np.square(block).sum())
            peak = max(peak, float(np.abs(block).max(initial=0)))
            progress(_SHARE_OF_QUERY + (1 - _SHARE_OF_QUERY) * done / max(1, len(samples)))
    hit_level = (energy / max(1, done)) ** 0.5
    gain = min(query_level / hit_level, _MOST_GAIN) if min(query_level, hit_level) > _SILENT_LEVEL else 1.0
    headroom = 1 / max(1.0, gain * peak)
    samples *= gain * headroom
    return Duet(start, samples, headroom)


def _check(query_times: Doubles, hit_times: Doubles, semitones: float) -> None:
    if len(query_times) != len(hit_times) or len(query_times) < 2:
        raise ValueError("A duet needs two or more pairs of times")
    if not all(np.isfinite(times).all() and (np.diff(times) > 0).all() for times in (query_times, hit_times)):
        raise ValueError("The times of a duet must rise strictly")
    if not abs(semitones) <= 24:
        raise ValueError("A duet cannot be transposed by more than two octaves")
    if query_times[-1] - query_times[0] > MAX_DUET_SECONDS:
        raise MirviewerError(f"A duet can last up to {MAX_DUET_SECONDS // 60} minutes. Select a shorter passage.")


def _mono(blocks: Iterable[Floats]) -> Iterator[Floats]:
    return (to_mono(block)[:, None] for block in blocks)


def _level(reader: AudioReader, start: float, end: float, progress: Progress) -> float:
    """The root mean square between two times."""
    rate = reader.info.sample_rate
    frames = max(1, round((end - start) * rate))
    done, energy = 0, 0.0
    for block in limited(_mono(reader.blocks(max(0, round(start * rate)))), frames):
        done += len(block)
        energy += float(np.square(block).sum())
        progress(done / frames)
    return float(np.sqrt(energy / max(1, done)))


def _aligned(hit: AudioReader, times: Doubles, hit_times: Doubles, semitones: float) -> Iterator[Floats]:
    """The hit in the query's key, with each of `hit_times` falling on its one of `times`. It runs on past them."""
    rate = hit.info.sample_rate
    first = max(0, round((hit_times[0] - _RUN_UP_SECONDS) * rate))
    # Heard at `DUET_RATE`, these samples are in the right key; the map makes up for their changed length.
    tuned_rate = DUET_RATE * 2 ** (semitones / 12)
    tuned = resampled(_mono(hit.blocks(first)), rate, tuned_rate, channels=1)
    places = times * DUET_RATE
    leads = (hit_times - first / rate) * tuned_rate - places  # these stay as they are beyond both ends
    window_rate = round(min(DUET_RATE, tuned_rate))  # a raised hit needs less resolution, and its attacks gain
    return stretched(tuned, window_rate, lambda at: at + np.interp(at, places, leads), channels=1)
