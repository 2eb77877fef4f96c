"""What a recording shows of single notes, and what a score leads one to expect: rows for 88 keys and 12 classes.

The product of an expectation and a frame is about 1 where those notes start or sound, and about 0 by chance.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain, pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats, Integers, SignedBytes
from mirviewer.features.bands import pitch_class_folding
from mirviewer.features.frames import cosine_basis
from mirviewer.features.notes import PIANO_PITCHES
from mirviewer.features.pitch import SAMPLE_RATE
from mirviewer.features.tuning import TuningCurve
from mirviewer.matching.alignment.fine_features import FRAME_RATE, key_energies
from mirviewer.matching.alignment.rise_times import rise_times
from mirviewer.matching.archive import spread_out
from mirviewer.score.following.rendering import KEYS, key_of, partials
from mirviewer.score.model import SAME_PLACE, Notes

SCALE = 100  # of a frame's length, so that it fits into bytes

_CONTEXT = 3 * FRAME_RATE
_RISE_COMPRESSION, _SOUND_COMPRESSION = 300, 300
_RISE_SECONDS = 0.04
_TIMBRE_CUT = 12
_CLASS_WEIGHT = 0.5
_PARTIAL_SHARE = 0.6
_HELD_SHARE, _RINGING_SHARE = 0.4, 0.4
_QUIET_SHARE = 1e-4
_ATTACK_FRAMES, _ATTACK_DECIBELS, _ATTACK_RANGE = 2, 15, 25


@dataclass(frozen=True, eq=False)
class NoteEvidence:
    rises: SignedBytes  # (frames, 100)
    sounds: SignedBytes
    rate: float
    rise_times: Floats | None = None  # in frames, of the notes that start at each frame; 0 where none does
    levels: Floats | None = None  # in decibels

    @cached_property
    def attacks(self) -> Floats | None:
        """Up to 1: how steeply the level rises at each frame, whichever the notes. −1 in the silence before them."""
        if self.levels is None:
            return None
        padded, ahead = np.pad(self.levels, _ATTACK_FRAMES, "edge"), round(self.rate) | 1
        # Where the room's noise sets in, nothing is struck.
        floor = maximum_filter1d(self.levels, ahead, origin=-(ahead // 2)) - _ATTACK_RANGE
        rises = padded[2 * _ATTACK_FRAMES :] - np.maximum(padded[: -2 * _ATTACK_FRAMES], floor)
        rises[: 4 * _ATTACK_FRAMES] = 0  # nor where the recording is faded in
        is_silent = padded[2 * _ATTACK_FRAMES :] < floor
        return np.asarray(np.tanh(rises.clip(min=0) / _ATTACK_DECIBELS) - is_silent, np.float32)


def recorded_evidence(excerpts: Iterable[Excerpt], tuning_hz: float, curve: TuningCurve = ()) -> NoteEvidence:
    return evidence_of(key_energies(each.resampled(SAMPLE_RATE), tuning_hz, curve)[:KEYS] for each in excerpts)


def evidence_of(blocks: Iterable[Floats]) -> NoteEvidence:
    """From consecutive (keys, frames) of energies at 50 frames a second. Only two blocks are held at a time."""
    parts = []
    before = nothing = np.empty((KEYS, 0), np.float32)
    for block, after in pairwise(chain(blocks, [nothing])):
        wide = np.concatenate([before, block, after[:, :_CONTEXT]], axis=1)
        core = slice(before.shape[1], before.shape[1] + block.shape[1])
        whole = evidence_at(wide, FRAME_RATE)
        parts.append((whole.rises[core], whole.sounds[core], rise_times(wide)[core], block.sum(axis=0)))
        before = block[:, -_CONTEXT:]
    rises, sounds, times, power = map(np.concatenate, zip(*parts, strict=True))
    return NoteEvidence(rises, sounds, FRAME_RATE, times, 10 * np.log10(power + 1e-7 * power.max() + 1e-20))


def evidence_at(energies: Floats, rate: int) -> NoteEvidence:
    return NoteEvidence(_as_bytes(_rises(energies, rate)), _as_bytes(_sounds(energies)), rate)


def expectations(notes: Notes, places: Doubles, shift: int) -> tuple[Floats, Floats]:
    """For each chord: what rises at its start, and what sounds until the next."""
    keys = key_of(notes.pitches + shift)
    firsts, stops = (np.searchsorted(places, each - SAME_PLACE) for each in (notes.starts, notes.ends))
    struck, held = np.zeros((2, KEYS, len(places)), np.float32)
    struck[keys[notes.is_struck], firsts[notes.is_struck]] = 1
    which, age = spread_out(stops - firsts)
    held[keys[which], firsts[which] + age] = _HELD_SHARE
    held[:, 1:] = np.maximum(held[:, 1:], _RINGING_SHARE * struck[:, :-1])
    return _expected(struck), _expected(np.maximum(held, struck))


def expected_sound(pitches: Integers) -> Floats:
    keys = np.zeros((KEYS, 1), np.float32)
    keys[key_of(pitches)] = 1
    return np.asarray(_expected(keys)[0])


def agreement(evidence: NoteEvidence, struck: Floats, held: Floats, frames: Integers) -> Doubles:
    """How clearly each chord is struck, plus how clearly it sounds halfway to the next."""
    middles = (frames + np.append(frames[1:], frames[-1]) + 1) // 2
    pairs = ((struck, evidence.rises[frames]), (held, evidence.sounds[middles]))
    agreement: Doubles = np.sum([np.einsum("ck,ck->c", *each) for each in pairs], axis=0, dtype=float) / SCALE
    return agreement


def _expected(keys: Floats) -> Floats:
    """(events, 100) of unit length or zero, for (keys, events) that say how much each note counts."""
    rows = _projection() @ np.sqrt(partials(_PARTIAL_SHARE**2) @ keys)
    return np.ascontiguousarray((rows / (np.linalg.norm(rows, axis=0) + 1e-9)).T, np.float32)


@cache
def _projection() -> Floats:
    """Takes away the broad shape of the spectrum, which is the instrument's, and adds the pitch classes."""
    detail = cosine_basis(KEYS)[_TIMBRE_CUT:]
    keys = detail.T @ detail
    return np.vstack([keys, _CLASS_WEIGHT * pitch_class_folding(PIANO_PITCHES) @ keys], dtype=np.float32)


