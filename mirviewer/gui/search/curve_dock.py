"""The matching curve's dock, for any layout."""

from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.search.curve import HELP, CurvePanel
from mirviewer.gui.widgets.dock import Dock


def make_dock(app: AppContext, commands: Commands) -> Dock:
    return Dock("Matching Curve", CurvePanel(app), HELP)
