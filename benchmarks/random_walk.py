"""Thousands of random actions in the real window: no exception, no hang, no growing memory. Needs a screen."""

import argparse
import gc
import os
import sys
import tempfile
import traceback
from pathlib import Path
from types import TracebackType

import psutil
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from benchmarks.common import report
from benchmarks.null_sink import DEVICE, null_sink
from benchmarks.walker import Walker
from mirviewer.common.resources import DEMO_FOLDER
from mirviewer.gui.application import start_window
from mirviewer.library.importing.scan import scan

_REPORTS = 10


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=DEMO_FOLDER)
    parser.add_argument("--steps", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    faults: set[str] = set()
    with tempfile.TemporaryDirectory() as scratch, null_sink():
        os.environ["MIRVIEWER_HOME"] = scratch
        application = QApplication([])
        window = start_window(application)
        window.app.transport.choose_device(DEVICE)
        window.app.workspaces.start(where_left_off=True)
        walker = Walker(window, scan([options.folder]).files, Path(scratch), options.seed)

        def note(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
            if (text := "".join(traceback.format_exception(kind, error, trace))) not in faults:
                faults.add(text)
                print(f"after step {len(walker.log)}, {walker.log[-4:]}:\n{text}", flush=True)

        sys.excepthook = note
        for done in range(1, options.steps + 1):
            try:
                walker.step()
            except Exception as error:
                note(type(error), error, error.__traceback__)
            if done % max(1, options.steps // _REPORTS) == 0:
                walker.settle()
                gc.collect()
                memory, objects = psutil.Process().memory_info().rss / 1e6, len(window.findChildren(QObject))
                report(f"{done} actions", f"{len(faults)} exceptions; {memory:.0f} MB; {objects} Qt objects")
        window.close_unasked()
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
