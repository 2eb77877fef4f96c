"""The recordings' names under the matching curve."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontInfo, QFontMetrics, QPainter

from mirviewer.gui.plots.drawing import wrapped
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.search.name_rows import Name, flowed, in_rows
from mirviewer.library.search.hits import Hit, SearchResult

_GAP = 10
_FEWEST_LETTERS = 8
_MOST_LETTERS = 26  # on screen, of a name that is wider than its recording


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
        least = self._least_width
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
            short = self._others[number]
            short = f"…{short}" if whole.find(short) > 0 else short
            text = self._plot.state.wording(whole if self._width(whole) <= right - left else short)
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
                side = Qt.TextElideMode.ElideMiddle if name.has_hit else Qt.TextElideMode.ElideRight
                text = self._metrics.elidedText(text, side, int(name.width) - _GAP // 2)
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
        painter.restore()

    @property
    def _metrics(self) -> QFontMetrics:
        return self._plot.bottom_axis.metrics

    @property
    def _least_width(self) -> float:
        """By the type's size: a font's average letter counts whatever scripts and symbols it happens to have."""
        return _FEWEST_LETTERS * (QFontInfo(self._plot.bottom_axis.style["tickFont"]).pixelSize() // 2)

    def _width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(text) + _GAP

    def _named(self, numbers: list[int], *, by_title: bool) -> dict[int, str]:
        recordings = [self._result.recordings[number] for number in numbers]
        return dict(zip(numbers, self._plot.state.names.short(recordings, by_title=by_title), strict=True))

    def _in_full(self, texts: Mapping[int, str], most_rows: int, room: float) -> list[Name]:
        """Of as many of the best as the rows hold."""
        best, fitting = sorted(texts, key=self.ranks.__getitem__), list[Name]()
        for count in range(1, len(best) + 1):
            chosen = [texts[number] for number in sorted(best[:count])]
            chosen += [f"+{len(best) - count} more"] * (count < len(best))
            lines = (line for text in chosen for line in wrapped(text, self._metrics, room - _GAP))
            names = flowed([Name(line, 0, self._width(line)) for line in lines], room)
            if fitting and names[-1].row >= most_rows:
                break
            fitting = names
        return fitting

    def _of_hits(self, bands: Mapping[int, QRectF], most_rows: int, room: float) -> list[Name]:
        """A name that is wider than its recording begins with the number of that recording's best dot."""
        texts = {number: text for number in bands if (text := self._plot.state.wording(self._short[number]))}
        if any(self._width(text) > bands[number].width() for number, text in texts.items()):
            texts = {number: f"{self.ranks[number] or 'Query:'} {text}" for number, text in texts.items()}
        wanted = {}
        for number, text in sorted(texts.items()):
            longest = room if self._plot.for_print else max(bands[number].width(), self._width("n" * _MOST_LETTERS))
            width = min(self._width(text), longest)
            wanted[number] = Name(text, bands[number].center().x() - width / 2, width)
        most = most_rows * max(1, int(room / (self._least_width + _GAP)))
        names = in_rows(list(wanted.values()), most_rows, room) if len(wanted) <= most else []
        if self._plot.for_print and (not names or any(self._width(each.text) > each.width + 1 for each in names)):
            return self._in_full(texts, most_rows, room)
        if len(wanted) <= most:
            return names
        best = set(sorted(wanted, key=self.ranks.__getitem__)[: max(1, most - 1)])
        rest = f"+{len(wanted) - len(best)} more"
        names = [name for number, name in wanted.items() if number in best]
        return in_rows([*names, Name(rest, room, self._width(rest))], most_rows, room)
