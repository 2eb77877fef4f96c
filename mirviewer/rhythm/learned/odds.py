"""The networks' answers for a whole recording, worked out in overlapping blocks."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.learned.inputs import beat_inputs, frame_inputs
from mirviewer.rhythm.learned.networks import BY_BEAT, BY_FRAME
from mirviewer.rhythm.pulse.cues import PITCH_RATE, Cues

_BLOCK_SECONDS, _MARGIN_SECONDS = 120, 12
_BLOCK_BEATS, _MARGIN_BEATS = 300, 30


@dataclass(frozen=True, eq=False)
class BeatOdds:
    """Log odds for each beat."""

    beat: Floats
    downbeat_by_frame: Floats
    downbeat: Floats
    meters: Floats  # rows for two, three and four
    too_fast: Floats
    too_slow: Floats


def frame_odds(cues: Cues, progress: Progress = no_progress) -> Floats:
    """The log odds of a beat and of a downbeat, at `PITCH_RATE`."""
    parts = []
    for start in range(0, int(np.ceil(cues.duration)), _BLOCK_SECONDS):
        progress(start / cues.duration)
        first = max(0, start - _MARGIN_SECONDS)
        inputs = frame_inputs(cues, first, start + _BLOCK_SECONDS + _MARGIN_SECONDS)
        odds = np.mean([network.log_odds(inputs)[:2] for network in BY_FRAME], axis=0)
        parts.append(odds[:, (start - first) * PITCH_RATE :][:, : _BLOCK_SECONDS * PITCH_RATE])
    return np.concatenate(parts, axis=1)


def beat_odds(cues: Cues, frames: Floats, beats: Doubles) -> BeatOdds:
    """`frames` are the `frame_odds`. There are at least two beats."""
    parts = []
    for place in range(0, len(beats), _BLOCK_BEATS):
        first = max(0, place - _MARGIN_BEATS)
        times = beats[first : place + _BLOCK_BEATS + _MARGIN_BEATS]
        start = max(0, int(times[0]) - 3)
        odds = BY_BEAT.log_odds(beat_inputs(cues, start, frame_inputs(cues, start, times[-1] + 3), times))
        parts.append(odds[:, place - first :][:, :_BLOCK_BEATS])
    odds = np.concatenate(parts, axis=1)
    nearby = (np.rint(beats * PITCH_RATE).astype(int)[:, None] + np.arange(-1, 2)).clip(0, frames.shape[1] - 1)
    beat, downbeat = frames[:, nearby].max(axis=2)
    return BeatOdds(beat, downbeat, odds[0], odds[1:4], odds[4], odds[5])
