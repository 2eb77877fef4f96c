"""mirviewer features"""

import argparse
from pathlib import Path

import numpy as np

from mirviewer.cli.importing import open_library
from mirviewer.cli.options import add_feature_options, chosen_feature, wrong_call
from mirviewer.cli.output import report
from mirviewer.errors import FileError, cause_of, printable
from mirviewer.features.catalogue import FEATURES
from mirviewer.features.feature import Feature
from mirviewer.files import written_atomically
from mirviewer.library.scan import absolute

_FRAMES_AT_ONCE = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a recording")
    add_feature_options(parser)
    parser.add_argument("--out", type=Path, metavar="OUT.csv|OUT.npz", help="where to write the feature")
    parser.add_argument("--list", action="store_true", help="print the names of the features")


def run(options: argparse.Namespace) -> int:
    if options.list:
        print("\n".join(FEATURES))
        return 0
    if options.file is None or options.out is None:
        raise wrong_call("give FILE and --out, or --list")
    if options.out.suffix.lower() not in (".csv", ".npz"):
        raise wrong_call("--out must end in .csv or .npz")
    if absolute(options.out) == absolute(options.file):
        raise wrong_call("--out names the recording itself")
    choice = chosen_feature(options)
    with open_library() as library:
        analysed = library.analyse(absolute(options.file), choice)
    if analysed.recording.warning:
        report(f"{printable(analysed.recording.path)}: {analysed.recording.warning}")
    try:
        _write(analysed.feature, options.out)
    except OSError as error:
        raise FileError(options.out, f"it cannot be written ({cause_of(error)})") from error
    return 0


def _write(feature: Feature, path: Path) -> None:
    with written_atomically(path) as file:
        if path.suffix.lower() == ".npz":
            np.savez(file, values=feature.values, times=feature.times, labels=feature.labels, rate=feature.rate)
            return
        file.write(f"time,{','.join(_column_names(feature.labels))}\n".encode())
        formats = ["%.3f"] + ["%.6g"] * len(feature.labels)
        times = feature.times
        for first in range(0, len(times), _FRAMES_AT_ONCE):
            part = slice(first, first + _FRAMES_AT_ONCE)
            np.savetxt(file, np.column_stack([times[part], feature.values[:, part].T]), formats, ",")


def _column_names(labels: tuple[str, ...]) -> list[str]:
    # Plain letters, as spreadsheets misread UTF-8 that has no byte-order mark.
    names = [label.replace("♯", "#").replace("♭", "b") for label in labels]
    if len(set(names)) == len(names):
        return names
    return [f"{name}_{row}" for row, name in enumerate(names)]  # bands less than 1 Hz apart
