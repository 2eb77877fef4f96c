"""Music on C that has no cadence. A bar is its bass note, the notes above it, and a tune."""

import numpy as np

from tests.support.music import RATE

BAR_SECONDS = 1.6

_I, _IV, _FLAT_VII, _MINOR_I = (60, 64, 67), (60, 65, 69), (58, 62, 65), (60, 63, 67)
_I7, _IV7, _V7 = (36, (58, 64, 67)), (41, (57, 60, 63)), (43, (59, 62, 65))
_TWELVE_BARS = (_I7, _I7, _I7, _I7, _IV7, _IV7, _I7, _I7, _V7, _IV7, _I7, _V7)
_LICKS = ((72, 75, 72, 70), (67, 70, 72, 72), (79, 78, 77, 75), (72, 70, 67, 72))


def _fifths(*roots):
    return [(root, (root + 12, root + 19, root + 24), ()) for root in roots]


RIFFS = {
    "mixolydian": [(36, _I, ()), (36, _I, ()), (34, _FLAT_VII, ()), (41, _IV, ())],
    "mixolydian vamp": [(36, _I, (72, 70, 67, 72)), (36, _I, (76, 74, 72, 67)), (34, _FLAT_VII, (74, 72, 70, 72))],
    "one seventh chord": [(*_I7, (72, 70, 67, 72)), (*_I7, (67, 69, 70, 72))],
    "dorian": [(36, (58, 63, 67), (72, 75, 74, 72)), (41, (57, 60, 63), (69, 67, 72, 67))],
    "phrygian": [(36, _MINOR_I, ()), (36, _MINOR_I, ()), (37, (61, 65, 68), ()), (36, _MINOR_I, ())],
    "twelve bars": [(*bar, ()) for bar in _TWELVE_BARS],
    "twelve bars with blue notes": [(*bar, _LICKS[number % 4]) for number, bar in enumerate(_TWELVE_BARS)],
    "power chords": _fifths(36, 36, 39, 41, 36, 36, 34, 36),
    "power chords with a flat sixth": _fifths(36, 36, 32, 34),
    "one fifth": _fifths(36, 36),
}


def over_a_bass(*line):
    """Always the same tune and chord, which suit C major as well as A minor."""
    tunes = ((69, 72, 74, 76), (79, 76, 74, 72), (69, 79, 76, 72), (74, 69, 79, 76))
    return [(bass, (60, 64, 67, 69), tune) for bass, tune in zip(line, tunes, strict=True)]


def played(bars, shift=0, seconds=19.2, drive=0.0):
    """`drive` distorts the notes above the bass, as a guitar's amplifier does."""
    parts = []
    for bass, chord, tune in bars:
        above = np.tile(_tones(np.add(chord, shift), 2), 2)
        above = np.tanh(drive * above) if drive else above
        line = np.concatenate([_tones([each + shift], 4) for each in tune]) if tune else 0
        parts.append(1.5 * np.tile(_tones([bass + shift], 4), 4) + above + line)
    return np.resize(0.06 * np.concatenate(parts), round(seconds * RATE)).astype(np.float32)


def _tones(pitches, per_bar):
    time = np.arange(round(BAR_SECONDS * RATE) // per_bar) / RATE
    envelope = np.minimum(1, time / 0.01) * np.exp(-time) * np.minimum(1, time[::-1] / 0.01)
    phases = 2 * np.pi * np.outer(440 * 2 ** ((np.array(pitches) - 69) / 12), time)
    return envelope * sum(0.55**k * np.sin((k + 1) * phases).sum(axis=0) for k in range(6))
