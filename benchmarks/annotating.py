"""What editing costs with a long layer: the GUI thread's processor time for each action and its repaint."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtWidgets import QApplication

from mirviewer.annotations.bars import numbered
from mirviewer.annotations.layers import Item, Layer
from mirviewer.audio.player import Player
from mirviewer.gui.context import AppContext
from mirviewer.gui.window import MainWindow
from mirviewer.library.home import Home

_SECONDS, _RATE = 120, 8000


def measure(window: MainWindow, layer: Layer) -> None:
    app = window.app
    state, store, marking = app.state, app.annotator.store, app.annotator.marking
    random = np.random.default_rng(0)

    def report(name: str, action: Callable[[], object], times: int = 15) -> None:
        costs = []
        for _ in range(times):
            began = time.thread_time()
            action()
            QApplication.processEvents()
            costs.append(1000 * (time.thread_time() - began))
        print(f"  {name:32} {statistics.median(costs):6.0f} ms")

    def add() -> None:
        start = random.uniform(0, _SECONDS - 1)
        marking.add(start, start + (layer.shape == "regions"))

    print(f"{len(layer.items):,} {layer.shape}")
    while store.timelines:
        store.delete(0)
    store.add_here("Add", layer)
    for width in (0.99 * _SECONDS, 0.3):
        state.set_view(0, width)
        report(f"Scroll, {width:.1f} s in view", lambda: state.scroll(0.01))
    state.show_all()
    report("Add one", add)
    report("Move one", lambda: marking.nudge(1))
    report("Undo", state.history.undo)
    report("Select all", marking.choose_in_passage, 1)
    report("Move all", lambda: marking.nudge(1), 3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=50_000)
    starts = np.linspace(0, _SECONDS - 2, parser.parse_args().items).tolist()
    application = QApplication([])
    application.setStyle("Fusion")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "noise.wav"
        soundfile.write(path, np.random.default_rng(0).uniform(-0.1, 0.1, _SECONDS * _RATE), _RATE)
        window = MainWindow.over(AppContext(Home.at(Path(folder) / "home"), Player()))
        window.show()
        window.app.workspaces.start(where_left_off=False, then=lambda: window.app.opener.open([path]))
        window.docks.switch_to("Find")
        for name in ("Annotations", "Tempo Curve"):
            window.panels.docks[name].bring_up()
        while window.app.busy or window.docks.busy or not window.app.annotator.store.recording_id:
            application.processEvents()
            time.sleep(0.01)
        points = Layer("Beats", "points", tuple(Item(start, start) for start in starts))
        measure(window, Layer("Empty", "points"))
        measure(window, numbered(points, range(len(starts)), 4).layer)
        measure(window, Layer("Notes", "regions", tuple(Item(start, start + 0.002, "Note") for start in starts)))
        window.close()


if __name__ == "__main__":
    main()
