"""Layers from what the analysis has found."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mirviewer.annotations.bars import labels_between
from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.tempo_units import tempo_curve
from mirviewer.annotations.timeline import Timeline
from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.results import Rhythm
from mirviewer.score.bar_map import Hold


def beats_layer(rhythm: Rhythm) -> Layer:
    times = rhythm.beats.times
    downbeats = np.flatnonzero(np.isin(times, rhythm.beats.downbeats)).tolist()
    labels = labels_between(downbeats, len(times), rhythm.meter.beats_per_bar or 4)
    confidences = dict(zip(downbeats, bar_line_confidences(rhythm).round(2).tolist(), strict=False))
    rows = enumerate(zip(times.round(6).tolist(), labels, strict=True))
    items = (Item(time, time, label, confidence=confidences.get(row)) for row, (time, label) in rows)
    return Layer("Beats", "points", tuple(items), "beats", is_detected=True)


def bar_line_confidences(rhythm: Rhythm) -> Doubles:
    """For each downbeat. A method that cannot tell gives no more than its confidence in the meter."""
    own = rhythm.beats.downbeat_confidences
    return own if len(own) else np.full(len(rhythm.beats.downbeats), rhythm.meter.confidence)


def onsets_layer(onsets: Doubles) -> Layer:
    return Layer("Onsets", "points", tuple(Item(time, time) for time in onsets.round(6).tolist()), "onsets")


def sections_layer(boundaries: Doubles, duration: float) -> Layer:
    spans = pairwise([0.0, *boundaries.tolist(), duration])
    items = (Item(start, end, f"Section {number}") for number, (start, end) in enumerate(spans, 1))
    return Layer("Sections", "regions", tuple(items), "sections")


def tempo_layer(beats: Timeline, holds: Sequence[Hold] = ()) -> Layer:
    """At each beat that is not held, the tempo up to the next."""
    curve = tempo_curve(beats, None)
    times, tempi = (curve.marks, curve.without(holds).tempi) if curve else beats.tempo
    unit = f" in {curve.unit}" if curve and curve.unit != "BPM" else ""
    items = (
        Item(time, time, value=round(bpm, 2))
        for time, bpm in zip(times.tolist(), tempi.tolist(), strict=False)
        if not np.isnan(bpm)
    )
    return Layer(f"Tempo of {beats.layer.name}{unit}", "points", tuple(items), "tempo")
