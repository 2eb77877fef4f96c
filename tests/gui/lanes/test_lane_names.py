from PySide6.QtGui import QFontMetrics

from mirviewer.gui.lanes.panel import fitted_name


def test_a_name_gets_smaller_type_before_it_is_cut(qapp):
    font = qapp.font()
    width = QFontMetrics(font).horizontalAdvance("Sections") * 5 // 6
    smaller, text = fitted_name("Sections", font, width)
    assert (text, QFontMetrics(smaller).horizontalAdvance(text) <= width) == ("Sections", True)
    assert fitted_name("Bars", font, width)[0].pointSizeF() == font.pointSizeF()
    assert fitted_name("Sections of the second take", font, width)[1].endswith("…")
