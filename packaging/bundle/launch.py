"""The bundle's entry point: the command line, after what a frozen program has to put right."""

import ctypes.util
import multiprocessing
import os
import sys
from pathlib import Path

from mirviewer.cli.main import main
from mirviewer.common.child_process import SERVE_FLAG, serve


def find_bundled_libraries_first() -> None:
    """On Linux, Python asks only the system's list, so PortAudio and xcb-cursor would be reported missing."""
    folder, ask_system = Path(__file__).parent, ctypes.util.find_library

    def find_library(name: str) -> str | None:
        return next(map(str, folder.glob(f"lib{name}.so*")), None) or ask_system(name)

    ctypes.util.find_library = find_library


def replace_missing_streams() -> None:
    """A Windows program without a console has none."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115 - until the end


if __name__ == "__main__":
    multiprocessing.freeze_support()  # scikit-learn's joblib can start helpers, which would each open a window
    replace_missing_streams()
    if sys.platform == "linux":
        find_bundled_libraries_first()
    if sys.argv[1:] == [SERVE_FLAG]:
        serve()
    else:
        sys.exit(main())
