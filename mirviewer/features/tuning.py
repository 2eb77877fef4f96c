"""The pitch of A through a recording: from where the spectrum's peaks lie within their semitones, as an angle."""

from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.notes import HIGHEST_TUNING_HZ, LOWEST_TUNING_HZ, STANDARD_TUNING_HZ, pitch_to_hz

# (seconds, Hz) with straight lines between. A steady recording has none.
TuningCurve: TypeAlias = tuple[tuple[float, float], ...]
Pulls: TypeAlias = NDArray[np.complex128]

ASSUMED_HZ = STANDARD_TUNING_HZ  # where no pitch is heard; a measured tuning is never exactly this

_STEP_SECONDS = 1
_CENTS = np.arange(0, 100, 2)
_LEAST_AGREEMENT = 0.02  # noise and most drums have less
_FULL_AGREEMENT = 0.15
# In seconds of evidence. Single notes and chords are out of tune for a few seconds, which moves no A.
_SLIDE_COST, _JUMP_COST = 0.035, 3.0  # the first per squared cent
_FASTEST_SLIDE_CENTS = 4
_STEADY_CENTS = 22
_SAME_PIECE_CENTS = 30
_SMOOTHING_STEPS = 21
_OPENING_STEPS = 15
_KNOT_CENTS = 2
_WEIGHTS_STEP_HZ = 1  # four cents


def pull_weights(pitches: Doubles) -> Floats:
    """(bins, 3): spectra times these give the pull's two parts, and the weight behind it."""
    # The range has sloping ends: a sharp edge would make noise pull one way.
    share, angle = np.interp(pitches, [57, 63, 94, 100], [0, 1, 1, 0]), 2 * np.pi * pitches
    return np.array([share * np.cos(angle), share * np.sin(angle), share], np.float32).T


def estimate_tuning(weighted: Floats, rate: int) -> tuple[float, TuningCurve]:
    """The usual A in Hz and its curve, from (frames, 3) of `pull_weights`."""
    sums = np.add.reduceat(weighted.astype(float), np.arange(0, len(weighted), rate * _STEP_SECONDS))
    pulls, weights = sums[:, 0] + 1j * sums[:, 1], sums[:, 2]
    # Soft passages have as much say as loud ones, but the noise between pieces has little.
    agreements = pulls / (weights + 0.01 * weights.max() + 1e-30)
    cents = _followed(agreements / np.maximum(np.abs(agreements), _FULL_AGREEMENT))
    if np.ptp(cents) < _STEADY_CENTS:
        has_tuning = abs(pulls.sum()) > _LEAST_AGREEMENT * weights.sum()
        measured = _hz(_cents_of(pulls.sum()))
        return (measured + 0.01 * (measured == ASSUMED_HZ) if has_tuning else ASSUMED_HZ), ()
    return _hz(float(np.median(cents))), _knots(cents)


def tuning_at(curve: TuningCurve, steady_hz: float, times: Doubles | float) -> Doubles:
    return np.asarray(np.interp(times, *np.array(curve or [(0, steady_hz)]).T))


def describe_tuning(steady_hz: float, curve: TuningCurve, *, by_hand: bool = False) -> str:
    if tunings := [hz for _, hz in curve]:
        return f"A = {min(tunings):.0f} to {max(tunings):.0f} Hz"
    return f"A = {steady_hz:.1f} Hz" + (" (set by hand)" if by_hand else " (assumed)" * (steady_hz == ASSUMED_HZ))


def in_tune(
    weights_for: Callable[[float], Floats], energies: Floats, times: Doubles, steady_hz: float, curve: TuningCurve
) -> Floats:
    """(keys, frames): each frame of `energies` times the weights for the tuning at its time."""
    if not curve:
        return weights_for(steady_hz) @ energies
    tunings = np.round(tuning_at(curve, steady_hz, times) / _WEIGHTS_STEP_HZ) * _WEIGHTS_STEP_HZ
    runs = pairwise([0, *np.flatnonzero(np.diff(tunings)) + 1, len(times)])
    return np.hstack([weights_for(float(tunings[first])) @ energies[:, first:stop] for first, stop in runs])


def _followed(evidence: Pulls) -> Doubles:
    """Cents for each step. A slide may go on past a semitone; each piece starts within a quarter tone of 440 Hz."""
    path = _CENTS[_best_path(np.real(evidence[:, None] * np.exp(-2j * np.pi * _CENTS / 100)))]
    cents = np.unwrap(path.astype(float), period=100)
    jumps = np.flatnonzero(np.abs(np.diff(cents)) > _FASTEST_SLIDE_CENTS) + 1
    for first, stop in pairwise([0, *jumps, len(cents)]):
        if first == 0 or abs(cents[first] - cents[first - 1]) > _SAME_PIECE_CENTS:
            cents[first:] -= 100 * round(np.median(cents[first:stop][:_OPENING_STEPS]) / 100)
        cents[first:stop] = _smoothed(cents[first:stop])
    return cents


def _best_path(gains: Doubles) -> Integers:
    """Viterbi's, through (steps, tunings)."""
    distances = np.abs((_CENTS[:, None] - _CENTS + 50) % 100 - 50)
    costs = np.where(distances <= _FASTEST_SLIDE_CENTS, _SLIDE_COST * distances**2, _JUMP_COST)
    origins, totals, rows = np.zeros(gains.shape, np.uint8), np.zeros(len(_CENTS)), np.arange(len(_CENTS))
    for step, gain in enumerate(gains):
        ways = totals - costs
        origins[step] = best = ways.argmax(axis=1)
        totals = ways[rows, best] + gain
    path = np.full(len(gains), totals.argmax())
    for step in range(len(gains) - 1, 0, -1):
        path[step - 1] = origins[step, path[step]]
    return path


def _smoothed(cents: Doubles) -> Doubles:
    """The path slides in stairs."""
    padded = np.pad(cents, _SMOOTHING_STEPS // 2, "edge")
    return np.convolve(padded, np.full(_SMOOTHING_STEPS, 1 / _SMOOTHING_STEPS), "valid")


def _knots(cents: Doubles) -> TuningCurve:
    """Only where the curve has moved on, with both sides of a jump."""
    moves = np.flatnonzero(np.diff(np.round(cents / _KNOT_CENTS)))
    jumps = moves[np.abs(cents[moves + 1] - cents[moves]) > _FASTEST_SLIDE_CENTS]
    steps = np.unique([0, *moves, *(jumps + 1), len(cents) - 1])
    return tuple(((step + 0.5) * _STEP_SECONDS, _hz(cents[step])) for step in steps.tolist())


def _cents_of(pull: complex) -> float:
    return float(100 * np.angle(pull) / (2 * np.pi))


def _hz(cents: float) -> float:
    return round(float(pitch_to_hz(69 + cents / 100).clip(LOWEST_TUNING_HZ, HIGHEST_TUNING_HZ)), 2)
