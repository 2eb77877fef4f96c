"""The chords and keys of a recording, from its sound or from the scores that it follows."""

from collections.abc import Sequence
from dataclasses import replace

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.feature import FRAME_RATE
from mirviewer.harmony.analysis import find_harmony
from mirviewer.harmony.results import Harmony
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.matching.scores.rendering import rendered_pitch
from mirviewer.score.following import Following, Run


def harmony_of(
    library: Library, recording: Recording, followings: Sequence[Following] = (), progress: Progress = no_progress
) -> Harmony:
    """Wherever a score is being played, its notes stand in for the sound; of two scores, the first."""
    energies = library.analyse(recording.path, choose_feature("pitch"), part_of(progress, 0, 0.4)).feature.values.copy()
    runs = [(following, run) for following in reversed(followings) for run in following.runs]
    for following, run in runs:
        progress(0.4)
        _write_notes(energies, following, run)
    scored = tuple(sorted((float(run.times[0]), float(run.times[-1])) for _, run in runs))
    return replace(find_harmony(energies, recording.duration, part_of(progress, 0.4, 1)), scored=scored)


def _write_notes(energies: Floats, following: Following, run: Run) -> None:
    first, stop = (min(round(time * FRAME_RATE), energies.shape[1]) for time in (run.times[0], run.times[-1]))
    notes = following.score.notes.within(run.places[0], run.places[-1]).timed(
        run.places, run.times - first / FRAME_RATE
    )
    if stop > first and len(notes):
        played = rendered_pitch(replace(notes, pitches=notes.pitches + following.shift), stop - first).values
        energies[:, first:stop] = played * (energies[:, first:stop].max() / max(played.max(), 1e-9))
