"""Notes as a sound file in the cache, so that they can be shown, played and exported like any recording."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from mirviewer.common.errors import FileError
from mirviewer.common.files import file_name
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.catalogue import FeatureChoice, choose_feature
from mirviewer.library.cache.features import recipe_key
from mirviewer.library.cache.sounds import cached_sound
from mirviewer.library.library import Library
from mirviewer.library.recording import Analysed, Recording
from mirviewer.library.search.hits import Passage, SearchResult
from mirviewer.score.model import Score
from mirviewer.score.reading.files import is_score
from mirviewer.score.searching.query import NoteQuery, note_query
from mirviewer.score.searching.tone import SAMPLE_RATE, tone
from mirviewer.score.stored import load_score

_LONGEST_SECONDS = 2 * 3600


def tone_file(library: Library, query: NoteQuery, pace: float = 1.0, progress: Progress = no_progress) -> Path:
    """At `pace` times the marked durations. Raises `FileError`."""
    notes = query.notes.stretched(pace)
    if not len(notes) or notes.ends.max() > _LONGEST_SECONDS:
        raise FileError(
            query.file, f"it lasts over {_LONGEST_SECONDS // 3600} hours" if len(notes) else "it has no notes"
        )
    key = recipe_key(*(column.tobytes() for column in vars(notes).values()))[:12]
    name = f"tone-{key}/{file_name(query.title)}.wav"
    return cached_sound(library.cache, name, lambda: tone(notes, progress), SAMPLE_RATE, query.title)


def analysed_tone(
    library: Library, query: NoteQuery, choice: FeatureChoice, progress: Progress = no_progress
) -> Analysed:
    return library.analyse(tone_file(library, query, 1, part_of(progress, 0, 0.5)), choice, part_of(progress, 0.5, 1))


def analysed_file(library: Library, path: Path, choice: FeatureChoice, heed: Callable[[Score], Score]) -> Analysed:
    """A recording, or a score's tone: as written, without repeats, from its first note on."""
    if is_score(path):
        return analysed_tone(library, note_query(heed(load_score(library, path))), choice)
    return library.analyse(path, choice)


def sounded(library: Library, result: SearchResult, progress: Progress = no_progress) -> tuple[SearchResult, Recording]:
    """A search by notes with its tone for a query, at the tempo of the best hit."""
    assert result.notes
    path = tone_file(library, result.notes, result.pace, progress)
    recording = library.analyse(path, choose_feature()).recording
    passage = Passage(path, 0, min(recording.duration, float(result.notes.notes.ends.max()) * result.pace))
    return replace(result, query=passage, compared=passage), recording
