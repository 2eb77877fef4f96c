from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QMouseEvent


def test_a_plot_is_not_asked_about_what_it_has_yet_to_draw(user):
    plot, said = user.panels["Spectrogram"], []
    user.state.pointed.connect(said.append)
    place, none = plot.area.center(), Qt.MouseButton.NoButton
    move = QMouseEvent(QEvent.Type.MouseMove, place, place, none, none, Qt.KeyboardModifier.NoModifier)
    plot.redraw_soon()
    plot.mouseMoveEvent(move)
    assert not said
    user.settle()
    plot.mouseMoveEvent(move)
    assert said[-1]
