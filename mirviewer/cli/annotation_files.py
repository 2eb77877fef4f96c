"""Options and output of the commands that read one annotation file and write another."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from mirviewer.annotations.exchange import FORMATS, format_of, read_layers, write_layers
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.reading import quoted
from mirviewer.annotations.segments import marks_the_end, segments_between
from mirviewer.annotations.tables.columns import Column
from mirviewer.annotations.tables.guess import ColumnGuess
from mirviewer.annotations.tables.layers import UnclearColumnsError
from mirviewer.annotations.tables.rows import Table
from mirviewer.cli.arguments import time_option, wrong_call
from mirviewer.cli.column_option import HELP, column_option, wished_columns
from mirviewer.cli.options import explained
from mirviewer.cli.output import print_json, print_table, report
from mirviewer.common.errors import FileError, printable
from mirviewer.library.importing.scan import absolute


def add_annotation_options(parser: argparse.ArgumentParser) -> None:
    titles = {name: f"{each.title} ({each.endings[0]})" for name, each in FORMATS.items()}
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=FORMATS,
        metavar="NAME",
        help=f"of OUT, if not by its ending. {explained(titles)}",
    )
    parser.add_argument("--layer", action="append", metavar="NAME", help="only this layer; may be repeated")
    parser.add_argument(
        "--offset", type=_offset, default=0.0, metavar="SECONDS", help="add this to every time read; may be negative"
    )
    parser.add_argument("--columns", type=column_option, metavar="ROLES", help=HELP)
    parser.add_argument("--segments", action="store_true", help="write points as regions that each last until the next")
    parser.add_argument("--json", action="store_true", help="describe what was written as JSON")


def check_output(options: argparse.Namespace, inputs: Sequence[Path | None]) -> None:
    try:
        format_of(options.out, options.format)
    except FileError as error:
        raise wrong_call(str(error)) from None
    for path in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(options.out) and path.samefile(options.out):  # noqa: PTH110 - never raises
            raise wrong_call(f"{printable(options.out)}: it is one of the files to be read; choose another name")


def chosen_layers(
    options: argparse.Namespace, recording: Path | None, duration: float | None, sample_rate: int | None
) -> list[Layer]:
    layers = _read(options, recording, duration, sample_rate)
    names = [layer.name.casefold() for layer in layers]
    wanted = [name.casefold() for name in options.layer or names]
    if missing := next((name for name in options.layer or () if name.casefold() not in names), None):
        known = printable(", ".join(layer.name for layer in layers))
        raise wrong_call(f"{printable(options.annotations)}: it has no layer '{missing}'; it has: {known}")
    layers = [layer for layer, name in zip(layers, names, strict=True) if name in wanted]
    return [_as_segments(each, duration) if options.segments and each.shape == "points" else each for each in layers]


def _read(
    options: argparse.Namespace, recording: Path | None, duration: float | None, sample_rate: int | None
) -> list[Layer]:
    path, guesses = options.annotations, []

    def choose(table: Table, guess: ColumnGuess) -> Sequence[Column] | None:
        guesses.append(guess)
        return wished_columns(path, options.columns, table, guess) if options.columns else None

    try:
        layers = read_layers(
            path,
            offset=options.offset,
            sample_rate=sample_rate,
            duration=duration,
            recording=recording,
            choose_columns=choose,
            notify=report,
        )
    except UnclearColumnsError as error:
        raise FileError(path, f"{error.cause}; --columns gives each column its role and unit") from None
    if options.columns and not guesses:
        raise wrong_call(f"{printable(path)}: it is not a table, so --columns does not go with it")
    if not options.columns and any(guess.doubt or guess.loses_data for guess in guesses):
        report("if that is wrong, give each column its role and unit with --columns")
    return layers


def _as_segments(layer: Layer, duration: float | None) -> Layer:
    segments = segments_between(layer, duration)
    last = layer.items[-1] if layer.items else None
    if last and last.label and not marks_the_end(last) and all(item.end <= last.start for item in segments.items[-1:]):
        report(f"{quoted(last.label)}, the last point of {quoted(layer.name)}, only ends the segment before it")
    return segments


def write_and_describe(
    options: argparse.Namespace,
    layers: Sequence[Layer],
    duration: float | None,
    sample_rate: int | None,
    originals: Sequence[Layer] = (),
) -> None:
    paths = write_layers(
        options.out,
        layers,
        format=options.format,
        duration=duration,
        sample_rate=sample_rate,
        keep=[options.annotations],
        notify=report,
    )
    if format_of(options.out, options.format).name == "lab" and any(layer.shape == "points" for layer in layers):
        report(f"{printable(options.out)}: points became intervals of length 0; --segments ends each at the next")
    rows: list[dict[str, str | int]] = []
    for place, layer in enumerate(layers):
        rows.append({"layer": layer.name, "shape": layer.shape, "items": len(layer.items)})
        if originals:
            rows[-1]["left_out"] = len(originals[place].items) - len(layer.items)
        rows[-1]["file"] = str(absolute(paths[min(place, len(paths) - 1)]))
    if options.json:
        print_json(rows)
    else:
        header = [key.replace("_", " ") for key in rows[0]]
        print_table(header, [[printable(str(cell)) for cell in row.values()] for row in rows])


def _offset(text: str) -> float:
    size = time_option(text[1:] if text.startswith(("+", "-", "−")) else text)
    return -size if text.startswith(("-", "−")) else size
