"""Finding the returns of a motif in scores."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import mode
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.cores import on_all_cores
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.score.motifs.costs import Costs, step_costs
from mirviewer.score.motifs.differences import compare
from mirviewer.score.motifs.kernels import SAME_RHYTHM, align, choose
from mirviewer.score.motifs.motif import FORMS, Contour, Form, Motif, Tone, notes_of
from mirviewer.score.motifs.returns import Found, Return
from mirviewer.score.motifs.shortlist import likely_notes
from mirviewer.score.motifs.texture import NEARLY, NOTE, Rows, Texture, rows_of

# Notes of the scores times notes of the motif. Beyond this only the likely places are compared.
MOST_COMPARISONS = 1_200_000

_NOTE_VALUES = (1, 2, 1 / 2, 4, 1 / 4, 3, 1 / 3, 3 / 2, 2 / 3)
_FREE_RHYTHM = 3.1  # the `slack` in a score's usual note values
# All these are costs for each step of the motif.
_MOST, _CLOSE, _NEARLY_EXACT = 0.6, 0.15, 0.1
_OTHER_VALUES, _OTHER_FORM, _RHYTHM_ALONE = 0.05, 0.02, 0.2
_COSTS = Costs()
_RHYTHM_COSTS = Costs(begins_in_run=0.0, left_out=9.0, broken_off=9.0, notes_between=3.0, overlap=1.0, other_staff=1.0)


class _Candidates(NamedTuple):
    costs: Doubles
    paths: NDArray[np.int32]  # (candidates, notes of the motif): rows, or -1
    forms: Integers  # indices of contours
    values: Doubles


def search(
    motif: Motif,
    textures: Sequence[Texture],
    forms: Iterable[Form] = ("plain",),
    top: int = 100,
    progress: Progress = no_progress,
) -> Found:
    """Fewer for `top` give the beginning of the same list."""
    contours = [motif.contour(form) for form in FORMS if form in set(forms)]
    textures = [each for each in textures if len(each.notes)]
    if not textures or not contours:
        return Found([], True)
    room = MOST_COMPARISONS // len(motif.tones)
    is_exhaustive = len(textures) == 1 or sum(len(each.notes) for each in textures) <= room
    sources = [number for number, each in enumerate(textures) if each.id == motif.score.id]
    source = next((number for number in sources if textures[number].path == motif.score.path), None)
    pieces = [each.notes for each in textures]
    if not is_exhaustive:
        likely = likely_notes(textures, contours, room, part_of(progress, 0, 0.4))
        pieces = [each if n == source or likely[n].all() else each[likely[n]] for n, each in enumerate(pieces)]
    scores = np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
    notes = np.frombuffer(
        bytearray().join(each.data for each in pieces), NOTE
    )  # numpy would take a while over each one's fields
    notes["player"] += scores * (notes["player"].max(initial=0) + 1)

    found = _candidates(notes, scores, contours, _MOST, part_of(progress, 0.4, 1))
    if source is not None:
        found = _joined([_own_place(motif, notes, scores == source), found])
    lasts = found.paths.max(axis=1)
    owners = scores[lasts]
    order = np.lexsort((-notes["pitch"][lasts], found.costs.round(3), owners))  # of doublings, the upper leads
    costs, paths, form_of, values, owners = (each[order] for each in (*found, owners))
    leaders = choose(notes, owners, paths, costs <= _CLOSE)
    chosen = np.flatnonzero(leaders == np.arange(len(leaders)))
    starts = notes["start"][paths[chosen].max(axis=1)]
    returns = []
    for number in chosen[np.lexsort((starts, owners[chosen], costs[chosen].round(3)))][:top].tolist():
        is_query = costs[number] < 0
        contour = motif.contour("plain") if is_query else contours[form_of[number]]
        each = _described(textures[owners[number]], contour, notes, paths[number], values[number], costs[number])
        doublings = np.setdiff1d(paths[leaders == number], np.r_[paths[number], -1]).astype(np.int64)
        returns.append(_doubled(each, textures[owners[number]], _tones(notes[doublings])))
    return Found(returns, is_exhaustive)


def measure(motif: Motif, texture: Texture, tones: Sequence[Tone]) -> Return:
    """For notes that the user calls a return, however little they resemble the motif."""
    notes, contours = rows_of(notes_of(tones), texture.parts), [motif.contour(form) for form in FORMS]
    found = _candidates(notes, np.zeros(len(notes), np.int64), contours, 1, no_progress)
    if not len(found.costs):
        return _return_of(texture, tones, tones[0].pitch - motif.tones[0].pitch, "plain", 1, 1, "freely varied")
    cost, path, form, values = (each[found.costs.argmin()] for each in found)
    like = _described(texture, contours[form], notes, path, values, cost)
    words = like.difference if cost <= _MOST else "freely varied"
    return _return_of(texture, tones, like.shift, like.form, values, cost, words)


def _candidates(
    notes: Rows, scores: Integers, contours: Sequence[Contour], most: float, progress: Progress
) -> _Candidates:
    """The rhythm may vary only in the note values that are usual for the motif in each score."""

    def strictly(task: tuple[int, float]) -> _Candidates:
        return _aligned(notes, contours[task[0]], *task, SAME_RHYTHM, most / 2)

    found = _joined(
        on_all_cores(strictly, list(product(range(len(contours)), _NOTE_VALUES)), part_of(progress, 0, 0.8))
    )
    usual = _usual_values(found, scores)
    is_usual = found.values == usual[scores[found.paths.max(axis=1)]]
    everything = [found._replace(costs=np.where(is_usual, found.costs, 2 * found.costs))]
    for values in np.unique(usual).tolist():
        rows = np.flatnonzero(usual[scores] == values).astype(np.int32)
        for number in (number for number, each in enumerate(contours) if each.form != "rhythm"):
            free = _aligned(notes[rows], contours[number], number, values, _FREE_RHYTHM, most)
            everything.append(free._replace(paths=np.where(free.paths < 0, -1, rows[free.paths])))
    found = _joined(everything)
    tolls = np.array([{"plain": 0, "rhythm": _RHYTHM_ALONE}.get(each.form, _OTHER_FORM) for each in contours])
    found = found._replace(costs=found.costs + tolls[found.forms] + _OTHER_VALUES * (found.values != 1))
    return _Candidates._make(each[found.costs <= most] for each in found)


def _usual_values(found: _Candidates, scores: Integers) -> Doubles:
    """The motif's own, unless a score has it nearly exactly in others only, as when it was typed in quarters."""
    best = np.full((scores.max(initial=0) + 1, len(_NOTE_VALUES)), np.inf)
    is_pitched = found.forms == 0
    columns = (found.values[is_pitched, None] == _NOTE_VALUES).argmax(axis=1)
    np.minimum.at(best, (scores[found.paths[is_pitched].max(axis=1)], columns), found.costs[is_pitched])
    is_other = (best[:, 0] > 2 * _NEARLY_EXACT) & (best.min(axis=1) <= _NEARLY_EXACT)
    return np.where(is_other, np.take(_NOTE_VALUES, best.argmin(axis=1)), 1)


