"""The notes of a performance, measured only if the cache lacks them."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.cache.features import Arrays, recipe_key
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.score.following.model import Following
from mirviewer.score.notes.measurements import Measurements
from mirviewer.score.notes.octaves import sounding_pitches
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.played import Onset, are_trilled, played_notes

_REVISION = 1  # raise it when the results change


def performed_notes(
    library: Library,
    following: Following,
    recording: Recording,
    onsets: Sequence[Onset] = (),
    progress: Progress = no_progress,
) -> PerformedNotes:
    """Raises `FileError` if the recording has to be read and cannot."""
    played = played_notes(following)
    pinned, is_trilled = played.pinned(following.score, onsets), are_trilled(following.score, played.rows)

    def compute() -> Arrays:
        with import_lock:
            from mirviewer.score.notes.measuring import measure
        library.analyse(recording.path, choose_feature(), part_of(progress, 0, 0.05))
        levels = library.index.store_of(choose_feature()).notes(recording)
        sounding = played if levels is None else replace(played, pitches=sounding_pitches(played, levels))
        try:
            excerpts = Analysis(recording.path, progress=part_of(progress, 0.05, 1)).excerpts() if len(played) else ()
            found = measure(sounding, excerpts, recording.tuning_hz, recording.tuning_curve, pinned)
        except OSError as error:
            raise FileError(recording.path, cause_of(error)) from error
        for column in (found.cents, found.vibrato_hz, found.vibrato_cents):  # a trill would pass for a wide vibrato
            column[is_trilled] = np.nan
        return vars(found)

    asked = hashlib.sha256(
        b"".join(each.tobytes() for each in (*vars(played).values(), pinned, is_trilled))
    ).hexdigest()
    entry = library.cached(recipe_key("notes", _REVISION, recording.fingerprint, recording.tuning_hz, asked), compute)
    entry.pop("key", None)
    return PerformedNotes(recording, following, played, Measurements(**entry), tuple(onsets)).warmed()
