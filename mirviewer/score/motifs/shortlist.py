"""In a large collection, the notes around the places where a piece of the motif is roughly found."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Bytes
from mirviewer.common.progress import Progress
from mirviewer.score.motifs.costs import Costs, step_costs
from mirviewer.score.motifs.kernels import ROUGH_UNIT, chain_costs, mark_surroundings
from mirviewer.score.motifs.motif import Contour
from mirviewer.score.motifs.texture import Texture

_PIECE_STEPS, _MOST_PIECES = 7, 3
_MOST_PER_STEP = 0.4
_RHYTHM_ALONE = 0.15  # for each step, so that it does not crowd out the other forms


def likely_notes(
    textures: Sequence[Texture], contours: Sequence[Contour], room: int, progress: Progress
) -> list[NDArray[np.bool_]]:
    """For each note of each score, whether it is among about `room` that are worth comparing."""
    count = len(contours[0].gaps)
    length = min(count, _PIECE_STEPS)
    pieces = []
    for form, pitches, gaps, _ in contours:
        steps = step_costs(np.diff(pitches))
        steps = np.full_like(steps, _RHYTHM_ALONE) if form == "rhythm" else steps
        firsts = np.linspace(0, count - length, min(_MOST_PIECES, round(count / length))).astype(int)
        pieces += [(steps[first : first + length], gaps[first : first + length].copy()) for first in firsts]
    ceiling = round(_MOST_PER_STEP * length / ROUGH_UNIT)
    borders = np.cumsum([0, *(len(each.notes) for each in textures)])
    rough: Bytes = np.full(borders[-1], ceiling, np.uint8)
    for number, texture in enumerate(textures):
        for piece in pieces:
            chain_costs(texture.notes, *piece, Costs(), rough[borders[number] : borders[number + 1]])
        progress(number / len(textures))
    seeds = np.flatnonzero(rough < ceiling)
    seeds = seeds[np.argsort(rough[seeds], kind="stable")]
    marked, done, batch = np.zeros(len(rough), bool), 0, max(1, room // (20 * count))
    while done < len(seeds) and room > 0:
        some = np.sort(seeds[done : done + batch])
        cuts = np.searchsorted(some, borders)
        for number in np.flatnonzero(np.diff(cuts)).tolist():
            first, stop = borders[number : number + 2]
            own = some[cuts[number] : cuts[number + 1]] - first
            room -= mark_surroundings(textures[number].notes, own, count - length + 2, count + 2, marked[first:stop])
        done += batch
    return np.split(marked, borders[1:-1])
