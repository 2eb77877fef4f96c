"""From a recording and its expected notes to what each note does."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.notes import pitch_to_hz, tuning_cents
from mirviewer.features.tuning import TuningCurve, tuning_at
from mirviewer.score.following.model import LEAST_TRUST
from mirviewer.score.notes.intonation import contour, mean_cents, vibrato_of
from mirviewer.score.notes.measurements import Doubt, Measurements
from mirviewer.score.notes.played import PlayedNotes
from mirviewer.score.notes.separation import Separation, separate
from mirviewer.score.notes.spectra import Stretch, band_centres, stretches
from mirviewer.score.notes.timing import are_struck, find_ends, find_onsets

_PARTIALS, _STIFF_PARTIALS = 8, 4  # the higher ones of a piano's strings are sharp
_SETTLING_FRAMES, _FEWEST_FRAMES = 5, 5
_ATTACK_FRAMES = 12
_TILT_HZ = 1000  # levels are weighted by 6 dB an octave, much as the ear does below it
_LEAST_SHARE, _HIDDEN_SHARE = 0.1, 0.4  # of the sound in its own partials
_FAINTEST = 1e-3  # of the loudest key nearby
_FAINTEST_IF_EARLY = 0.02  # what is over before it is due may be the edge of another note
_LEAST_CLARITY, _LEAST_AGREEMENT = 0.25, 0.4
_PURITY = 8  # the power of a partial's share that gives its say in the pitch
_MOST_CENTS = 70  # more is another note
_NO_CONTOUR = np.zeros(0, np.float32)


class _Note(NamedTuple):
    start: float
    end: float = math.nan
    cents: float = math.nan
    level: float = math.nan
    vibrato_hz: float = math.nan
    vibrato_cents: float = math.nan
    doubt: Doubt = Doubt.NONE
    contour_first: int = 0
    contour: Floats = _NO_CONTOUR


def measure(
    notes: PlayedNotes, excerpts: Iterable[Excerpt], tuning_hz: float, curve: TuningCurve, pinned: Doubles
) -> Measurements:
    """`pinned` are the onsets that are known, and NaN for the others."""
    found = [_Note(start, doubt=Doubt.UNHEARD) for start in notes.starts.tolist()]
    for stretch in stretches(excerpts):
        first, last = stretch.times_of(np.array([0, stretch.bands.shape[1]]))
        near = np.flatnonzero((notes.starts < last) & (notes.ends > first - 1))
        own = np.flatnonzero((notes.starts[near] >= stretch.start) & (notes.starts[near] < stretch.end))
        if len(own):
            tuning = float(tuning_at(curve, tuning_hz, (first + last) / 2))
            for row, note in zip(near[own], _measured(stretch, notes[near], own, tuning, pinned[near]), strict=True):
                found[row] = note
    starts, ends, cents, levels, rates, widths, doubts, firsts = np.reshape([each[:-1] for each in found], (-1, 8)).T
    lengths = np.array([len(each.contour) for each in found], np.int64)
    contours = np.concatenate([_NO_CONTOUR, *(each.contour for each in found)])
    numbers = (doubts.astype(np.int64), firsts.astype(np.int64), lengths)
    return Measurements(notes.pitches, starts, ends, cents, levels, rates, widths, *numbers, contours)


def _measured(
    stretch: Stretch, notes: PlayedNotes, wanted: Integers, tuning_hz: float, pinned: Doubles
) -> Iterator[_Note]:
    lengths = notes.ends - notes.starts
    reaching = replace(notes, starts=np.fmin(notes.starts, pinned), ends=np.fmax(notes.ends, pinned + lengths))
    parts = separate(stretch, reaching, tuning_hz)
    is_struck = are_struck(stretch, notes, parts)
    starts, clarity = find_onsets(stretch, notes, parts, tuning_hz, is_struck)
    starts = np.where(np.isnan(pinned), starts, pinned)
    ends = find_ends(stretch, reaching, parts, starts)
    firsts = stretch.frames_of(starts).clip(0, len(stretch.fine) - 1)
    stops = stretch.frames_of(np.fmin(ends, starts + lengths)).clip(firsts + 1, len(stretch.fine))
    rows, is_doubled = parts.rows_of(notes.pitches), _doubled(notes)
    is_unclear = clarity < _LEAST_CLARITY * np.where(notes.trust < LEAST_TRUST, 2, 1)
    gains = band_centres() / _TILT_HZ @ parts.spectra
    totals = np.cumsum(np.pad(parts.strengths, ((0, 0), (1, 0))), axis=1, dtype=float)
    loudest = parts.strengths.max()
    for number in wanted.tolist():
        row, first, stop, struck = rows[number], firsts[number], stops[number], is_struck[number]
        hz = float(pitch_to_hz(float(notes.pitches[number]), tuning_hz))
        shares, share = _shares(parts, row, totals[:, stop] - totals[:, first], hz)
        own = parts.strengths[row, first : first + _ATTACK_FRAMES if struck else stop]
        least = _FAINTEST if ends[number] > notes.starts[number] else _FAINTEST_IF_EARLY
        if share < _LEAST_SHARE or np.percentile(own, 75) <= least * loudest:
            yield _Note(starts[number], doubt=Doubt.UNHEARD)
            continue
        strength = own.max() if struck else np.sqrt(np.square(own).mean())
        note = _Note(starts[number], ends[number], level=20 * np.log10(gains[row] * strength + 1e-9))
        frames = stretch.fine[first + _SETTLING_FRAMES : max(0, stop - _SETTLING_FRAMES // 2)]
        if len(frames) >= _FEWEST_FRAMES:
            note = _with_pitch(note, frames, hz, shares[: _STIFF_PARTIALS if struck else _PARTIALS] ** _PURITY)
        doubts = {
            Doubt.UNCLEAR_ONSET: is_unclear[number],
            Doubt.STRUCK_VIBRATO: struck and math.isfinite(note.vibrato_hz),
            Doubt.HIDDEN: share < _HIDDEN_SHARE,
            Doubt.DOUBLED: is_doubled[number],
        }
        yield note._replace(
            cents=note.cents + tuning_cents(tuning_hz),
            doubt=max((doubt for doubt, holds in doubts.items() if holds), default=Doubt.NONE),
            contour_first=stretch.first + first + _SETTLING_FRAMES,
        )


def _with_pitch(note: _Note, frames: Floats, hz: float, weights: Doubles) -> _Note:
    """Its cents are then those from `hz`."""
    cents, agreement = contour(frames, hz, weights)
    if agreement < _LEAST_AGREEMENT or abs(np.median(cents)) >= _MOST_CENTS:
        return note
    if vibrato := vibrato_of(cents):
        note = note._replace(vibrato_hz=vibrato.hz, vibrato_cents=vibrato.cents)
    return note._replace(cents=mean_cents(cents, vibrato), contour=(hz * 2 ** (cents / 1200)).astype(np.float32))


def _shares(parts: Separation, row: int, strengths: Doubles, hz: float) -> tuple[Doubles, float]:
    """Of the sound at each of its partials, and at all of them, how much is this key's."""
    own, whole = parts.spectra[:, row] * strengths[row], parts.spectra @ strengths + 1e-20
    shares = own / whole
    near = np.convolve(own, [1, 1, 1], "same") / np.convolve(whole, [1, 1, 1], "same")
    at_partials = np.interp(hz * np.arange(1, _PARTIALS + 1), band_centres(), near, right=0)
    return at_partials, float(shares @ parts.spectra[:, row])


def _doubled(notes: PlayedNotes) -> NDArray[np.bool_]:
    """Whether another part has the same pitch for most of the note, so that the two cannot be told apart."""
    is_doubled = np.zeros(len(notes), bool)
    for pitch in np.unique(notes.pitches):
        same = notes[rows := np.flatnonzero(notes.pitches == pitch)]
        shared = np.minimum.outer(same.ends, same.ends) - np.maximum.outer(same.starts, same.starts)
        is_other = same.staves[:, None] != same.staves
        is_doubled[rows] = (is_other & (shared > (same.ends - same.starts)[:, None] / 3)).any(axis=1)
    return is_doubled