def _aligned(notes: Rows, contour: Contour, number: int, values: float, slack: float, most: float) -> _Candidates:
    form, pitches, gaps, lengths = contour
    weight, costs = (0.05, _RHYTHM_COSTS) if form == "rhythm" else (1, _COSTS)
    steps, skips = (np.float32(weight) * step_costs(pitches[far:] - pitches[:-far]) for far in (1, 2))
    totals, paths = align(notes, steps, skips, gaps * values, lengths * values, costs, slack, float(most * len(gaps)))
    count = len(totals)
    return _Candidates(
        totals.astype(float) / len(gaps), paths.copy(), np.full(count, number), np.full(count, values, float)
    )


def _own_place(motif: Motif, notes: Rows, is_in_score: NDArray[np.bool_]) -> _Candidates:
    """With a cost below all others."""
    span = motif.tones[0].start - NEARLY, motif.tones[-1].start + NEARLY
    near = np.flatnonzero(is_in_score & (notes["start"] > span[0]) & (notes["start"] < span[1]))
    starts, _, pitches, staves = np.array(motif.tones).T[:, :, None]
    own = notes[near]
    is_same = (np.abs(own["start"] - starts) < NEARLY) & (own["pitch"] == pitches) & (own["staff"] == staves)
    path = near[is_same.argmax(axis=1)].astype(np.int32)
    return _Candidates(np.array([-1.0]), path[None], np.zeros(1, np.int64), np.ones(1))


def _joined(parts: Sequence[_Candidates]) -> _Candidates:
    return _Candidates(*map(np.concatenate, zip(*parts, strict=True)))


def _tones(rows: Rows) -> tuple[Tone, ...]:
    columns = rows[["start", "end", "pitch", "staff"]].tolist()
    return tuple(Tone(round(start, 3), round(end, 3), pitch, staff) for start, end, pitch, staff in columns)


def _described(
    texture: Texture, contour: Contour, notes: Rows, path: NDArray[np.int32], values: float, cost: float
) -> Return:
    rows = notes[path[path >= 0]]
    shift, words = compare(contour, np.flatnonzero(path >= 0), rows, float(values), texture)
    found = _return_of(texture, _tones(rows), shift, contour.form, values, max(cost, 0), words)
    return replace(found, is_query=True, difference="the motif itself") if cost < 0 else found


def _return_of(
    texture: Texture, tones: Sequence[Tone], shift: int, form: Form, values: float, cost: float, words: str
) -> Return:
    start, end, staff = tones[0].start, max(each.end for each in tones), mode(each.staff for each in tones)
    place = (start, end, *texture.bar_and_beat(start), texture.parts[staff], staff + 1)
    likeness = round(1 - float(cost), 3)
    return Return(texture.path or Path(), texture.title, *place, shift, form, float(values), likeness, words, (*tones,))


def _doubled(found: Return, texture: Texture, doublings: tuple[Tone, ...]) -> Return:
    names = dict.fromkeys(texture.parts[staff] for staff in sorted({each.staff for each in doublings}))
    return replace(found, doublings=doublings, doubled_by=tuple(each for each in names if each != found.part))
