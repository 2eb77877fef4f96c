"""The score in a figure: some bars, or the returns of a motif one below the other."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QSize
from PySide6.QtGui import QColor, QFont, QPainter

from mirviewer.gui.layouts.score.ink import print_system
from mirviewer.gui.layouts.score.scroller import Scroller
from mirviewer.score.engraving.model import TEXT_SIZE, System
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.motifs.returns import Return

_MOST_STAVES = 12  # of all returns together
_CAPTION_PIXELS, _CAPTION_ROOM = 40, 1.6 * TEXT_SIZE


class Example(NamedTuple):
    measures: range
    caption: str = ""


def examples_of(score: Score, returns: Sequence[Return]) -> list[Example]:
    """The best, as many as a page holds, in the order of the score."""
    best = sorted(returns[: max(2, _MOST_STAVES // max(len(score.parts), 2))], key=lambda each: each.start_quarters)
    return [
        Example(
            range(score.measure_at(each.start_quarters), score.measure_at(each.end_quarters - 10 * SAME_PLACE) + 1),
            f"{each.place.capitalize()}, {each.part_name}: {each.difference}",
        )
        for each in best
    ]


def height_of(sheet: Scroller, examples: Sequence[Example], width: int, type_size: float) -> float | None:
    """None until all are engraved."""
    engraved = _engraved(sheet, examples, width, type_size)
    return None if engraved is None else _height(sheet, engraved) * type_size / TEXT_SIZE


def print_examples(
    painter: QPainter,
    sheet: Scroller,
    examples: Sequence[Example],
    size: QSize,
    type_size: float,
    paint_over: Callable[[QPainter, System], None],
) -> None:
    if not (engraved := _engraved(sheet, examples, size.width(), type_size)):
        return
    painter.scale(*[min(type_size / TEXT_SIZE, size.height() / _height(sheet, engraved))] * 2)
    for caption, systems in engraved:
        if caption:
            _write(painter, sheet.state.wording(caption), sheet.state.theme.text)
            painter.translate(0, _CAPTION_ROOM)
        for system in systems:
            print_system(painter, system, sheet.state.theme.text)
            paint_over(painter, system)
            painter.translate(0, system.height + sheet.footer)


def _engraved(
    sheet: Scroller, examples: Sequence[Example], width: int, type_size: float
) -> list[tuple[str, list[System]]] | None:
    """Anew, so that each begins with clefs and fills the figure's width."""
    all_systems = [sheet.typesetter.excerpt(each.measures, round(width * TEXT_SIZE / type_size)) for each in examples]
    done = [(each.caption, systems) for each, systems in zip(examples, all_systems, strict=True) if systems is not None]
    return done if len(done) == len(examples) else None


def _height(sheet: Scroller, engraved: Sequence[tuple[str, list[System]]]) -> float:
    return sum(
        _CAPTION_ROOM * bool(caption) + sum(each.height + sheet.footer for each in systems)
        for caption, systems in engraved
    )


def _write(painter: QPainter, caption: str, ink: str) -> None:
    font = QFont(painter.font())
    font.setPixelSize(_CAPTION_PIXELS)
    painter.save()
    painter.scale(*[TEXT_SIZE / _CAPTION_PIXELS] * 2)
    painter.setFont(font)
    painter.setPen(QColor(ink))
    painter.drawText(QPointF(0, 1.4 * _CAPTION_PIXELS), caption)
    painter.restore()
