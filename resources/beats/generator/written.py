"""Passages from scores, with the dynamics, articulation and pedalling that players might give them."""

import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from figuration import figured
from piece import SECONDS, Part, Piece, between, drift

from mirviewer.common.arrays import Doubles
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.notation import interpret_file

PIANOS = (0, 0, 0, 0, 1, 2)
PLUCKED = (4, 6, 11, 24, 25, 45, 46)
HELD = (16, 19, 20, 21, 40, 41, 42, 48, 48, 49, 52, 56, 60, 61, 65, 68, 70, 71, 73)


def read_scores(archive: Path, which: slice) -> list[Score]:
    scores = []
    with zipfile.ZipFile(archive) as files:
        for name in [name for name in files.namelist() if name.endswith(".mxl")][which]:
            try:
                scores.append(replace(interpret_file(files.read(name)), mei=b"", note_ids=()))
            except EngraverError as error:
                print(f"{name} is left out: {error}")
    return scores


def passage(score: Score, random: np.random.Generator) -> Piece | None:
    """None if the bars drawn are too few, too empty, or not in two, three or four."""
    measures = score.measures[random.integers(len(score.measures)) :]
    meter = measures[0].meter
    beat, bpm = meter.beat, measures[0].tempo / meter.beat * np.exp(random.normal(0.13, 0.2))
    if bpm < 42 and meter.beat == 4 / meter.unit and meter.count == 2:
        beat, bpm = beat / 2, bpm * 2
    if meter.quarters / beat not in (2, 3, 4):
        return None
    if not 42 <= bpm <= 215:
        bpm = between(random, 42, 70) if bpm < 42 else between(random, 150, 215)
    is_figured = random.random() < 0.3
    if random.random() < (0.6 if is_figured else 0.15):  # the same notes as a quick movement
        bpm = min(bpm * between(random, 1.1, 1.8), between(random, 160, 230))
    start, places = measures[0].start - measures[0].offset, list[int]()
    for measure in measures:
        is_regular = abs((measure.start - measure.offset - start) / meter.quarters % 1 - 0.5) > 0.5 - SAME_PLACE
        if measure.meter != meter or not is_regular or len(places) > 1.4 * SECONDS * bpm / 60:
            break
        places += [] if measure.offset and places else range(round(meter.quarters / beat))
    notes = score.notes.within(start, start + len(places) * beat)
    if len(score.parts) == 3 and random.random() < 0.3:  # a song's piano alone
        notes = notes[notes.staves > 0]
    if len(places) < 0.9 * SECONDS * bpm / 60 or not 1 < len(np.unique(notes.starts)) / len(places) * bpm / 60 < 15:
        return None
    rows = np.stack([(notes.starts - start) / beat, (notes.ends - start) / beat, notes.pitches, notes.staves], axis=1)
    for tied in np.flatnonzero(~notes.is_struck)[::-1]:
        rows[(np.abs(rows[:, 1] - rows[tied, 0]) < SAME_PLACE) & (rows[:, 2] == rows[tied, 2]), 1] = rows[tied, 1]
    rows, per_bar = rows[notes.is_struck], max(places) + 1
    if is_figured:
        divisions = (3, 3, 6, 6, 12) if beat % 1.5 == 0 else (2, 3, 3, 4, 4, 4, 4, 6, 8)
        playable = [each for each in divisions if 4 < each * bpm / 60 < 14] or divisions[:1]
        rows = figured(rows, per_bar, len(places), int(random.choice(playable)), random)
    parts = _played(rows, per_bar, len(places), random)
    return Piece(parts, np.array(places), bpm, random.choice([0.15, 0.4, 0.6, 0.8, 1, 1.2, 1.5, 1.9]))


def _played(rows: Doubles, per_bar: int, count: int, random: np.random.Generator) -> list[Part]:
    """The last column comes in as the staff."""
    kind = random.choice(["piano", "plucked", "held", "mixed"], p=[0.36, 0.06, 0.4, 0.18])
    if kind != "mixed":  # one instrument does not double its notes
        rows = rows[np.unique(rows[:, [0, 2]], axis=0, return_index=True)[1]]
    starts, ends, pitches, staves = rows.T
    stress = 1.0 * (starts % 1 < SAME_PLACE) + (starts % per_bar < SAME_PLACE) + (ends - starts).clip(max=1.5)
    force = 0.45 + 0.13 * drift(random, count + 1, 5)[starts.astype(int).clip(0, count)]
    force += random.uniform(0, 0.06) * stress + random.normal(0, 0.06, len(rows)) + 0.08 * (staves == 0)
    force += random.uniform(0, 0.2) * np.log2((ends - starts).clip(0.2, 1)) / 3 + 0.04  # quick notes are lighter
    is_detached = drift(random, count + 1, 4)[starts.astype(int).clip(0, count)] > random.uniform(0, 2)
    ends = starts + (ends - starts) * np.where(is_detached & (ends - starts <= 1), 0.5, random.uniform(0.8, 1.2))
    ends += random.normal(0, 0.04, len(rows))
    if kind != "mixed" and random.random() < 0.45:
        pedal = random.choice([0.5, 1, 1, per_bar / 2 if per_bar == 4 else per_bar, per_bar])
        is_dry = is_detached | (
            drift(random, count + 1, 2)[starts.astype(int).clip(0, count)] > random.uniform(-0.5, 2)
        )
        lifts = (starts // pedal + 1) * pedal + random.uniform(0, 0.2)
        ends = np.where(is_dry, ends, np.maximum(ends, lifts))
    notes = np.stack([starts, ends, pitches + random.integers(-4, 5), force.clip(0.12, 1)], axis=1)
    if kind == "mixed":
        return [Part(random.choice(PIANOS + PLUCKED + HELD), notes[staves % 4 == staff]) for staff in range(4)]
    return [Part(random.choice({"piano": PIANOS, "plucked": PLUCKED, "held": HELD}[kind]), notes)]
