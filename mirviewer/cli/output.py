"""Results to standard output, messages to standard error."""

import json
import sys
from collections.abc import Sequence

from tqdm import tqdm


def report(message: object) -> None:
    tqdm.write(f"mirviewer: {message}", file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
