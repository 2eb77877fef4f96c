"""The recordings' names under the matching curve."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.shell.state import fitted
from mirviewer.library.search.hits import Hit, SearchResult
from mirviewer.publishing.names import subtitle_of, title_of

_NARROWEST_NAME_PIXELS = 44
_OPENING_LETTERS = 10
_MOST_NAMES_IN_A_CROWD = 8


def paint_names(
    painter: QPainter, plot: Plot, result: SearchResult, hits: Sequence[Hit], bands: dict[int, QRectF], in_view: int
) -> None:
    """`bands` has the room of those of the `in_view` recordings that may get a name."""
    painter.save()
    painter.setClipping(False)
    painter.setFont(plot.bottom_axis.style["tickFont"])
    painter.setPen(QColor(plot.state.theme.dim))
    names = _placed(plot, result, hits, bands, in_view)
    openings = Counter(name[:_OPENING_LETTERS] for _, name in names)
    for room, name in names:
        if plot.for_print:
            lines = _wrapped(name, painter.fontMetrics(), int(room.width()) - 4, 1 + plot.extra_lines_in_print)
            painter.drawText(room.adjusted(0, 3, 0, 3), Qt.AlignmentFlag.AlignHCenter, lines)
            continue
        # Names that begin alike are told apart by their ends.
        side = Qt.TextElideMode.ElideLeft if openings[name[:_OPENING_LETTERS]] > 1 else Qt.TextElideMode.ElideRight
        text = painter.fontMetrics().elidedText(name, side, int(room.width()) - 6)
        painter.drawText(room, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()


def _placed(
    plot: Plot, result: SearchResult, hits: Sequence[Hit], bands: dict[int, QRectF], in_view: int
) -> list[tuple[QRectF, str]]:
    """Every name where there is room; in a crowd, those of the shown recording and the best hits."""
    ranks = {hit.file: rank for rank, hit in reversed(list(enumerate(hits)))} | {plot.state.path: -1}
    is_crowded = plot.area.width() / in_view < _NARROWEST_NAME_PIXELS
    titles = Counter(title_of(result.recordings[index].path, result.recordings[index]) for index in bands)
    subtitles = Counter(subtitle_of(result.recordings[index].path, result.recordings[index]) for index in bands)
    placed: list[tuple[QRectF, str]] = []
    for index in sorted(bands, key=lambda index: ranks.get(result.recordings[index].path, len(ranks))):
        recording, room = result.recordings[index], QRectF(bands[index])
        if is_crowded and (recording.path not in ranks or len(placed) >= _MOST_NAMES_IN_A_CROWD):
            break
        name = title_of(recording.path, recording)
        full_name = f"{name} · {subtitle_of(recording.path, recording)}"
        if titles[name] > 1 and subtitles[subtitle_of(recording.path, recording)] == 1:
            name = subtitle_of(recording.path, recording)  # the performer, where all play one piece
            full_name = name if plot.for_print else full_name
        full_width = plot.bottom_axis.metrics.horizontalAdvance(full_name) + 12
        if is_crowded and room.width() < _NARROWEST_NAME_PIXELS:
            width = min(full_width, plot.area.width() / 4)
            left, right = fitted(room.center().x() - width / 2, width, plot.area.left(), plot.area.right())
            room, name = QRectF(left, 0, right - left, 1), name if plot.for_print else full_name
        elif room.width() < _NARROWEST_NAME_PIXELS / 2:
            continue
        room.setTop(plot.area.bottom())
        room.setBottom(plot.height())
        if not any(room.adjusted(1, 0, -1, 0).intersects(other) for other, _ in placed):
            placed.append((room, full_name if full_width <= room.width() else name))
    return placed


def _wrapped(text: str, metrics: QFontMetrics, width: int, most_lines: int) -> str:
    """If it is too long, the middle goes: names that begin alike are told apart by their ends."""
    lines: list[str] = []
    for word in text.split():
        if lines and metrics.horizontalAdvance(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    if len(lines) > most_lines:
        lines = [f"{lines[0]}…", *lines[1 - most_lines :]]
    return "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideRight, width) for line in lines)
