"""Results to standard output, messages to standard error."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from mirviewer.common.progress import Progress


def report(message: object) -> None:
    tqdm.write(f"mirviewer: {message}", file=sys.stderr)


@contextmanager
def progress_bar(title: str, delay: float = 0) -> Iterator[Progress]:
    """On a terminal only, after `delay` seconds."""
    layout = "{l_bar}{bar}| {remaining}"
    with tqdm(desc=title, total=1, bar_format=layout, disable=None, leave=False, delay=delay) as bar:
        yield lambda share: bar.update(min(share, 1) - bar.n)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
