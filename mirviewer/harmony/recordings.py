"""The chords and keys of a recording, from its sound or from the scores that it follows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.feature import FRAME_RATE
from mirviewer.harmony.analysis import interpret
from mirviewer.harmony.network import weigh
from mirviewer.harmony.results import Harmony
from mirviewer.harmony.written import WrittenPassage
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.score.following.model import Following
from mirviewer.score.following.rendering import rendered_pitch

_QUIET_SHARE = 0.01


def harmony_of(
    library: Library, recording: Recording, followings: Sequence[Following] = (), progress: Progress = no_progress
) -> Harmony:
    """Wherever a score is being played, its notes are added to the sound; of two scores, the first."""
    sound = library.analyse(recording.path, choose_feature("pitch"), part_of(progress, 0, 0.4)).feature.values
    energies = sound.copy()
    passages = [WrittenPassage(each, run, sound) for each in reversed(followings) for run in each.runs]
    passages = [each for each in passages if each.frames.stop > each.frames.start and len(each.notes)]
    for passage in passages:
        progress(0.4)
        frames = passage.frames
        played = rendered_pitch(passage.timed_notes(), frames.stop - frames.start).values
        # The sound stays in, as the score does not say what the pedal holds.
        heard = energies[:, frames].max(axis=0)
        energies[:, frames] += played * (heard / np.maximum(played.max(axis=0), _QUIET_SHARE * played.max() + 1e-9))
    evidence = weigh(energies, part_of(progress, 0.4, 0.7))
    is_unison = np.zeros(energies.shape[1], bool)
    for passage in passages:
        passage.tell(evidence, is_unison)
    scored = tuple(sorted((each.frames.start / FRAME_RATE, each.frames.stop / FRAME_RATE) for each in passages))
    return replace(interpret(evidence, recording.duration, part_of(progress, 0.7, 1), is_unison), scored=scored)
