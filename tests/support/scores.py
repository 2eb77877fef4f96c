"""Scores of random notes, and performances of them whose bar lines are known."""

from dataclasses import replace

import numpy as np

from mirviewer.score.model import Mark, Measure, Notes, Score, TimeSignature
from tests.support.music import RATE

_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
_RHYTHMS = ([1, 1, 1], [2, 1], [1, 0.5, 0.5, 1], [0.5, 0.5, 1, 1], [1.5, 0.5, 1])


def random_score(seed, bars=16, changes=None):
    """A tune over a bass in 3/4. `changes` gives further fields of measures by their index."""
    rng, rows = np.random.default_rng(seed), []
    for bar in range(bars):
        lengths = np.array(_RHYTHMS[rng.integers(len(_RHYTHMS))], float)
        starts = 3 * bar + np.cumsum(lengths) - lengths
        rows += [(s, s + n, 72 + p, 0) for s, n, p in zip(starts, lengths, rng.permutation(12), strict=False)]
        rows.append((3 * bar, 3 * bar + 3, 48 + rng.choice(_SCALE), 1))
    starts, ends, pitches, staves = np.array(sorted(rows)).T
    notes = Notes(starts, ends, pitches.astype(int), staves.astype(int), np.ones(len(rows), bool))
    measures = tuple(
        Measure(str(i + 1), 3 * i, 3, TimeSignature(3, 4), **(changes or {}).get(i, {})) for i in range(bars)
    )
    return Score(None, str(seed), f"Piece {seed}", "", ("Flute", "Cello"), measures, notes)


def with_fermatas(score, *indices):
    """Those measures hold their first chord throughout."""
    notes, starts = score.notes, 3 * np.array(indices)
    notes = notes[~np.isin(notes.starts // 3, indices) | np.isin(notes.starts, starts)]
    notes = replace(notes, ends=np.where(np.isin(notes.starts, starts), notes.starts + 3, notes.ends))
    return replace(score, notes=notes, marks=tuple(Mark("fermata", each, each + 3) for each in starts.tolist()))


def as_abc(score):
    """With its simple repeats and its fermatas."""
    names = ("=C", "^C", "=D", "^D", "=E", "=F", "^F", "=G", "^G", "=A", "^A", "=B")
    lines = [f"X:1\nT:{score.title}\nM:3/4\nL:1/8\nK:C"]
    for staff, (part, octave) in enumerate(zip(score.parts, ("'", ","), strict=True)):
        text = f'V:{staff + 1} name="{part}"{" clef=bass" * staff}\n'
        for measure in score.measures:
            notes = score.notes.within(measure.start, measure.end)
            notes = notes[notes.staves == staff]
            eighths = np.rint(2 * (notes.ends - notes.starts)).astype(int)
            text += "H" * any(mark.start == measure.start for mark in score.marks)
            text += " ".join(f"{names[p % 12]}{octave}{n}" for p, n in zip(notes.pitches, eighths, strict=True))
            text += " :| " if "repeat end" in measure.signs else " | "
        lines.append(text)
    return "\n".join(lines) + "\n"


def played(score, order=None, *, bpm=120, shift=0, lead=1.0, longer=None, decay=2):
    """The samples and the bar lines' times, for the measures in this order. The tempo sways by a tenth.

    `longer` gives further seconds for measures by their index.
    """
    order = list(range(len(score.measures)) if order is None else order)
    lengths = 3 * 60 / bpm * (1 + 0.1 * np.sin(np.arange(len(order))))
    lengths += [(longer or {}).get(each, 0) for each in order]
    times = lead + np.cumsum(lengths) - lengths
    samples = np.zeros(round((times[-1] + lengths[-1] + 1) * RATE), np.float32)
    for measure, time, length in zip((score.measures[i] for i in order), times, lengths, strict=True):
        span = np.array([measure.start, measure.end])
        notes = score.notes.within(*span).timed(span, np.array([time, time + length]))
        for start, end, pitch in zip(notes.starts, notes.ends, notes.pitches + shift, strict=True):
            t = np.arange(round((end - start) * RATE)) / RATE
            wave = sum(np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * k * t) / k**1.5 for k in (1, 2, 3))
            first = round(start * RATE)
            samples[first : first + len(t)] += 20 * wave * np.exp(-decay * t) * np.minimum(t, t[::-1]).clip(max=0.01)
    return samples, times
