"""The real window on a library made by `benchmarks.archive build`. Needs a screen."""

import argparse
import os
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.common import milliseconds, report, seconds_for
from benchmarks.waiting import pause, wait_until
from mirviewer.library.home import Home, keep_compiled_code_in
from mirviewer.library.importing.scan import absolute

_STARTED = "BENCHMARK_STARTED"


def frames(steps: list[Callable[[], object]]) -> str:
    """Each step and all that it causes, painting included."""
    times = []
    for step in steps:
        times.append(seconds_for(step) + sum(seconds_for(QApplication.processEvents) for _ in range(3)))
        pause(0.016)
    return milliseconds(times)


def main() -> None:
    if _STARTED not in os.environ:  # again, to count the start of Python and the imports too
        os.execve(sys.executable, sys.orig_argv, {**os.environ, _STARTED: str(time.time())})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("home", type=absolute)
    os.environ["MIRVIEWER_HOME"] = str(parser.parse_args().home)
    keep_compiled_code_in(Home.default())
    from mirviewer.gui.application import start_window  # after the compiler's folder is set

    started, beats = float(os.environ[_STARTED]), []
    window = start_window(application := QApplication([]))
    app, panels = window.app, window.panels
    app.workspaces.start(where_left_off=False)
    window.docks.ask_for("Find")
    heart = QTimer(application, interval=2, timerType=Qt.TimerType.PreciseTimer)
    heart.timeout.connect(lambda: beats.append(time.monotonic()))
    heart.start()
    wait_until(lambda: app.importer.totals.analysed and not window.docks.busy)
    report("from the command to a list that can be searched", f"{time.time() - started:.2f} s")
    wait_until(lambda: not app.busy)
    report("until every file and folder is checked", f"{time.time() - started:.2f} s")
    report("longest stall on the way", f"{1000 * max(b - a for a, b in pairwise(beats)):.0f} ms")
    report("collection", panels["Recordings"].summary.text())

    app.state.show(next(iter(app.importer.entries)))
    pause(1)
    wait_until(lambda: not app.busy)

    def search(start: float) -> None:
        app.search_for((start, start + 20))
        wait_until(lambda: app.state.result)
        QApplication.processEvents()

    report("first search, from the key to the hits", f"{seconds_for(partial(search, 5)):.2f} s")
    report("later searches", milliseconds([seconds_for(partial(search, start)) for start in range(10, 60, 5)]))
    wait_until(lambda: not app.busy)
    bar, curve = panels["Recordings"].list.verticalScrollBar(), panels["Matching Curve"]
    report("scrolling the list", frames([partial(bar.setValue, bar.maximum() * at // 100) for at in range(100)]))
    typed = ["m", "me", "med", "medley 1", "medley 12", "medley 1", "", "album 7", "z", ""]
    report("typing in the filter", frames([partial(panels["Recordings"].filter.setText, text) for text in typed]))
    point = QPointF(curve.area.right() - 30, curve.area.center().y())
    zooms: list[Callable[[], object]] = [
        partial(curve.zoom, factor, point, False) for factor in [0.8] * 40 + [1.25] * 40
    ]
    report("zooming the matching curve", frames(zooms))
    report("peak memory", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")

    app.searcher.rules.set_way(("exact", "notes"))
    report("exact search", f"{seconds_for(partial(search, 5)):.2f} s")
    app.searcher.rules.set_way(("auto", "notes"))
    app.searcher.cancel()
    report("zooming the exact curve", frames(zooms))
    report("peak memory with it", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")
    window.close_unasked()


if __name__ == "__main__":
    main()
