import subprocess
import sys

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt

from benchmarks.walker import Walker
from mirviewer.gui import application, layouts
from mirviewer.gui.layout import DockColumn, Layout
from mirviewer.gui.layouts import LAYOUTS
from mirviewer.project.workspace.reading import read_workspace
from tests.support.work import all_layers

NEW = Layout(
    "&Words",
    "Read the words.",
    (DockColumn({"Waveform": 0.2, "Lyrics": 0.8}),),
    "lyrics_view:LyricsView",
    ("words/size",),
)
NEW_VIEW = """
from PySide6.QtWidgets import QLabel
from mirviewer.gui.layout import LayoutView
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.dock import Dock

class LyricsView(LayoutView):
    def __init__(self, app, commands, shared):
        super().__init__(app, commands, shared)
        self.docks = [Dock("Lyrics", QLabel("la la"), "")]
        self.menu = [[make_action(self, "Larger Words", lambda: app.preferences.set("words/size", 3), "U")]]
"""


def test_a_new_layout_needs_only_its_declaration(start, folder, tmp_path, monkeypatch):
    (tmp_path / "lyrics_view.py").write_text(NEW_VIEW)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(layouts, "LAYOUTS", (*LAYOUTS, NEW))
    user = start()
    user.open(folder / "d-other.wav")
    tabs = user.window.menu_row.tabs
    assert ("lyrics_view" in sys.modules, tabs.tabToolTip(len(LAYOUTS))[:15]) == (False, "Read the words.")
    user.click(tabs, tabs.tabRect(len(LAYOUTS)).center())
    user.settle()
    assert {name for name, dock in user.panels.docks.items() if dock.isVisible()} == {"Waveform", "Lyrics"}
    user.press(Qt.Key.Key_U)
    user.app.workspaces.save(tmp_path / "w.mirviewer")
    user.settle()
    settings = read_workspace(tmp_path / "w.mirviewer").settings
    assert (settings["window/layout"], settings["words/size"], "layouts/Words" in settings) == ("Words", 3, True)

    user.press(Qt.Key.Key_1, Qt.KeyboardModifier.ControlModifier)
    user.app.preferences.set("words/size", 1)
    user.press(Qt.Key.Key_U)
    assert (tabs.currentIndex(), user.app.preferences.get("words/size", 0)) == (0, 1)


def sizes_in(user, layout):
    user.window.docks.ask_for(layout)
    user.settle()
    return {
        name: dock.size().toTuple() for name, dock in user.panels.docks.items() if not dock.visibleRegion().isEmpty()
    }


def test_a_layout_comes_back_as_it_was_left_though_others_were_built_since(user):
    sizes_in(user, "Performances")
    before = sizes_in(user, "Score")
    sizes_in(user, "Performances")
    sizes_in(user, "Find")
    user.search(8, 24)
    sizes_in(user, "Why It Matched")
    assert sizes_in(user, "Score") == before


def test_all_panels_share_the_room_of_a_window_that_has_grown(user):
    before = sizes_in(user, "Find")
    user.window.docks.remember_layout()
    user.window.resize(user.window.width(), user.window.height() + 400)
    user.window.docks.reload()
    after = sizes_in(user, "Find")
    growths = [after[name][1] / before[name][1] for name in ("Waveform", "Spectrogram", "Matching Curve")]
    assert growths == pytest.approx([after["Hits"][1] / before["Hits"][1]] * 3, rel=0.1)


def test_keys_for_hits_and_layers_work_before_their_layouts_were_entered(user):
    user.search(8, 24)
    user.press(Qt.Key.Key_Semicolon)
    user.press(Qt.Key.Key_S)
    user.wait(lambda: user.state.playing)
    assert (user.state.path.name[0] in "bc", len(all_layers(user.app.project))) == (True, 1)
    assert set(user.panels.docks) == set(LAYOUTS[0].panels)


