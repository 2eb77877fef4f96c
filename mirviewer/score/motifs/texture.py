"""A score as the search for motifs needs it: so small that thousands fit in memory."""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mirviewer.score.model import SAME_PLACE, Notes, Score

NOTE = np.dtype(
    [
        ("start", "f4"),
        ("end", "f4"),
        ("onset", "i4"),  # which of its staff's onsets it begins at
        ("release", "i4"),  # the first of those by which it has ended
        ("player", "i4"),  # the same for the staves among which a melody may move
        ("staff", "i2"),
        ("successor", "u2"),  # how many rows on its voice most likely continues; 0 at the end
        ("pitch", "i2"),
        ("position", "i1"),
        ("is_in_run", "?"),  # the staff's top line comes to it by step, without a rest
    ]
)
MEASURE = np.dtype([("start", "f8"), ("offset", "f4"), ("beat", "f4")])
TOP, COVERED, BOTTOM, INNER = range(4)  # among what its staff strikes; covered by a higher note that is held
NEARLY = 0.01  # quarters: what single precision and a MIDI file's ticks may lose

Rows: TypeAlias = NDArray[np.void]

_MOST_IN_CHORD = 8


@dataclass(frozen=True, eq=False)
class Texture:
    path: Path | None
    id: str  # the score's
    fingerprint: str
    title: str
    composer: str
    warning: str
    parts: tuple[str, ...]
    bars: str  # the printed number of each measure, a line each
    measures: Rows  # of `MEASURE`
    notes: Rows  # of `NOTE`, by player, then by start, then from the top down; tied notes are one

    def bar_and_beat(self, place: float) -> tuple[str, float]:
        index = max(0, int(np.searchsorted(self.measures["start"], place + NEARLY)) - 1)
        start, offset, beat = self.measures[index].tolist()
        return self.bars.split("\n")[index], round(1 + (place - start + offset) / beat, 2)


def texture_of(score: Score) -> Texture:
    measures = np.array([(each.start, each.offset, each.meter.beat) for each in score.measures], MEASURE)
    bars = "\n".join(each.bar.replace("\n", " ") for each in score.measures)
    names = score.path, score.id, score.fingerprint, score.title, score.composer, score.warning
    return Texture(*names, score.parts, bars, measures, rows_of(score.notes, score.parts))


def untied(notes: Notes) -> Notes:
    """The struck notes, each lasting to the end of its ties; those of a chord from the top down."""
    if not len(notes):
        return notes
    notes = notes[np.lexsort((notes.is_struck, notes.starts, notes.pitches, notes.staves))]
    is_apart = (np.diff(notes.pitches) != 0) | (np.diff(notes.staves) != 0)
    is_first = notes.is_struck | np.r_[True, is_apart | (notes.starts[1:] > notes.ends[:-1] + NEARLY)]
    firsts, ends = notes[is_first], np.maximum.reduceat(notes.ends, np.flatnonzero(is_first))
    joined = Notes(firsts.starts, ends, firsts.pitches, firsts.staves, firsts.is_struck)[firsts.is_struck]
    return joined[np.lexsort((-joined.pitches, joined.starts.round(3)))]


def rows_of(notes: Notes, parts: tuple[str, ...]) -> Rows:
    notes = untied(notes)
    players = np.array(_players(parts), np.int64)[notes.staves]
    order = np.argsort(players, kind="stable")
    notes, rows = notes[order], np.zeros(len(notes), NOTE)
    rows["start"], rows["end"], rows["pitch"], rows["staff"] = notes.starts, notes.ends, notes.pitches, notes.staves
    rows["player"] = players[order]
    for staff in np.unique(notes.staves):
        own = np.flatnonzero(notes.staves == staff)
        columns = _within_staff(notes[own])
        columns["successor"] = (own[columns["successor"]] - own).clip(0, np.iinfo(np.uint16).max)
        for name, column in columns.items():
            rows[name][own] = column
    return rows


def _players(parts: tuple[str, ...]) -> list[int]:
    """Two staves alone count as a keyboard's, whatever a MIDI file calls them."""
    if len(parts) == 2:
        return [0, 0]
    return [number for number, (_, staves) in enumerate(groupby(parts)) for _ in staves]


def _within_staff(notes: Notes) -> dict[str, NDArray[np.int64] | NDArray[np.bool_]]:
    is_top = np.r_[True, np.diff(notes.starts) > SAME_PLACE]
    onsets, tops = np.cumsum(is_top) - 1, notes[is_top]
    releases = np.maximum(np.searchsorted(tops.starts, notes.ends - NEARLY), onsets + 1)
    held = np.zeros(len(tops), np.int64)  # the highest pitch that still sounds at each onset
    lasting, ahead = np.flatnonzero(releases > onsets + 1), 1
    while len(lasting):
        np.maximum.at(held, onsets[lasting] + ahead, notes.pitches[lasting])
        ahead += 1
        lasting = lasting[releases[lasting] > onsets[lasting] + ahead]
    is_free, is_bottom = is_top & (held[onsets] <= notes.pitches), np.r_[is_top[1:], True]
    by_step = (tops.ends[:-1] > tops.starts[1:] - NEARLY) & (np.abs(np.diff(tops.pitches)) <= 2)

    # The top line goes on at the top, and any other voice at the nearest pitch.
    firsts = np.r_[np.flatnonzero(is_top), len(notes), len(notes)]
    chords = np.minimum(firsts[releases, None] + np.arange(_MOST_IN_CHORD), firsts[releases + 1, None] - 1)
    nearest = np.where(is_free, 0, np.abs(notes.pitches[chords] - notes.pitches[:, None]).argmin(axis=1))
    return {
        "onset": onsets,
        "release": releases,
        "position": np.select([is_free, is_top, is_bottom], [TOP, COVERED, BOTTOM], INNER),
        "is_in_run": np.r_[False, by_step][onsets],
        "successor": np.where(releases < len(tops), firsts[releases] + nearest, np.arange(len(notes))),
    }
