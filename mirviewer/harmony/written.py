"""What a score tells about the harmony of a passage, so that it need not be guessed from the sound."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.feature import FRAME_RATE
from mirviewer.harmony.network import ChordEvidence
from mirviewer.score.following.model import Following, Run
from mirviewer.score.following.rendering import key_of
from mirviewer.score.model import SAME_PLACE, Notes
from mirviewer.score.reading.builder import GRACE_LENGTH

_TRUST_IN_LOWEST = 0.7  # in a broken chord, the lowest note of the moment is not the bass
_LONGEST_GRACES = 1.0  # in quarters, of a run of them
_LEAST_LEAP = 3  # semitones; a step is an ornament
_HELD_SHARE = 0.02  # of the energy of the loudest note


@dataclass(frozen=True, eq=False)
class WrittenPassage:
    following: Following
    run: Run
    energies: Floats  # of the whole recording's sound

    @cached_property
    def frames(self) -> slice:
        return slice(*(min(round(time * FRAME_RATE), self.energies.shape[1]) for time in self.run.times[[0, -1]]))

    @cached_property
    def notes(self) -> Notes:
        """As they sound, in quarters."""
        notes = self.following.score.notes.within(self.run.places[0], self.run.places[-1])
        return replace(notes, pitches=notes.pitches + self.following.shift)

    def timed_notes(self) -> Notes:
        """In seconds from the first frame."""
        return self.notes.timed(self.run.places, self.run.times - self.frames.start / FRAME_RATE)

    def tell(self, evidence: ChordEvidence, is_unison: NDArray[np.bool_]) -> None:
        """Writes which notes are played and which is the lowest, and marks the bars that have one pitch class only."""
        played, basses = evidence.notes[self.frames], evidence.basses[self.frames]
        notes = self._with_held_graces()
        played[:], lowest = 0, np.full(len(played), -1)
        firsts = self._frames_at(notes.starts)
        stops = np.maximum(self._frames_at(notes.ends), firsts + 1)  # a grace note can fall between two frames
        for note in np.argsort(-notes.pitches):
            played[firsts[note] : stops[note], notes.pitches[note] % 12] = 1
            lowest[firsts[note] : stops[note]] = notes.pitches[note] % 12
        sounding = np.flatnonzero(lowest >= 0)
        basses[sounding] *= 1 - _TRUST_IN_LOWEST
        basses[sounding, lowest[sounding]] += _TRUST_IN_LOWEST
        is_unison[self.frames], borders = False, self.following.score.borders
        for start, end in pairwise(
            borders[(borders > self.run.places[0] - SAME_PLACE) & (borders < self.run.places[-1] + SAME_PLACE)]
        ):
            bar = notes.within(start, end)
            bar = bar[~_is_grace(bar) | (bar.ends < end - SAME_PLACE)]  # one at its end belongs to the next
            if len(np.unique(bar.pitches % 12)) == 1:
                is_unison[self.frames][slice(*self._frames_at(np.array([start, end])))] = True

    def _with_held_graces(self) -> Notes:
        """A bass beyond the hand's reach is written as a grace note, and the pedal holds it under its chord."""
        notes, is_grace = self.notes, _is_grace(self.notes)
        main, ends, keys = notes[~is_grace], notes.ends.copy(), key_of(notes.pitches)
        for grace in np.flatnonzero(is_grace):
            first = np.searchsorted(main.starts, notes.starts[grace] - SAME_PLACE)
            if first == len(main) or (place := main.starts[first]) > notes.starts[grace] + _LONGEST_GRACES:
                continue
            chord = main[first : np.searchsorted(main.starts, place + SAME_PLACE)]
            if notes.pitches[grace] <= chord.pitches.min() - _LEAST_LEAP:
                end = chord.ends[chord.pitches.argmin()]
                heard = self.energies[:, self.frames][:, slice(*self._frames_at(np.array([place, end])))]
                is_held = heard[keys[grace]] > _HELD_SHARE * heard.max(axis=0)
                if 2 * is_held.sum() > len(is_held):
                    ends[grace] = end
        return replace(notes, ends=ends)

    def _frames_at(self, places: Doubles) -> Integers:
        """From the passage's first."""
        frames = np.ceil(np.interp(places, self.run.places, self.run.times) * FRAME_RATE - 1e-6) - self.frames.start
        return np.asarray(frames.clip(min=0), np.int64)


def _is_grace(notes: Notes) -> NDArray[np.bool_]:
    """Or as short as one."""
    return notes.ends - notes.starts < GRACE_LENGTH + SAME_PLACE
