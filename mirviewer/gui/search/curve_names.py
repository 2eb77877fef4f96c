"""The recordings' names under the matching curve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from mirviewer.gui.plots.plot import Plot
from mirviewer.library.search.hits import Hit, SearchResult

_GAP = 10
_FEWEST_LETTERS = 8


@dataclass(frozen=True)
class Name:
    text: str
    left: float
    width: float  # with the gap to its neighbours
    row: int = 0
    has_hit: bool = True

    @property
    def right(self) -> float:
        return self.left + self.width


class CurveNames:
    """Every recording with a hit is named, in as many rows as that takes. The others are named where there is room."""

    def __init__(self, plot: Plot, result: SearchResult, hits: Sequence[Hit]) -> None:
        self._plot, self._result = plot, result
        self.ranks: dict[int, int] = {}  # by the recording's number, of its best hit; 0 for the query's recording
        for hit in sorted(hits, key=lambda hit: not hit.is_query):
            self.ranks.setdefault(result.corpus.number_of[hit.file], result.ranks.get(hit, 0))
        # Where the music is the same the performers matter, and elsewhere the titles.
        alike = list({result.corpus.number_of[hit.file] for hit in hits if hit.verdict != "chance"})
        self._short = self._named(list(self.ranks), by_title=True) | self._named(alike, by_title=False)
        self._others: dict[int, str] = {}

    def placed(self, bands: Mapping[int, QRectF], most_rows: int, room: float) -> list[Name]:
        """`bands` has the room of the recordings in view, by their numbers."""
        names = self._of_hits({number: band for number, band in bands.items() if number in self.ranks}, most_rows, room)
        least = _FEWEST_LETTERS * self._metrics.averageCharWidth()
        others = [number for number, band in bands.items() if number not in self.ranks and band.width() >= least]
        if any(number not in self._others for number in others):
            self._others = self._named([*self.ranks, *others], by_title=True)
        for number in others:
            band, recording = bands[number], self._result.recordings[number]
            left, right = band.left(), band.right()
            for name in names:
                if name.row == 0 and name.left < right and name.right > left:
                    is_before = name.left + name.width / 2 < band.center().x()
                    left, right = (name.right, right) if is_before else (left, name.left)
            whole = self._plot.state.names.distinct(recording.path, recording)
            text = self._plot.state.wording(whole if self._width(whole) <= right - left else self._others[number])
            # A figure is better without a name than with a stump of it.
            if text and right - left >= (self._width(text) if self._plot.for_print else min(self._width(text), least)):
                names.append(Name(text, left, right - left, has_hit=False))
        return names

    def paint(self, painter: QPainter, names: Sequence[Name]) -> None:
        plot, height = self._plot, self._metrics.height()
        painter.save()
        painter.setClipping(False)
        painter.setFont(plot.bottom_axis.style["tickFont"])
        for name in names:
            room = QRectF(name.left, plot.area.bottom() + 2 + name.row * height, name.width, height)
            painter.setPen(QColor(plot.state.theme.text if name.has_hit else plot.state.theme.dim))
            text = name.text
            if self._width(text) > name.width + 1:
                text = self._metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(name.width) - _GAP // 2)
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
        painter.restore()

    @property
    def _metrics(self) -> QFontMetrics:
        return self._plot.bottom_axis.metrics

    def _width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(text) + _GAP

    def _named(self, numbers: list[int], *, by_title: bool) -> dict[int, str]:
        recordings = [self._result.recordings[number] for number in numbers]
        return dict(zip(numbers, self._plot.state.names.short(recordings, by_title=by_title), strict=True))

    def _of_hits(self, bands: Mapping[int, QRectF], most_rows: int, room: float) -> list[Name]:
        """A name that is wider than its recording begins with the number of that recording's best dot."""
        texts = {number: text for number in bands if (text := self._plot.state.wording(self._short[number]))}
        if any(self._width(text) > bands[number].width() for number, text in texts.items()):
            texts = {number: f"{self.ranks[number] or 'Query:'} {text}" for number, text in texts.items()}
        wanted = {
            number: Name(text, bands[number].center().x() - self._width(text) / 2, self._width(text))
            for number, text in sorted(texts.items())
        }
        most = most_rows * max(1, int(room / (_FEWEST_LETTERS * self._metrics.averageCharWidth() + _GAP)))
        if len(wanted) > most:
            best = set(sorted(wanted, key=self.ranks.__getitem__)[: max(1, most - 3)])
            rest = f"{len(wanted) - len(best)} more"
            names = [name for number, name in wanted.items() if number in best]
            return _in_rows([*names, Name(rest, room, self._width(rest))], most_rows, room)
        for rows in range(1, most_rows + 1):
            names = _in_rows(list(wanted.values()), rows, room)
            pairs = zip(names, wanted.values(), strict=True)
            if all(name.width == wish.width and abs(name.left - wish.left) <= wish.width / 2 for name, wish in pairs):
                break
        return names


def _in_rows(names: Sequence[Name], rows: int, room: float) -> list[Name]:
    """Neighbours take turns at the rows, and give way sideways within each."""
    placed = list(names)
    for row in range(rows):
        widths = _fitted([name.width for name in names[row::rows]], room)
        runs: list[list[float]] = []  # of names that touch: the sum of where each would have it begin, count, width

        def start(run: list[float]) -> float:
            return max(0, min(run[0] / run[1], room - run[2]))

        for name, width in zip(names[row::rows], widths, strict=True):
            runs.append([name.left + (name.width - width) / 2, 1, width])
            while len(runs) > 1 and start(runs[-2]) + runs[-2][2] > start(runs[-1]):
                (wishes, count, length), before = runs.pop(), runs[-1]
                runs[-1] = [before[0] + wishes - count * before[2], before[1] + count, before[2] + length]
        places = iter(zip(range(row, len(names), rows), widths, strict=True))
        for run in runs:
            left = start(run)
            for _ in range(int(run[1])):
                place, width = next(places)
                placed[place] = replace(names[place], left=left, width=width, row=row)
                left += width
    return placed


def _fitted(widths: Sequence[float], room: float) -> list[float]:
    """The longest are shortened first."""
    for done, width in enumerate(sorted(widths)):
        if width > (share := room / (len(widths) - done)):
            return [min(each, share) for each in widths]
        room -= width
    return list(widths)
