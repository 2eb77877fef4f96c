"""Descriptions and recordings without any sound behind them."""

from pathlib import Path

import numpy as np

from mirviewer.audio.info import Tags
from mirviewer.library.recording import Recording
from mirviewer.similar.description import ASPECTS, SIZES, VIEWS, Description


def random_description(random, scale=1.0):
    return Description(*((scale * random.standard_normal(SIZES[each])).astype(np.float16) for each in ASPECTS), 120.0)


def pulsing(random, bpm, *, tracked=None, beats_per_bar=4):
    """Peaks at the bar, the beat and its halves."""
    noise = random_description(random, 0.15)
    peaks = bpm * np.array([1 / beats_per_bar, 1, 2])[:, None]
    rows = [np.tile(np.exp(-50 * np.log2(view.tempi / peaks) ** 2).T @ [0.7, 1, 0.5], view.rows) for view in VIEWS]
    rhythm = (noise.rhythm + np.concatenate(rows)).astype(np.float16)
    return Description(rhythm, noise.timbre, noise.harmony, tracked or bpm)


def recording(path, fingerprint=None, *, duration=10.0, title="", artist=""):
    return Recording(Path(path), fingerprint or str(path), duration, 22050, 1, Tags(title, artist), 440.0, None, "")
