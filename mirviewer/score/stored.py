"""Scores and their alignments, computed only if the cache lacks them."""

import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path

import numpy as np

from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.noise import without_noise
from mirviewer.library.cache.features import Arrays, cache_key, recipe_key
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.score.following.model import Assignment, Correction, Following, Run
from mirviewer.score.model import Mark, Measure, Notes, Score, TimeSignature
from mirviewer.score.process import Engraver
from mirviewer.score.reading.files import score_bytes, score_of

# Raise them when the results change.
READING_REVISION, _FOLLOWING_REVISION = 6, 13
_TEXTS = ("fingerprint", "title", "composer", "parts", "note_ids", "has_tempo", "warning", "marks")


def load_score(
    library: Library, path: Path, progress: Progress = no_progress, engraver: Engraver | None = None
) -> Score:
    """Raises `FileError`."""
    data = score_bytes(path)
    key = recipe_key("score", READING_REVISION, hashlib.sha256(data).hexdigest(), path.name, path.parent.name)
    return replace(_unpacked(library.cached(key, lambda: _packed(score_of(data, path, progress, engraver)))), path=path)


def follow_score(
    library: Library,
    score: Score,
    recording: Recording,
    corrections: Sequence[Correction] = (),
    progress: Progress = no_progress,
    assignments: Sequence[Assignment] = (),
) -> Following:
    """Raises `FileError` if the recording has to be read and cannot."""

    def compute() -> Arrays:
        with import_lock:
            from mirviewer.score.following.evidence import NoteEvidence, recorded_evidence
            from mirviewer.score.following.follow import follow

        def evidence(step: Progress) -> NoteEvidence:
            try:
                excerpts = Analysis(recording.path, progress=step).excerpts()
                return recorded_evidence(excerpts, recording.tuning_hz, recording.tuning_curve)
            except OSError as error:
                raise FileError(recording.path, cause_of(error)) from error

        chroma = library.analyse(recording.path, choose_feature(), part_of(progress, 0, 0.1)).feature.values
        chroma = without_noise(chroma, library.index.store_of(choose_feature()).notes(recording))
        found = follow(score, chroma, evidence, corrections, part_of(progress, 0.1, 1), assignments)
        points = [np.array([run.places, run.times, run.trust]) for run in found.runs]
        pauses = [(number, *each) for number, run in enumerate(found.runs) for each in run.pauses]
        return {
            "shift": found.shift,
            "sounding": np.array(found.sounding or (0.0, 0.0)),
            "sizes": np.array([each.shape[1] for each in points], np.int64),
            "points": np.hstack([np.empty((3, 0)), *points]),
            "pauses": np.reshape(pauses, (-1, 3)),
        }

    sound = cache_key(recording.fingerprint, choose_feature(), recording.manual_tuning_hz)
    revisions, said = (READING_REVISION, _FOLLOWING_REVISION), sorted(map(repr, (*corrections, *assignments)))
    entry = library.cached(recipe_key("following", revisions, score.fingerprint, sound, said), compute)
    runs = tuple(
        Run(places, times, trust, tuple((start, end) for own, start, end in entry["pauses"].tolist() if own == number))
        for number, (places, times, trust) in enumerate(np.split(entry["points"], np.cumsum(entry["sizes"]), 1)[:-1])
    )
    first, last = entry["sounding"].tolist()
    return Following(score, int(entry["shift"]), runs, tuple(corrections), tuple(assignments), (first, last))


def _packed(score: Score) -> Arrays:
    measures = [asdict(each) | {"signs": sorted(each.signs)} for each in score.measures]
    text = json.dumps({name: getattr(score, name) for name in _TEXTS} | {"measures": measures})
    blobs = {"text": text.encode(), "mei": score.mei}
    return {name: np.frombuffer(zlib.compress(data, 1), np.uint8) for name, data in blobs.items()} | vars(score.notes)


def _unpacked(entry: Arrays) -> Score:
    facts = json.loads(zlib.decompress(entry["text"]))
    for each in facts["measures"]:
        each.update(
            meter=TimeSignature(**each["meter"]), signs=frozenset(each["signs"]), endings=tuple(each["endings"])
        )
    facts["measures"] = [Measure(**each | {"leaps": tuple(each["leaps"])}) for each in facts["measures"]]
    facts["marks"] = [Mark(*each) for each in facts["marks"]]
    facts = {name: tuple(value) if isinstance(value, list) else value for name, value in facts.items()}
    notes = Notes(*(entry[each.name] for each in fields(Notes)))
    return Score(None, notes=notes, mei=zlib.decompress(entry["mei"]), **facts)
