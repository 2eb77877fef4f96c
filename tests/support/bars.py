"""Scores that are followed without any sound."""

import numpy as np

from mirviewer.score.following.model import Following, Run
from mirviewer.score.model import Measure, Notes, Score, TimeSignature


def waltz(path=None, bars=12):
    """In 3/4, with an A on each first beat."""
    measures = tuple(Measure(str(bar + 1), 3.0 * bar, 3.0, TimeSignature(3, 4)) for bar in range(bars))
    starts = 3.0 * np.arange(bars)
    notes = Notes(starts, starts + 2, np.full(bars, 69), np.zeros(bars, int), np.ones(bars, bool))
    return Score(path, "waltz", "Waltz", "", ("Piano",), measures, notes)


def played(score, *stretches, shift=0, trust=1.0):
    """Each stretch is its first bar, its last and its start. A bar takes 1.5 seconds."""
    runs = []
    for first, last, start in stretches:
        places = np.arange(3.0 * (first - 1), 3 * last + 1)
        runs.append(Run(places, start + (places - places[0]) / 2, np.full(len(places), trust)))
    return Following(score, shift, tuple(runs))


def with_repeat(score):
    """Bars 1–4 from 1 s, and bars 1–12 from 7 s to 25 s."""
    return played(score, (1, 4, 1), (1, 12, 7))