def _rises(energies: Floats, rate: int) -> Floats:
    back = max(1, round(_RISE_SECONDS * rate))
    levels = np.log1p(energies * (_RISE_COMPRESSION / _nearby_peak(energies.max(axis=0), _QUIET_SHARE, rate)))
    levels[:, back:] -= levels[:, :-back].copy()
    rows = _projection() @ levels.clip(min=0)
    lengths = np.linalg.norm(rows, axis=0)
    # Halfway to unit length, so that a soft note beside a loud one still shows.
    rises: Floats = rows / np.sqrt((lengths + 0.05) * np.maximum(_nearby_peak(lengths, 0.2, rate), lengths) + 1e-9)
    return rises


def _sounds(energies: Floats) -> Floats:
    loudest = energies.max(axis=0)
    rows = _projection() @ np.log1p(energies * (_SOUND_COMPRESSION / (loudest + _QUIET_SHARE * loudest.max() + 1e-20)))
    sounds: Floats = rows / (np.linalg.norm(rows, axis=0) + 0.5)
    return sounds


def _nearby_peak(values: Floats, least_share: float, rate: int) -> Floats:
    peaks = uniform_filter1d(maximum_filter1d(values, rate), rate)
    ceiling: Floats = np.maximum(peaks, least_share * values.max() + 1e-20)
    return ceiling


def _as_bytes(rows: Floats) -> SignedBytes:
    return np.ascontiguousarray(np.rint(SCALE * rows.T), np.int8)
