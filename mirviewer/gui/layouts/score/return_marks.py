"""The notes of a motif's returns, coloured in the score."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QPainter

from mirviewer.gui.base.theme import Theme
from mirviewer.gui.layouts.score.ink import paint_heads
from mirviewer.score.engraving.model import System
from mirviewer.score.model import Score
from mirviewer.score.motifs.returns import Return
from mirviewer.score.motifs.texture import NEARLY


def return_colour(theme: Theme, found: Return) -> str:
    return theme.query if found.is_query else theme.dim if found.is_doubtful or found.is_rejected else theme.hit


def paint_returns(
    painter: QPainter, system: System, score: Score, returns: Sequence[Return], theme: Theme, scale: float
) -> None:
    notes, (first, stop) = score.notes[system.notes], score.borders[[system.measures.start, system.measures.stop]]
    for found in reversed([each for each in returns if each.start_quarters < stop and each.end_quarters > first]):
        starts, ends, pitches, staves = np.array([*found.notes, *found.doublings]).T[:, :, None]
        is_within = (notes.starts > starts - NEARLY) & (notes.starts < ends - NEARLY)
        own = (is_within & (notes.pitches == pitches) & (notes.staves == staves)).any(axis=0)
        paint_heads(painter, system, np.flatnonzero(own), scale, return_colour(theme, found))
