"""Performances at under half or over double the query's tempo, which its own warping cannot reach."""

from dataclasses import replace
from itertools import islice

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress
from mirviewer.features.feature import FRAME_RATE, Transposition
from mirviewer.features.frames import resampled
from mirviewer.library.search.chance_levels import chance_level_of
from mirviewer.library.search.corpus import Corpus
from mirviewer.matching.coarse_scan import scan, scan_step
from mirviewer.matching.dtw import stretch_for
from mirviewer.matching.search import Match, best_matches
from mirviewer.matching.sweeps import matching_curves
from mirviewer.matching.variants import query_variants

MOST_HOURS = 50  # unless the search is exact

_STRETCHES = (0.4, 2.5)
_LEAST_SECONDS, _MOST_SECONDS = 5, 120  # of the query, either way
_CANDIDATES, _SAMPLE = 40, 10
_STRICTER = 0.8  # as such a tempo is rare


def far_matches(query: Floats, corpus: Corpus, *, transpose: bool, progress: Progress) -> list[Match]:
    """Only clear ones. Their costs are shares of what is just clear."""
    archive, frames, found = corpus.archive, query.shape[1], []
    keys: Transposition = "rotate" if transpose else None
    for stretch in _STRETCHES:
        if not _LEAST_SECONDS <= frames * min(stretch, 1) / FRAME_RATE <= _MOST_SECONDS:
            continue
        own = resampled(query, round(frames * stretch))
        variants = query_variants(own, keys)
        step = scan_step(own.shape[1], archive) or archive.steps[0]
        places = scan(own, archive, step, _CANDIDATES, transpose=transpose, progress=lambda _: progress(1))
        windows = archive.around(places.segments, places.frames, 2 * archive.steps[0] + own.shape[1] // 8)
        curves, chance = matching_curves(variants, archive, windows), chance_level_of(own, corpus, keys, _SAMPLE)
        if curves.costs.min(initial=9) > _STRICTER * chance.alike_cost:
            continue
        matches = list(islice(best_matches(variants, archive, curves), _CANDIDATES))
        clear = _STRICTER * chance.among(each.cost for each in matches).clear_cost
        found += [
            replace(each, cost=each.cost / clear)
            for each in matches
            if each.cost <= clear and stretch_for(frames, each.last - each.first) != 1
        ]
    return sorted(found, key=lambda each: each.cost)