def test_larger_type_keeps_the_work_and_the_history_in_every_layout(user, folder, tmp_path, qapp, qtbot, monkeypatch):
    user.search(8, 24)
    user.press(Qt.Key.Key_Semicolon)
    for layout in LAYOUTS:
        user.window.docks.switch_to(layout.name)
        user.settle()
    user.window.docks.switch_to("Similar Recordings")
    font, selection, layers = qapp.font(), user.state.selection, all_layers(user.app.project)
    monkeypatch.setattr(application, "_windows", [user.window])
    monkeypatch.setattr(qapp, "quit", lambda: None)
    try:
        user.choose("For a Projector")
        application._rebuild(qapp)
        user.show(application._windows[0])
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        user.settle()
        assert user.window.font().pointSizeF() == 1.5 * font.pointSizeF()
        assert (user.state.selection, user.window.toolbar.fields.start.text()[:4]) in [
            (selection, "0:07"),
            (selection, "0:08"),
        ]
        assert user.view.map.recordings and len(user.rows(user.view.list.list)) == 5
        user.choose("Undo Add a Point")
        assert (len(layers), all_layers(user.app.project)) == (1, {})
        user.choose("Find Layout")
        assert len(user.rows(user.panels["Hits"].list)) >= 3

        # Nothing of the old window may still be listening.
        walker = Walker(user.window, sorted(folder.iterdir()), tmp_path, 3)
        for sender in (
            user.state,
            user.app.preferences,
            *vars(user.app).values(),
            user.app.searcher.rules,
            user.app.annotator.snapping,
        ):
            for name in ("changed", "speed_changed", "clicks_changed", "facts_changed", "replaced"):
                if isinstance(sender, QObject) and hasattr(sender, name):
                    getattr(sender, name).emit()
        for _ in range(40):
            walker.step()
        walker.settle()
    finally:
        qapp.setFont(font)


def test_the_window_comes_before_any_layout_or_heavy_module():
    script = """if True:
        import sys
        import mirviewer.cli.main, mirviewer.cli.window, mirviewer.gui.application
        assert "numpy" not in sys.modules
        from PySide6.QtWidgets import QApplication
        from benchmarks.waiting import wait_until
        from mirviewer.gui.application import start_window
        def loaded():
            heavy = ("pyqtgraph", "scipy", "numba")
            return sorted(name for name in sys.modules if name in heavy or name.endswith(".view"))
        window = start_window(QApplication([]))
        print(window.isVisible(), loaded())
        wait_until(lambda: not window.docks.busy)
        print(loaded())
        window.close()
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.returncode) == ("True []\n['mirviewer.gui.layouts.find.view', 'pyqtgraph']\n", 0), (
        done.stderr
    )


def test_a_layout_from_a_larger_screen_keeps_its_proportions_and_readable_sides(user):
    docks, panels = user.window.docks, user.panels.docks
    sizes = []
    for size in ((1920, 1080), (1366, 768)):
        user.window.resize(*size)
        user.settle()
        docks.switch_to("Find")
        if not sizes:
            docks.reset_layout()
        user.settle()
        sizes.append((panels["Recordings"].width(), panels["Spectrogram"].height() / docks.height()))
        docks.switch_to("Why It Matched")
        user.settle()
    assert sizes[1] == pytest.approx(sizes[0], rel=0.15)


def in_sight(user):
    user.settle()
    return {name for name, dock in user.panels.docks.items() if not dock.visibleRegion().isEmpty()}


def test_former_names_and_keys_lead_to_their_panels_and_keep_the_recording(user):
    shown = user.state.path
    former = {
        "Compare": ("Find", "Match Inspector"),
        "Rhythm": ("Rhythm", "Onsets"),
        "Annotate": ("Rhythm", "Annotations"),
        "Groove": ("Rhythm", "Groove"),
        "Similar": ("Find", "Map"),
        "Score": ("Score", "Score"),
        "Works": ("Performances", "Performances"),
        "Harmony": ("Harmony", "Chroma"),
    }
    for number, (tab, panel) in enumerate(former.values(), 2):
        user.press(Qt.Key(Qt.Key.Key_0 + number), Qt.KeyboardModifier.ControlModifier)
        assert {panel, "Lanes"} <= in_sight(user)
        assert (user.window.docks.tab.name, user.state.path) == (tab, shown)
        plots = (user.panels[name] for name in in_sight(user) - {"Lanes"})
        assert min(each.height() for each in plots) >= 36
    for name, (_, panel) in former.items():
        user.app.preferences.set("window/layout", name)
        user.app.preferences.replaced.emit()
        assert panel in in_sight(user)
    assert [each.name for each in LAYOUTS] == ["Find", "Score", "Performances", "Harmony", "Rhythm"]
    with pytest.raises(ValueError, match="no layout 'tempo'; choose from find, score"):
        application.check_layout("tempo")
    application.check_layout("works")
