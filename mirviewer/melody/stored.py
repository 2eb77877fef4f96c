"""Pitch curves with the user's edits, tracked only if the cache lacks them."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from operator import attrgetter

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.analysis import Analysis
from mirviewer.library.cache.features import Arrays, recipe_key
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.melody.curve import PitchCurve, PitchEdit
from mirviewer.score.notes.choosing import NoteChoice
from mirviewer.score.notes.measurements import FRAME_RATE
from mirviewer.score.notes.performed import PerformedNotes

_REVISION = 1  # raise it when the results change
_WIDEST_BAND = (50.0, 2000.0)
_FACTORS = {"erased": 0, "octave up": 2, "octave down": 0.5}


def curve_key(recording: Recording) -> str:
    return recipe_key("pitch curve", _REVISION, recording.fingerprint)


def tracked_curve(library: Library, recording: Recording, progress: Progress = no_progress) -> PitchCurve:
    """Raises `FileError` if the recording has to be read and cannot."""

    def compute() -> Arrays:
        with import_lock:
            from mirviewer.melody.tracker import track
        curve = track(_excerpts(recording, progress))
        return {"hz": curve.hz, "rate": curve.rate}

    entry = library.cached(curve_key(recording), compute)
    return PitchCurve(entry["hz"], float(entry["rate"]))


def curve_of_part(notes: PerformedNotes, staves: Set[int]) -> PitchCurve:
    """The top line of those staves, wherever its notes can be told from the others."""
    hz, measured = np.zeros(int(np.ceil(notes.recording.duration * FRAME_RATE)), np.float32), notes.measured
    stops = np.cumsum(measured.contour_lengths)
    for note in NoteChoice(staves, line="top").among(notes).tolist():
        length = measured.contour_lengths[note]
        room = hz[measured.contour_firsts[note] :][:length]
        room[:] = measured.contours[stops[note] - length :][: len(room)]
    return PitchCurve(hz, FRAME_RATE)


def edited_curve(
    library: Library,
    recording: Recording,
    curve: PitchCurve,
    edits: Sequence[PitchEdit],
    progress: Progress = no_progress,
) -> PitchCurve:
    """Raises `FileError` if the recording has to be read and cannot."""
    hz = curve.hz.copy()
    for edit in sorted(edits, key=attrgetter("rank")):
        frames = curve.frames(edit.start, edit.end)
        if edit.kind in _FACTORS:
            hz[frames] *= _FACTORS[edit.kind]
        elif frames.stop > frames.start:
            hz[frames] = _sought(library, recording, edit, np.arange(frames.start, frames.stop) / curve.rate, progress)
    return PitchCurve(hz, curve.rate, tuple(sorted({(each.start, each.end) for each in edits})))


def _sought(library: Library, recording: Recording, edit: PitchEdit, times: Doubles, progress: Progress) -> Floats:
    first, band = int(edit.start), sorted(edit.band or _WIDEST_BAND)

    def compute() -> Arrays:
        with import_lock:
            from mirviewer.melody.boxes import RATE, track_in_band
        excerpts = _excerpts(recording, progress, (first, int(edit.end) + 1))
        within = (replace(each, end=min(each.end, int(edit.end) + 1)) for each in excerpts)
        return {"hz": track_in_band(within, *band), "rate": RATE}

    entry = library.cached(
        recipe_key("pitch in a box", _REVISION, recording.fingerprint, first, edit.end, band), compute
    )
    found: Floats = entry["hz"].take(np.rint((times - first) * entry["rate"]).astype(int), mode="clip")
    return found


def _excerpts(recording: Recording, progress: Progress, span: tuple[int, int] | None = None) -> Iterator[Excerpt]:
    try:
        yield from Analysis(recording.path, progress=progress, span=span).excerpts()
    except OSError as error:
        raise FileError(recording.path, cause_of(error)) from error
