"""Opens the given files, searches, visits every layout and quits. `benchmarks.window` takes its peak memory."""

import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from benchmarks.waiting import pause, wait_until
from mirviewer.gui.application import start_window
from mirviewer.library.home import Home, keep_compiled_code_in


def main() -> None:
    def settle() -> None:
        for _ in range(2):  # painting may ask for more work
            pause(0.1)
            wait_until(lambda: not (window.app.busy or window.docks.busy))

    keep_compiled_code_in(Home.default())
    window = start_window(QApplication([]))
    window.app.opener.open([Path(each).resolve() for each in sys.argv[1:]])
    settle()
    window.app.search_for((5, 15))
    for layout in window.docks.layouts:
        settle()
        window.docks.ask_for(layout)
    settle()
    window.close_unasked()


if __name__ == "__main__":
    main()
