"""The chords and keys of a recording, from its sound or from the scores that it follows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.feature import FRAME_RATE
from mirviewer.harmony.analysis import interpret
from mirviewer.harmony.network import ChordEvidence, weigh
from mirviewer.harmony.results import Harmony
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.score.following.model import Following, Run
from mirviewer.score.following.rendering import rendered_pitch
from mirviewer.score.model import Notes

_QUIET_SHARE = 0.01
_TRUST_IN_LOWEST = 0.7  # in a broken chord, the lowest note of the moment is not the bass


def harmony_of(
    library: Library, recording: Recording, followings: Sequence[Following] = (), progress: Progress = no_progress
) -> Harmony:
    """Wherever a score is being played, its notes are added to the sound; of two scores, the first."""
    energies = library.analyse(recording.path, choose_feature("pitch"), part_of(progress, 0, 0.4)).feature.values.copy()
    passages = [_passage(each, run, energies.shape[1]) for each in reversed(followings) for run in each.runs]
    passages = [(frames, notes) for frames, notes in passages if frames.stop > frames.start and len(notes)]
    for frames, notes in passages:
        progress(0.4)
        played = rendered_pitch(notes, frames.stop - frames.start).values
        # The sound stays in, as the score does not say what the pedal holds.
        heard = energies[:, frames].max(axis=0)
        energies[:, frames] += played * (heard / np.maximum(played.max(axis=0), _QUIET_SHARE * played.max() + 1e-9))
    evidence = weigh(energies, part_of(progress, 0.4, 0.7))
    for frames, notes in passages:
        _tell_notes(evidence, frames, notes)
    scored = tuple(sorted((frames.start / FRAME_RATE, frames.stop / FRAME_RATE) for frames, _ in passages))
    return replace(interpret(evidence, recording.duration, part_of(progress, 0.7, 1)), scored=scored)


def _passage(following: Following, run: Run, count: int) -> tuple[slice, Notes]:
    """Its frames, and its notes as they sound, in seconds from the first frame."""
    first, stop = (min(round(time * FRAME_RATE), count) for time in (run.times[0], run.times[-1]))
    notes = following.score.notes.within(run.places[0], run.places[-1])
    notes = notes.timed(run.places, run.times - first / FRAME_RATE)
    return slice(first, stop), replace(notes, pitches=notes.pitches + following.shift)


def _tell_notes(evidence: ChordEvidence, frames: slice, notes: Notes) -> None:
    """Which notes are played, and which is the lowest, need not be guessed."""
    played, basses = evidence.notes[frames], evidence.basses[frames]
    played[:], lowest = 0, np.full(len(played), -1)
    firsts, stops = (np.ceil(each * FRAME_RATE).astype(int).clip(min=0) for each in (notes.starts, notes.ends))
    for note in np.argsort(-notes.pitches):
        played[firsts[note] : stops[note], notes.pitches[note] % 12] = 1
        lowest[firsts[note] : stops[note]] = notes.pitches[note] % 12
    sounding = np.flatnonzero(lowest >= 0)
    basses[sounding] *= 1 - _TRUST_IN_LOWEST
    basses[sounding, lowest[sounding]] += _TRUST_IN_LOWEST
