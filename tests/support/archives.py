"""Made-up chroma, and archives of it."""

import numpy as np

from mirviewer.audio.info import Tags
from mirviewer.features.frames import hann, smoothed, unit_frames
from mirviewer.library.recording import Recording
from mirviewer.matching.archive import Archive, Segment, coarse_level, coarse_steps, room_for

STEPS = coarse_steps(10)


def frames(seed, length, rows=12, smoothing=5):
    noise = np.random.default_rng(seed).normal(size=(rows, length)).astype(np.float32)
    return unit_frames(smoothed(noise, hann(smoothing)))


def archive_of(recordings, per_segment=1000):
    segments, starts = [], []
    for first in range(0, len(recordings), per_segment):
        padded = [
            np.pad(each.T, ((0, room_for(each.shape[1], STEPS) - each.shape[1]), (0, 0)), "edge")
            for each in recordings[first : first + per_segment]
        ]
        starts += np.cumsum([0, *map(len, padded)])[:-1].tolist()
        values = np.ascontiguousarray(np.concatenate(padded))
        values.flags.writeable = False  # as mapped ones are, so that the kernel is compiled once
        coarse = {step: coarse_level(values, step) for step in STEPS}
        for level in coarse.values():
            level.flags.writeable = False
        segments.append(Segment(str(first), values, coarse))
    lengths = np.array([each.shape[1] for each in recordings])
    return Archive(segments, np.arange(len(recordings)) // per_segment, np.array(starts), lengths, 10)


def made_up_recording(path, length):
    return Recording(path, path.stem, length / 10, 44100, 1, Tags("", "", ""), 440, None, "")
