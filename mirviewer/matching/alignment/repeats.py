"""Where only one recording takes a repeat, either pass fits. People number and label the first, so it should win."""

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.matching.alignment.local_alignment import local_alignment, path_score

# In frames of 0.2 s.
_SHORTEST_PASS, _LONGEST_PASS = 25, 3000
_NEAR, _LONGEST_ENDING = 10, 50
_LEAST_SCORE, _LEAST_SHARE_OF_RIVAL = 10, 0.85


def through_first_passes(paths: list[Integers], source: Floats, target: Floats) -> list[Integers]:
    """The paths of a local alignment, moved to the first pass of any repeat that they skip in either sequence."""
    swapped = [path[:, ::-1] for path in _in_source(paths, source, target)]
    return [path[:, ::-1] for path in _in_source(swapped, target, source)]


def _in_source(paths: list[Integers], source: Floats, target: Floats) -> list[Integers]:
    result: list[Integers] = []
    for path in paths:
        earlier = _earlier_pass(path, int(result[-1][-1, 0]) + 1 if result else None, source, target)
        parts = [path] if earlier is None else [earlier, path[path[:, 1] > earlier[-1, 1]]]
        result += [part for part in parts if len(part)]
    return result


def _earlier_pass(path: Integers, gap_start: int | None, source: Floats, target: Floats) -> Integers | None:
    """In the gap before the path, the music that it begins with, if that leads up to it or goes on from the last."""
    end, place = path[0]
    start = max(gap_start or 0, end - _LONGEST_PASS)
    if end - start < _SHORTEST_PASS:
        return None
    ahead = target[place : min(path[-1, 1] + 1, place + 2 * (end - start))]
    earlier: Integers = local_alignment(source[start:end], ahead).paths[0] + np.array([start, place])
    adjoins = end - earlier[-1, 0] <= _LONGEST_ENDING or (gap_start is not None and earlier[0, 0] - gap_start <= _NEAR)
    rival = path_score(source, target, path[path[:, 1] <= earlier[-1, 1]])
    is_as_good = path_score(source, target, earlier) >= max(_LEAST_SCORE, _LEAST_SHARE_OF_RIVAL * rival)
    return earlier if adjoins and is_as_good and earlier[0, 1] - place <= _NEAR else None
