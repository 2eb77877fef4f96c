"""Any feature of the catalogue."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from mirviewer.features.settings import setting
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import TIME_TITLE
from mirviewer.gui.search.features import FEATURE_TITLES
from mirviewer.gui.sound.overview import FeaturePicture
from mirviewer.gui.sound.quantiser import Quantised
from mirviewer.gui.timeline.picture_plot import Look, PicturePlot
from mirviewer.gui.widgets.buttons import chooser, follow, show_choice
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.settings_form import Section
from mirviewer.library.search.methods import CODEBOOKS

HELP = "A feature is what a search compares in place of the sound. Time runs to the right, and bright is strong."
# The pitch classes to label when all twelve do not fit.
_LABELLED_CLASSES = ((12, range(12)), (9, (0, 2, 4, 7, 9, 11)), (4, (0, 4, 7, 11)), (0, (0,)))
_SHOWN_DB = 50


@dataclass(frozen=True)
class FeatureLook(Look):
    codebook: str = setting(
        "none",
        "Quantised",
        "Show chroma as the index sees it: each moment replaced by the nearest vector of a codebook",
        choices={"none": "No", "notes": "To chords of up to four notes", "trained": "To trained vectors"},
    )


class FeaturePanel(PicturePlot[FeatureLook]):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app, "chroma", FeatureLook())
        self._labelled: FeaturePicture | None = None
        self._quantiser = app.quantiser
        self._quantiser.changed.connect(self.redraw_soon)

    def waiting_message(self) -> str:
        problem = self.app.viewer.pictures.feature_problem or self._quantiser.problem
        return problem or ("Stopped. Press Resume." if self._quantiser.stopped else super().waiting_message())

    def paint_marks(self, painter: QPainter) -> None:
        super().paint_marks(painter)
        if quantised := self._quantiser.result:
            self._name_codewords(painter, quantised)

    def redraw(self) -> None:
        shown = self._wanted_picture()
        if shown is not self._labelled:
            self._labelled = shown
            self.left_axis.relabel(self._ticks)
        if shown is None:
            self.draw(None, (0, 1), (0, 255))
            return
        (low, high), picture = shown.limits, shown.picture
        if shown.unit:
            self.draw(
                picture, picture.extent, (max(1, picture.bright - 255 * _SHOWN_DB / (high - low)), picture.bright), 1.5
            )
        elif shown.kind.is_chroma:  # what lies below zero only says "not this note"
            self.draw(picture, picture.extent, (-255 * low / (high - low), picture.bright), 0.8)
        else:
            self.draw(picture, picture.extent, (255 - picture.bright if low else 0, picture.bright))

    def describe(self, point: QPointF) -> str:
        shown, height = self._labelled, self.y_at(point.y())
        cell = shown.picture.value_at(self.x_at(point.x()), height) if shown else None
        if shown is None or cell is None:
            return super().describe(point)
        parts = [super().describe(point), shown.labels[math.floor(height + 0.5)], _value_of(cell, shown)]
        if quantised := self._quantiser.result:
            frame = min(round(self.x_at(point.x()) * quantised.rate), len(quantised.codes) - 1)
            parts.append(f"codeword {quantised.names[quantised.codes[frame]]}")
        return "   ".join(parts)

    def axis_titles(self) -> tuple[str, str]:
        return TIME_TITLE, _row_title(self._labelled) if self._labelled else ""

    def name_levels(self, low: float, high: float) -> tuple[str, str]:
        shown = self._labelled
        return (_value_of(low, shown), _value_of(high, shown)) if shown else super().name_levels(low, high)

    def _wanted_picture(self) -> FeaturePicture | None:
        shown, recording, choice = (
            self.app.viewer.pictures.shown_feature,
            self.state.recording,
            self.app.features.viewed,
        )
        codebook = next((name for name in CODEBOOKS if name == self.look.codebook), None)
        if not (shown and recording and codebook and choice.kind.is_chroma):
            self._quantiser.want(None)
            return shown
        self._quantiser.want((recording, choice, codebook))
        return self._quantiser.result.shown if self._quantiser.result else None

    def _name_codewords(self, painter: QPainter, quantised: Quantised) -> None:
        """Over each run that is wide enough for its name; else a reminder that this is not the plain feature."""
        painter.setFont(self.left_axis.style["tickFont"])
        metrics, labels = painter.fontMetrics(), []
        first, last = (min(round(time * quantised.rate), len(quantised.codes) - 1) for time in self.x_range)
        if self.area.width() / (last - first + 1) > 2 * metrics.height():
            for code, run in groupby(range(first, last + 1), quantised.codes.__getitem__):
                frames = list(run)
                room = self.band((frames[0] - 0.5) / quantised.rate, (frames[-1] + 0.5) / quantised.rate)
                labels.append((room.intersected(self.area), quantised.names[code], Qt.AlignmentFlag.AlignHCenter))
        painter.setPen(QColor(self.mark_theme.text))
        for room, text, side in labels or [(self.area, " quantised ", Qt.AlignmentFlag.AlignRight)]:
            if (label := painter.boundingRect(room, side, text)).width() < room.width():
                painter.fillRect(label, translucent(self.mark_theme.base, 0.75))
                painter.drawText(label, text)

    def _ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        if self._labelled is None:
            return []
        labels = self._labelled.labels
        if self._labelled.kind.is_chroma:
            return [
                (row, labels[row]) for row in next(rows for needed, rows in _LABELLED_CLASSES if room >= 0.9 * needed)
            ]
        octaves = [row for row, label in enumerate(labels) if label[0] == "C" and label[1:].isdigit()]
        rows = octaves if len(octaves) > 3 else list(range(len(labels)))
        step = math.ceil(1.2 * len(rows) / max(room, 1))
        return [(row, labels[row]) for row in rows[step // 2 :: step]]


def _value_of(cell: float, shown: FeaturePicture) -> str:
    value = shown.limits[0] + cell / 255 * (shown.limits[1] - shown.limits[0])
    return (f"{value:z.0f} {shown.unit}" if shown.unit else f"{value:z.2f}").replace("-", "−")


def _row_title(shown: FeaturePicture) -> str:
    """Told from the labels, so that a new feature needs no entry here."""
    label = shown.labels[-1]
    if shown.kind.is_chroma:
        return "Pitch class"
    if label[0].isdigit():
        return "Frequency (Hz)"
    return "Pitch" if label[0] in "ABCDEFG" else "Coefficient" if label[1:].isdigit() else "Level"


def make_dock(app: AppContext, commands: Commands) -> Dock:
    features, panel = app.features, FeaturePanel(app)

    def explanation() -> str:
        return f"{HELP}\n\n{features.viewed.kind.title}: {features.viewed.kind.explanation}"

    def settings() -> list[Section]:
        return [
            (features.viewed.settings, partial(features.set_settings, features.viewed.name)),
            (panel.look, panel.set_look),
        ]

    choice = chooser(FEATURE_TITLES, features.viewed.name, features.view)
    follow(choice, lambda: show_choice(choice, features.viewed.name), features.changed)
    return Dock("Feature", panel, explanation, choice=choice, settings=settings)
