"""A hit aligned with its query, note by note, from the audio of both."""

import math
from functools import partial

import numpy as np
from scipy.ndimage import maximum_filter1d

from mirviewer.audio.excerpts import EXCERPT_SECONDS, read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.common.sharing import Memo
from mirviewer.common.times import format_span, format_time
from mirviewer.features.frames import flat_frames, hushed_frames
from mirviewer.features.pitch import SAMPLE_RATE
from mirviewer.library.search.hits import Alignment, Hit, Passage
from mirviewer.matching.alignment.fine_features import FRAME_RATE, FineFeatures, fine_features
from mirviewer.matching.alignment.fine_path import fine_path
from mirviewer.matching.dtw import stretch_for

# The search places a hit's ends only roughly.
_MARGIN_SECONDS = 1
_ATTACK_FRAMES, _LEAST_SHARED_ATTACK = 5, 0.4


def align(query: Passage, hit: Hit, progress: Progress = no_progress, memo: Memo | None = None) -> Alignment:
    """Raises `FileError` if a recording cannot be read or no longer holds its passage, or if the query is silent.

    Calls that are given one `memo` read the query once.
    """
    ours = (memo or Memo()).get(query, partial(_features_around, query), part_of(progress, 0, 0.45))
    theirs = _features_around(hit, part_of(progress, 0.45, 0.9))
    span = _sounding_span(ours, query)
    known_times = ours.times[span]
    path = fine_path(ours, span, theirs, hit.shift, stretch_for(len(known_times), (hit.end - hit.start) * FRAME_RATE))
    known_places = theirs.start + path / FRAME_RATE
    answers = np.interp(path, np.arange(len(theirs.attacks)), maximum_filter1d(theirs.attacks, _ATTACK_FRAMES))
    attacks = ours.attacks[span]
    is_shared = (attacks == maximum_filter1d(attacks, _ATTACK_FRAMES)) & (attacks * answers >= _LEAST_SHARED_ATTACK)
    progress(1)

    query_times = np.linspace(query.start, query.end, round((query.end - query.start) * FRAME_RATE) + 1)
    slope = (known_places[-1] - known_places[0]) / (known_times[-1] - known_times[0])
    beyond = query_times - query_times.clip(known_times[0], known_times[-1])
    hit_times = np.interp(query_times, known_times, known_places) + slope * beyond
    return Alignment(query_times, hit_times, known_times[is_shared])


def _features_around(passage: Passage, progress: Progress) -> FineFeatures:
    start, end = max(0, math.floor(passage.start - _MARGIN_SECONDS)), math.ceil(passage.end + _MARGIN_SECONDS)
    pieces = math.ceil((end - start) / EXCERPT_SECONDS)
    excerpts = []
    with AudioReader(passage.file) as reader:
        for excerpt in read_excerpts(reader, start=start, seconds=math.ceil((end - start) / pieces)):
            excerpts.append(excerpt.resampled(SAMPLE_RATE))
            progress(len(excerpts) / pieces)
            if len(excerpts) == pieces:
                break
    if not excerpts or excerpts[-1].end <= passage.start:
        raise FileError(passage.file, f"it ends before the passage at {format_time(passage.start, 1)}")
    return fine_features(excerpts)


def _sounding_span(features: FineFeatures, query: Passage) -> slice:
    """The search leaves out silence at the query's ends, so the hit has nothing to answer it."""
    first = round((query.start - features.start) * FRAME_RATE)
    span = slice(first, round((query.end - features.start) * FRAME_RATE) + 1)
    sounding = first + np.flatnonzero(~(flat_frames(features.chroma[:, span]) | hushed_frames(features.loudness[span])))
    if len(sounding) < 2:
        raise FileError(query.file, f"the passage {format_span(query.start, query.end, 1)} is silent")
    return slice(sounding[0], sounding[-1] + 1)
