"""The search for notes with any feature."""

from dataclasses import replace
from typing import Any

from mirviewer.audio.info import Tags
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.hits import SearchResult
from mirviewer.library.search.passages import search
from mirviewer.score.searching.notes import check, search_notes
from mirviewer.score.searching.query import NoteQuery
from mirviewer.score.searching.tone import SAMPLE_RATE
from mirviewer.score.searching.tone_files import analysed_tone, sounded


def find_notes(
    library: Library, query: NoteQuery, corpus: Corpus, *, with_sound: bool, **rules: Any
) -> tuple[SearchResult, Recording]:
    """The result and its query's recording: the tone, or without sound a stand-in for the score.

    `rules` are those of `search`. Any feature but the default is taken from the tone, at the marked tempo.
    """
    check(query)
    if corpus.choice != choose_feature():
        source = analysed_tone(library, query, corpus.choice)
        return replace(search(source, None, None, corpus, **rules), notes=query), source.recording
    rules.pop("codebook", None)
    result, score = search_notes(query, corpus, **rules), query.score
    if with_sound:
        return sounded(library, result)
    tags, seconds = Tags(title=query.title, composer=score.composer), float(score.marked_seconds[-1])
    return result, Recording(query.file, score.fingerprint, seconds, SAMPLE_RATE, 1, tags, 440, None, "")
