"""A piano roll in systems like those of an engraving, for a score that has no notation."""

import numpy as np

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.features.notes import note_name
from mirviewer.score.engraving.model import MARGIN, SPACE, System, Text, TextRun
from mirviewer.score.model import SAME_PLACE, Score

_SEMITONE, _LINE, _GAP, _LABEL_SIZE = SPACE / 2, SPACE / 12, 3 * SPACE, 1.7 * SPACE
_LEFT = MARGIN + SPACE
_STEP_WIDTH = 1.7 * SPACE  # of the usual distance between two notes
_QUARTER_WIDTHS = (2.5 * SPACE, 12 * SPACE)
_LEAST_SEMITONES = 12  # so that each part has a C to read the others by
_BLACK_KEYS = (1, 3, 6, 8, 10)


def roll(score: Score, measures: range, limit: int, width: float) -> list[System]:
    """As `engraving.engrave`."""
    steps = np.diff(np.unique(np.round(score.notes.starts * 12))) / 12
    quarter = float(np.clip(_STEP_WIDTH / (np.median(steps) if len(steps) else 1), *_QUARTER_WIDTHS))
    room, systems, start = width - _LEFT - SPACE, [], measures.start
    while start < measures.stop:
        fitting = np.searchsorted(score.borders, score.borders[start] + room / quarter, "right") - 1
        stop = int(np.clip(fitting, start + 1, limit))
        filling = room / (score.borders[stop] - score.borders[start])
        systems.append(_system(score, range(start, stop), width, min(filling, 2 * quarter)))
        start = stop
    return systems


def _system(score: Score, measures: range, width: float, quarter: float) -> System:
    places, notes = score.borders[measures.start : measures.stop + 1], score.notes
    borders = _LEFT + (places - places[0]) * quarter
    shown = np.flatnonzero((notes.starts < places[-1] - SAME_PLACE) & (notes.ends > places[0] + SAME_PLACE))
    heads = np.zeros((len(shown), 4))
    heads[:, 0] = np.interp(notes.starts[shown], places, borders)
    heads[:, 2] = np.maximum(np.interp(notes.ends[shown], places, borders) - SPACE / 5, heads[:, 0] + SPACE / 3)
    staves = np.unique(notes.staves[shown]) if len(shown) else np.zeros(1, np.int64)
    rules: list[tuple[float, ...]] = []
    labels: list[tuple[Text, float, float]] = []
    spans, top = [], float(_GAP + SPACE)
    for staff in staves:
        own = notes.staves[shown] == staff
        pitches = notes.pitches[shown[own]]
        rows = _rows(pitches)
        bottom = top + len(rows) * _SEMITONE
        heads[own, 1] = top + (rows.start - pitches) * _SEMITONE
        for number, pitch in enumerate(rows):
            y = top + number * _SEMITONE
            if pitch % 12 in _BLACK_KEYS:
                rules.append((borders[0], y, borders[-1], y + _SEMITONE, 0.05))
            elif pitch % 12 == 0:
                rules.append((borders[0], y + _SEMITONE, borders[-1], y + _SEMITONE + _LINE, 0.35))
                labels.append((Text((TextRun(note_name(pitch), _LABEL_SIZE),), "end"), _LEFT - SPACE / 2, y + SPACE))
        rules += [(x, top, x + _LINE, bottom, 0.7) for x in borders]
        if len(score.parts) > 1:
            name = Text((TextRun(score.parts[staff], _LABEL_SIZE),), "end")
            labels.append((name, borders[-1], top - SPACE / 2))
        spans.append((top, bottom))
        top = bottom + _GAP
    heads[:, 3] = heads[:, 1] + _SEMITONE
    free_from, name_room = 0.0, 0.5 * _LABEL_SIZE * len(score.parts[staves[0]]) if len(score.parts) > 1 else 0
    for index, x in zip(measures, borders[:-1], strict=True):
        fits = free_from < x < borders[-1] - name_room - 3 * SPACE
        if index == measures.start or (fits and score.measures[index].bar != score.measures[index - 1].bar):
            labels.append(
                (Text((TextRun(score.measures[index].bar, _LABEL_SIZE, is_italic=True),)), x, _GAP + SPACE / 2)
            )
            free_from = x + 4 * SPACE
    matrices: Doubles = np.array([(1, 0, 0, 1, x, y) for _, x, y in labels], float)
    return System(
        measures,
        width,
        top - _GAP + SPACE,
        borders,
        staves,
        np.array(spans),
        np.append(places[:-1], places[-1] - 2 * SAME_PLACE),
        borders,
        np.vstack([rules, np.column_stack([heads, np.full(len(heads), 0.85)])]),
        tuple(text for text, *_ in labels),
        matrices,
        matrices[:, 5:] + np.array([-_LABEL_SIZE, _LABEL_SIZE / 3]),
        shown,
        heads,
        np.full(len(shown), -1),
    )


def _rows(pitches: Integers) -> range:
    """The pitches that a part is given room for, from the top."""
    low, high = (int(pitches.min()), int(pitches.max())) if len(pitches) else (60, 60)
    spare = max(1, (_LEAST_SEMITONES - (high - low) + 1) // 2)
    return range(high + spare, low - spare - 1, -1)
