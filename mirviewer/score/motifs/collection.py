"""The textures of many scores, from the cache where their files are unchanged."""

import json
import zlib
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from queue import SimpleQueue

import numpy as np

from mirviewer.common.cores import core_count
from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.files import file_stamp
from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.cache.features import Arrays, recipe_key
from mirviewer.library.importing.batch import for_each_file
from mirviewer.library.importing.scan import Scan, scan
from mirviewer.library.library import Library
from mirviewer.score.motifs.texture import MEASURE, NOTE, Texture, texture_of
from mirviewer.score.process import Engraver
from mirviewer.score.reading.files import holds_score, score_bytes, score_of
from mirviewer.score.stored import READING_REVISION

_REVISION = 1  # raise it when `texture_of` changes
_TEXTS = ("id", "fingerprint", "title", "composer", "warning", "parts", "bars")


def scan_scores(paths: Iterable[str | Path], progress: Progress = no_progress) -> Scan:
    """Named files whatever their ending, and the scores in and below named folders."""
    return scan(paths, progress, lambda entry: holds_score(Path(entry)))


def load_textures(
    library: Library, files: Sequence[Path], progress: Progress = no_progress
) -> tuple[list[Texture], list[FileError]]:
    """And the files that cannot be read. The others are also kept together, as thousands take seconds to open."""
    stamps, problems = {}, []
    for path in files:
        try:
            stamps[path] = file_stamp(path)
        except OSError as error:
            problems.append(FileError(path, cause_of(error)))
    key = recipe_key("textures", _REVISION, READING_REVISION, list(map(str, files)))
    entry = library.cache.load_arrays(key)
    known = {each.path: each for each, stamp in _unpacked(entry, files) if stamps.get(each.path or Path()) == stamp}
    missing = [path for path in stamps if path not in known]
    outcomes = _read(library, missing, stamps, progress) if missing else []
    problems += [each for each in outcomes if isinstance(each, FileError)]
    fresh = {each.path: each for each in outcomes if isinstance(each, Texture)}
    textures = [each for path in stamps if (each := known.get(path) or fresh.get(path))]
    if fresh and len(files) > 1:
        library.keep(key, _packed(textures, files, stamps))
    return textures, problems


def _read(
    library: Library, files: Sequence[Path], stamps: dict[Path, str], progress: Progress
) -> list[Texture | FileError]:
    idle: SimpleQueue[Engraver] = SimpleQueue()

    def compute(path: Path, step: Progress) -> Arrays:
        engraver = idle.get()
        try:
            return _packed(
                [texture_of(score_of(score_bytes(path), path, step, engraver, engraves=False))], [path], stamps
            )
        finally:
            idle.put(engraver)

    def texture(path: Path, step: Progress) -> Texture:
        key = recipe_key("texture", _REVISION, READING_REVISION, str(path), stamps[path])
        return _unpacked(library.cached(key, lambda: compute(path, step)), [path])[0][0]

    with ExitStack() as engravers:
        for _ in range(core_count()):
            idle.put(engravers.enter_context(Engraver()))
        return for_each_file(files, texture, progress)


def _packed(textures: Sequence[Texture], files: Sequence[Path], stamps: dict[Path, str]) -> Arrays:
    numbers = {path: number for number, path in enumerate(files)}
    facts = [
        [numbers[path], stamps[path], len(each.measures), len(each.notes), *(getattr(each, name) for name in _TEXTS)]
        for each in textures
        if (path := each.path)
    ]
    blobs = {
        "facts": zlib.compress(json.dumps(facts).encode(), 1),
        "measures": b"".join(each.measures.data for each in textures),
        "notes": b"".join(each.notes.data for each in textures),
    }
    return {name: np.frombuffer(data, np.uint8) for name, data in blobs.items()}


def _unpacked(entry: Arrays | None, files: Sequence[Path]) -> list[tuple[Texture, str]]:
    """With the stamp that each one's file had."""
    if entry is None:
        return []
    measures, notes, found = entry["measures"].view(MEASURE), entry["notes"].view(NOTE), []
    for number, stamp, measure_count, note_count, *texts in json.loads(zlib.decompress(entry["facts"])):
        named = dict(zip(_TEXTS, texts, strict=True))
        named["parts"] = tuple(named["parts"])
        found.append(
            (Texture(files[number], **named, measures=measures[:measure_count], notes=notes[:note_count]), stamp)
        )
        measures, notes = measures[measure_count:], notes[note_count:]
    return found
