"""A figure as an image, as SVG and as PDF. Each is made in steps, so that the window stays alive."""

import re
from collections.abc import Callable, Generator
from typing import TypeAlias

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFontInfo, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from mirviewer import __version__
from mirviewer.common.errors import printable
from mirviewer.gui.figures.figure import MM_PER_INCH, Figure
from mirviewer.gui.plots.axes import label_font

# Yields the share done, and returns the drawing: an image that is still to be compressed, or a whole file.
Drawing: TypeAlias = Generator[float, None, QImage | bytes]

_MAKER = f"mirviewer {__version__}"


def draw_image(figure: Figure, dpi: float = 0) -> Generator[float, None, QImage]:
    """At the figure's resolution, unless another is given."""
    dpi = dpi or figure.settings.resolution
    image = QImage(figure.size_at(dpi), QImage.Format.Format_RGB32)
    _set_resolution(image, figure.font_dpi)
    with QPainter(image) as painter:
        yield from figure.paint(painter, dpi, dpi)
    _set_resolution(image, dpi)
    return image


def draw_pdf(figure: Figure) -> Drawing:
    data = QBuffer()
    data.open(QBuffer.OpenModeFlag.WriteOnly)
    writer, size = QPdfWriter(data), QSizeF(figure.width_mm, figure.height_mm)
    writer.setPageSize(QPageSize(size, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(figure.font_dpi)
    writer.setTitle(printable(figure.title))
    writer.setCreator(_MAKER)
    with QPainter(writer) as painter:
        yield from figure.paint(painter, figure.font_dpi, figure.settings.resolution)
    return bytes(data.data().data())


def draw_svg(figure: Figure) -> Drawing:
    data, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default cannot clip
    generator.setOutputDevice(data)
    generator.setResolution(figure.font_dpi)
    box = QSizeF(figure.width_mm, figure.height_mm) * (figure.font_dpi / MM_PER_INCH)
    generator.setSize(box.toSize())
    generator.setViewBox(QRectF(0, 0, box.width(), box.height()))
    generator.setTitle(printable(figure.title))
    generator.setDescription(f"Made with {_MAKER}")
    with QPainter(generator) as painter:
        yield from figure.paint(painter, figure.font_dpi, figure.settings.resolution)
    return _mended_svg(bytes(data.data().data()), figure)


# By ending: the name in a file dialog, and how it is drawn.
FIGURE_FORMATS: dict[str, tuple[str, Callable[[Figure], Drawing]]] = {
    ".pdf": ("PDF, for print", draw_pdf),
    ".svg": ("SVG, for further editing", draw_svg),
    ".png": ("PNG, for slides and word processors", draw_image),
}


def encoded(drawing: QImage | bytes) -> bytes:
    """Slow for an image, but safe on any thread."""
    if isinstance(drawing, bytes):
        return drawing
    data = QBuffer()
    drawing.convertToFormat(QImage.Format.Format_RGB888, Qt.ImageConversionFlag.AutoColor).save(data, "PNG")  # type: ignore[call-overload]
    return bytes(data.data().data())


def _set_resolution(image: QImage, dpi: float) -> None:
    image.setDotsPerMeterX(round(1000 * dpi / MM_PER_INCH))
    image.setDotsPerMeterY(image.dotsPerMeterX())


def _mended_svg(svg: bytes, figure: Figure) -> bytes:
    """Qt rounds the size to pixels, names fonts that only it knows, and lets through what XML forbids."""
    size = f'width="{figure.width_mm}mm" height="{figure.height_mm}mm"'
    svg = re.sub(rb'width="[\d.]+mm" height="[\d.]+mm"', size.encode(), svg, count=1)
    family = re.sub(r"[^\w ]", "", QFontInfo(label_font()).family())
    svg = re.sub(rb'(<(?:g|text) [^<>]*?font-family=)"[^"]*"', rf'''\1"'{family}', sans-serif"'''.encode(), svg)
    return re.sub(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]", b" ", svg)
