"""The passages that recordings have in common. They are kept, so that a new recording costs only its own search."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import compress, pairwise

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.cores import core_count, on_all_cores
from mirviewer.common.progress import Progress, part_of
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.cache.feature_store import key_of
from mirviewer.library.cache.features import Arrays, recipe_key
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.corpus import Corpus
from mirviewer.works.finding.agreement import agreeing_paths, least_evidence, promising
from mirviewer.works.finding.outline import RATE, STEP, Outline, outline_of
from mirviewer.works.finding.shortlist import RecordingPart, Shortlister

_REVISION = 3
_COLLECTIONS_KEPT = 6  # the user's own, the demo, workspaces and folders named in commands
_SAME_COLLECTION_SHARE = 0.8
_SHORTEST_SECONDS = 8
_LINK_SECONDS = 8
_MARGIN_FRAMES = round(30 * RATE)
_SECONDS_BETWEEN_SAVES = 30
_OUTLINES_KEPT = 1000


@dataclass(frozen=True, eq=False)
class SharedPassages:
    """Among `recordings`, no two of which are the same file."""

    recordings: list[Recording]
    order: list[int]  # in which they were searched for
    rows: Doubles  # a few seconds each: a recording's number, start and end, then the same of an earlier recording
    breaks: Doubles  # of those that have links: a recording's number, start and end


def find_shared_passages(
    library: Library, recordings: Sequence[Recording], progress: Progress, *, spare_cores: bool = False
) -> SharedPassages:
    """What has been found when it is cancelled is kept too. With `spare_cores`, it leaves all but one to others."""
    distinct = {each.id: each for each in recordings if each.duration >= _SHORTEST_SECONDS}
    corpus = library.corpus(list(distinct.values()), choose_feature(), progress)
    keys = [key_of(each) for each in corpus.recordings]
    slot, settled, rows, breaks = _recall(library, keys)
    # The long ones first: an excerpt is found in the whole more surely than the whole in an excerpt.
    due = sorted(set(range(len(keys))) - set(settled), key=lambda each: (-corpus.archive.lengths[each], keys[each]))
    if not due:
        return SharedPassages(corpus.recordings, settled, rows, breaks)

    @lru_cache(_OUTLINES_KEPT)
    def outline(number: int) -> Outline:
        return outline_of(corpus.archive.values(number), corpus.notes_of(corpus.recordings[number]))

    def keep() -> None:
        entry = {"keys": np.array(keys, "S"), "settled": settled, "rows": rows, "breaks": breaks, "time": time.time()}
        library.keep(_cache_key(slot), entry)

    shortlister, saved_at = Shortlister(corpus.archive, settled + due), time.monotonic()
    effort = _effort(corpus, settled, due)
    link = partial(_links_of_part, shortlister, outline, least_evidence(corpus.seconds))
    batch_size = 4 * core_count()
    try:
        for first in range(0, len(due), batch_size):
            batch = due[first : first + batch_size]
            parts = [part for number in batch for part in shortlister.parts_of(number)]
            report = part_of(progress, effort[first], effort[first + len(batch)])
            found = np.concatenate((_in_turn if spare_cores else on_all_cores)(link, parts, report))
            for number in np.setdiff1d(found[:, [0, 3]], rows[:, [0, 3]]).astype(int).tolist():
                others = breaks[breaks[:, 0] != number]
                breaks = np.concatenate([others, np.insert(outline(number).breaks, 0, number, axis=1)])
            rows = np.concatenate([rows, found])
            settled += batch
            for segment in corpus.archive.segments:
                segment.release()
            if time.monotonic() - saved_at > _SECONDS_BETWEEN_SAVES:
                keep()
                saved_at = time.monotonic()
    finally:
        keep()
    return SharedPassages(corpus.recordings, settled, rows, breaks)


def _in_turn(link: Callable[[int], Doubles], parts: Sequence[int], progress: Progress) -> list[Doubles]:
    found = []
    for part in parts:
        found.append(link(part))
        progress(len(found) / len(parts))
    return found


def _effort(corpus: Corpus, settled: list[int], due: list[int]) -> list[float]:
    """The share of the work done before each of `due` and after the last. Later ones have more to look through."""
    lengths = corpus.archive.lengths.astype(float)
    fixed = 20 * 3600 * corpus.archive.rate  # aligning the shortlist takes as long as scanning about so much
    work = np.cumsum([0, *(lengths[due] * (fixed + lengths[settled].sum() + np.cumsum(lengths[due])))])
    shares: list[float] = (work / work[-1]).tolist()
    return shares


def _links_of_part(shortlister: Shortlister, outline: Callable[[int], Outline], least: float, number: int) -> Doubles:
    def with_margins(part: RecordingPart) -> tuple[int, Floats]:
        first = max(0, part.start // STEP - _MARGIN_FRAMES)
        return first, outline(part.recording).frames[first : part.stop // STEP + _MARGIN_FRAMES]

    own, rows = shortlister.parts[number], []
    first, ours = with_margins(own)
    listed = shortlister.shortlist(number)
    for other, shifts in compress(listed, promising(ours, [(with_margins(e)[1], keys) for e, keys in listed], least)):
        start, theirs = with_margins(other)
        for path in agreeing_paths(ours, theirs, shifts, least):
            count = max(1, round(int(np.ptp(path[:, 0])) / RATE / _LINK_SECONDS))
            knots = (path[np.linspace(0, len(path) - 1, count + 1).astype(int)] + np.array([first, start])) / RATE
            rows += [(own.recording, a[0], b[0], other.recording, a[1], b[1]) for a, b in pairwise(knots)]
    return np.array(rows, float).reshape(-1, 6)


def _cache_key(slot: int) -> str:
    return recipe_key("works", _REVISION, choose_feature().kind.revision, slot)


def _recall(library: Library, keys: list[str]) -> tuple[int, list[int], Doubles, Doubles]:
    """From the most similar collection searched before: where to keep this one, who is done, their links and breaks."""
    number_of = {key.encode(): number for number, key in enumerate(keys)}
    kept: list[Arrays] = [library.cache.load_arrays(_cache_key(slot)) or {} for slot in range(_COLLECTIONS_KEPT)]
    oldest = min(range(len(kept)), key=lambda slot: float(kept[slot].get("time", 0)))
    numbers = {
        slot: np.array([number_of.get(key, -1) for key in entry["keys"].tolist()])
        for slot, entry in enumerate(kept)
        if len(entry.get("settled", ()))
    }
    if not numbers:
        return oldest, [], np.zeros((0, 6)), np.zeros((0, 3))
    slot = max(numbers, key=lambda each: ((numbers[each][kept[each]["settled"]] >= 0).sum(), -len(numbers[each])))
    now, rows, breaks = numbers[slot], kept[slot]["rows"], kept[slot]["breaks"]
    rows[:, [0, 3]], breaks[:, 0] = now[rows[:, [0, 3]].astype(int)], now[breaks[:, 0].astype(int)]
    # Each is linked to its best few only. One that has lost any of them looks again, or its work might fall apart.
    again = {-1, *rows[rows[:, 3] < 0, 0].astype(int).tolist()}
    settled = [each for each in now[kept[slot]["settled"]].tolist() if each not in again]
    is_same = (now >= 0).mean() >= _SAME_COLLECTION_SHARE
    return slot if is_same else oldest, settled, rows[~np.isin(rows[:, 0], list(again))], breaks[breaks[:, 0] >= 0]
