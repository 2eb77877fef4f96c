"""From each frame's chances to chords that last: first the triads, then within each its seventh and its bass."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Floats, Integers
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.feature import FRAME_RATE
from mirviewer.harmony.chords import CHORDS, NO_CHORD, Chord
from mirviewer.harmony.network import ChordEvidence
from mirviewer.harmony.paths import best_path, runs_of
from mirviewer.harmony.results import ChordSpan

# In natural logarithms of chances, summed over frames.
_TRIAD_COST, _VOICING_COST = 2.5, 6.0
_FLOOR = 1e-3  # no single frame can rule a chord out
_BASS_WEIGHT = 0.7
_RUNNERS_UP = 3
_SHORTEST_REST_SECONDS = 2.5
_PARALLELS = {"maj": "min", "min": "maj", "7": "min7", "min7": "7"}
_CLEARLY_HEARD = 0.5
_FEWEST_FOUNDING_FRAMES = 4  # fewer may be a bar line that is slightly out

_TRIADS = tuple(dict.fromkeys(chord.triad for chord in CHORDS))
_TRIAD_OF = np.array([*(_TRIADS.index(chord.triad) for chord in CHORDS), len(_TRIADS)])
_INTO_TRIADS = np.eye(len(_TRIADS) + 1, dtype=np.float32)[_TRIAD_OF]
_NAMED: tuple[Chord | None, ...] = (*CHORDS, None)


def chord_spans(
    evidence: ChordEvidence,
    duration: float,
    progress: Progress = no_progress,
    is_unison: NDArray[np.bool_] | None = None,
) -> list[ChordSpan]:
    count = len(evidence.chords)
    triads = _triad_path(evidence.chords @ _INTO_TRIADS)
    if is_unison is not None and (is_unfounded := _unfounded(triads, is_unison)).any():
        triads[is_unfounded] = len(_TRIADS)
        evidence = replace(evidence, chords=evidence.chords.copy())
        evidence.chords[is_unfounded] = np.arange(NO_CHORD + 1) == NO_CHORD
    spans = []
    for first, stop in runs_of(triads):
        progress(first / count)
        for start, end, place, inversion in _voicings(evidence, first, stop, int(triads[first])):
            times = border(start, count, duration), border(end, count, duration)
            spans.append(_span(*times, evidence.chords[start:end], evidence.notes[start:end], place, inversion))
    return spans


def border(frame: int, count: int, duration: float) -> float:
    """The time between this frame and the one before."""
    return duration if frame == count else round(min(max(0.0, (frame - 0.5) / FRAME_RATE), duration), 3)


def _triad_path(chances: Floats) -> Integers:
    """A short rest or a few notes alone between two chords do not interrupt the harmony. This changes `chances`."""
    path = best_path(np.log(chances + _FLOOR), _TRIAD_COST)
    for first, stop in runs_of(path)[1:-1]:
        if path[first] == len(_TRIADS) and stop - first < _SHORTEST_REST_SECONDS * FRAME_RATE:
            chances[first:stop, -1] = 0
            chances[first:stop] /= chances[first:stop].sum(axis=1, keepdims=True) + _FLOOR
    return best_path(np.log(chances + _FLOOR), _TRIAD_COST)


def _unfounded(triads: Integers, is_unison: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """One pitch makes no chord. It may prolong one, unless that is minor: its overtones have the other third."""
    is_unfounded = np.zeros(len(triads), bool)
    for first, stop in runs_of(triads):
        if triads[first] < len(_TRIADS) and (own := is_unison[first:stop]).any():
            if np.count_nonzero(~own) < _FEWEST_FOUNDING_FRAMES:
                is_unfounded[first:stop] = True
            elif _TRIADS[triads[first]].quality == "min":
                is_unfounded[first:stop] = own
    return is_unfounded


def _voicings(evidence: ChordEvidence, first: int, stop: int, triad: int) -> Iterator[tuple[int, int, int, int]]:
    """First frame, stop, place in `CHORDS` and inversion of each."""
    if triad == len(_TRIADS):
        yield first, stop, NO_CHORD, 0
        return
    members: Integers = np.flatnonzero(triad == _TRIAD_OF)
    states = [(place, *each) for place in members.tolist() for each in enumerate(CHORDS[place].pitch_classes)]
    places, _, basses = np.array(states).T
    gains = np.log(evidence.chords[first:stop, places] + _FLOOR)
    gains += _BASS_WEIGHT * np.log(evidence.basses[first:stop, basses] + _FLOOR)
    path = best_path(gains, _VOICING_COST)
    for start, end in runs_of(path):
        place, inversion, _ = states[int(path[start])]
        yield first + start, first + end, place, inversion


def _span(start: float, end: float, frames: Floats, notes: Floats, place: int, inversion: int) -> ChordSpan:
    shares = frames.mean(axis=0)
    chord = Chord(CHORDS[place].root, CHORDS[place].quality, inversion) if place != NO_CHORD else None
    if chord and chord.quality in _PARALLELS:  # without its third, only the context says major or minor
        parallel = CHORDS.index(Chord(chord.root, _PARALLELS[chord.quality]))
        unheard = max(0.0, 1 - notes[:, chord.pitch_classes[1]].max() / _CLEARLY_HEARD)
        shares[[place, parallel]] += np.array([-1, 1]) * unheard * max(0.0, shares[place] - shares[parallel]) / 2
    others = [each for each in np.argsort(-shares)[: _RUNNERS_UP + 1].tolist() if each != place][:_RUNNERS_UP]
    candidates = ((chord, float(shares[place])), *((_NAMED[each], float(shares[each])) for each in others))
    return ChordSpan(start, end, float(shares[_TRIAD_OF[place] == _TRIAD_OF].sum()), chord, candidates)
