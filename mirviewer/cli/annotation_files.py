"""Options and output of the commands that read one annotation file and write another."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from mirviewer.annotations.exchange import FORMATS, format_of, read_layers, write_layers
from mirviewer.annotations.layers import Layer
from mirviewer.cli.options import explained, time_option, wrong_call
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
    parser.add_argument("--json", action="store_true", help="describe what was written as JSON")


def check_output(options: argparse.Namespace, inputs: Sequence[Path | None]) -> None:
    try:
        format_of(options.out, options.format)
    except FileError as error:
        raise wrong_call(str(error)) from None
    for path in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(options.out) and path.samefile(options.out):  # noqa: PTH110 - never raises
            raise wrong_call(f"{printable(options.out)}: it is one of the files to be read; choose another name")


def chosen_layers(options: argparse.Namespace, sample_rate: int | None) -> list[Layer]:
    layers = read_layers(options.annotations, offset=options.offset, sample_rate=sample_rate, notify=report)
    names = [layer.name.casefold() for layer in layers]
    wanted = [name.casefold() for name in options.layer or names]
    if missing := next((name for name in options.layer or () if name.casefold() not in names), None):
        known = printable(", ".join(layer.name for layer in layers))
        raise wrong_call(f"{printable(options.annotations)}: it has no layer '{missing}'; it has: {known}")
    return [layer for layer, name in zip(layers, names, strict=True) if name in wanted]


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
