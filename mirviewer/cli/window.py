"""mirviewer, without a command"""

import argparse
import gc
import os
import re
from pathlib import Path

from mirviewer import __version__
from mirviewer.cli.arguments import time_option, wrong_call


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="recordings or folders, of which the first is shown; annotations; a score; or a workspace",
    )
    parser.add_argument("--demo", action="store_true", help="open the demo collection")
    parser.add_argument("--query", type=_span, metavar="START-END", help="select this passage and search for it")
    parser.add_argument("--layout", default="", metavar="NAME", help="find, score, performances, harmony or rhythm")
    parser.add_argument("--screenshot", type=Path, metavar="OUT.png", help="save the window when all is done, and quit")
    parser.add_argument("--version", action="version", version=f"mirviewer {__version__}")


def run(options: argparse.Namespace) -> int:
    if options.query and not (options.paths or options.demo):
        raise wrong_call("--query needs a recording or --demo")
    if options.demo and options.paths:
        raise wrong_call("give either --demo or recordings")
    if options.screenshot and options.screenshot.suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise wrong_call("--screenshot must end in .png or .jpg")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the window's own workers fill the cores
    gc.disable()  # the window collects by itself, and loads a tenth sooner without
    from mirviewer.gui.application import check_layout, run_window  # the command line's only way to Qt

    if options.layout:
        try:
            check_layout(options.layout)
        except ValueError as error:
            raise wrong_call(str(error)) from None
    return run_window(
        options.paths, demo=options.demo, query=options.query, layout=options.layout, screenshot=options.screenshot
    )


def _span(text: str) -> tuple[float, float]:
    times = re.split("[-–]", text)
    if len(times) != 2:
        raise argparse.ArgumentTypeError(f"'{text}' is not START-END, such as 1:10-1:30")
    start, end = map(time_option, times)
    if end <= start:
        raise argparse.ArgumentTypeError("the passage must end after its start")
    return start, end
