"""The arpeggios and runs of keyboard music, of which songs and quartets have few."""

import numpy as np

from mirviewer.common.arrays import Doubles, Integers

FIGURE_STAFF = 3


def figured(notes: Doubles, per_bar: int, count: int, division: int, random: np.random.Generator) -> Doubles:
    """The outer voices of `notes`, and a figure that follows their harmony. Rows are start, end, pitch and staff."""
    starts, ends, pitches, _ = notes.T
    scale = np.argsort(np.bincount(pitches.astype(int) % 12, ends - starts, 12))[-7:]
    is_above, figure, beat = random.random() < 0.55, list[tuple[float, ...]](), 0
    centre = random.uniform(68, 80) if is_above else random.uniform(50, 64)
    while beat < count:
        span = int(random.choice([1, 1, 2, per_bar, per_bar, 2 * per_bar] if per_bar != 3 else [1, 1, 3, 3, 6]))
        shape, is_scale = _shape(span * division, division, random), random.random() < 0.35
        is_silent, rests_first, drifting = random.random() < 0.12, random.random() < 0.15, random.choice([0, 1.5, 3])
        holds = span if span <= per_bar and random.random() < 0.5 else 1  # beats for which a chord is kept
        last, here = min(count, beat + 2 * per_bar * int(random.integers(1, 5))), centre
        for own in range(beat, beat if is_silent else last):
            if (own - beat) % span == 0:
                here = 0.7 * here + 0.3 * centre + random.normal(0, drifting)
            first = own - (own - beat) % holds
            chord = pitches[(starts < first + 0.5) & (ends > first + 0.1)] % 12
            ladder = np.flatnonzero(np.isin(np.arange(128) % 12, scale if is_scale or len(set(chord)) < 2 else chord))
            for step in range(division):
                place, time = (own - beat) % span * division + step, own + step / division
                rung = np.searchsorted(ladder, here) + shape[place]
                if place or not rests_first:
                    figure.append((time, time + 1 / division, ladder[rung.clip(0, len(ladder) - 1)], FIGURE_STAFF))
        beat = last
    rows = np.array(figure, float).reshape(-1, 4)
    rows = rows[(rows[:, 2] > 28) & (rows[:, 2] < 100)]
    return np.concatenate([_outer_voices(notes, is_above, random), rows])


def _shape(length: int, division: int, random: np.random.Generator) -> Integers:
    """Rungs above or below the figure's centre."""
    places = np.arange(length)
    match random.integers(4):
        case 0:  # up or down
            rungs = places % max(division, min(length, 4 * division))
        case 1:  # there and back
            rungs = np.minimum(places, length - places)
        case 2:  # a small cell, moved on each beat
            rungs = np.resize(random.integers(0, 4, division), length) + places // division * random.integers(-1, 3)
        case _:
            rungs = np.cumsum(random.choice([-2, -1, -1, -1, 1, 1, 1, 2, 3, -3], length))
    return np.asarray((rungs - int(rungs.mean())) * random.choice([1, 1, -1]))


def _outer_voices(notes: Doubles, is_above: bool, random: np.random.Generator) -> Doubles:
    starts, ends, pitches, _ = notes.T
    sounding = (starts[:, None] >= starts - 0.01) & (starts[:, None] < ends - 0.01)
    is_bass, is_tune = (~(sounding & (sign * pitches < sign * pitches[:, None])).any(axis=1) for sign in (1, -1))
    is_slow = starts % random.choice([0.25, 0.5, 1]) < 0.01
    if is_above:
        return np.asarray(notes[is_slow & (is_bass | (pitches < random.choice([0, 60, 70])))])
    return np.asarray(notes[is_tune | (is_slow & is_bass & (random.random() < 0.7))])
