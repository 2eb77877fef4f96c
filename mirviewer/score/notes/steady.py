"""The steady tempo that a note is early or late against, and long or short."""

import numpy as np

from mirviewer.common.arrays import Doubles, Integers

_LEAST_REACH, _FEWEST_CHORDS = 3.0, 3  # in quarters
_WAIT_FACTOR, _WAIT_SECONDS = 1.6, 0.4  # beyond what the usual pace gives


def steady_tempo(
    places: Doubles, times: Doubles, bar_lengths: Doubles, runs: Integers, holds: Integers
) -> tuple[Doubles, Doubles]:
    """For each chord: the time on a line through those within a bar of it, and the usual seconds a quarter there.

    `holds` counts the fermatas before each. The line crosses none, nor a jump, nor a wait that has no sign.
    """
    steady, paces = np.full((2, len(places)), np.nan)
    heard, reaches = np.flatnonzero(np.isfinite(times)), bar_lengths.clip(min=_LEAST_REACH)
    for own in np.split(heard, 1 + np.flatnonzero(np.diff(runs[heard]))):
        if len(own) >= _FEWEST_CHORDS:
            paces[own] = _usual_paces(places[own], times[own], reaches[own])
            usual, taken = np.diff(places[own]) * paces[own[:-1]], np.diff(times[own])
            waits = (taken > _WAIT_FACTOR * usual) & (taken > usual + _WAIT_SECONDS) | (np.diff(holds[own]) > 0)
            for phrase in np.split(own, 1 + np.flatnonzero(waits)):
                steady[phrase] = _on_lines(places[phrase], times[phrase], reaches[phrase])
    return steady, np.where(paces > 0, paces, np.nan)


def _usual_paces(places: Doubles, times: Doubles, reaches: Doubles) -> list[float]:
    """The median over beats' worths of notes, so that neither a wait nor a dotted rhythm bends it."""
    laters = np.minimum(np.searchsorted(places, places[:-1] + 1 - 1e-3), len(places) - 1)
    paces = (times[laters] - times[:-1]) / (places[laters] - places[:-1])
    firsts = np.minimum(np.searchsorted(places, places - reaches), len(paces) - 2)
    stops = np.maximum(np.searchsorted(places, places + reaches), firsts + 2)
    return [float(np.median(paces[first:stop])) for first, stop in zip(firsts, stops, strict=True)]


def _on_lines(places: Doubles, times: Doubles, reaches: Doubles) -> Doubles:
    steady = np.full(len(places), np.nan)
    for chord, (place, reach) in enumerate(zip(places.tolist(), reaches.tolist(), strict=True)):
        near = slice(*np.searchsorted(places, (place - reach + 1e-3, place + reach - 1e-3)))
        if len(x := places[near] - place) >= _FEWEST_CHORDS:
            weights = 1 - np.abs(x) / reach
            middle, mean = weights @ x / weights.sum(), weights @ times[near] / weights.sum()
            steady[chord] = mean - middle * (weights * (x - middle) @ times[near]) / (weights @ (x - middle) ** 2)
    return steady
