"""Writing the formats that have an item on each line."""

import re
from collections.abc import Iterable

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.writing import has_values, numbers_in_bar, one_line
from mirviewer.common.tables import as_text_cell

_MOST_BEATS = 16


def audacity_labels(layer: Layer) -> bytes:
    lines = []
    for item in layer.items:
        lines.append(f"{item.start:.6f}\t{item.end:.6f}\t{_text(item)}")
        if item.frequencies:
            low, high = (-1 if edge is None else edge for edge in item.frequencies)
            lines.append(f"\\\t{low:.6f}\t{high:.6f}")
    return _encoded(lines)


def lab(layer: Layer) -> bytes:
    # Readers such as mir_eval's insist on a third column.
    return _encoded(f"{item.start:.6f}\t{item.end:.6f}\t" + (_text(item) or '""') for item in layer.items)


def beats(layer: Layer) -> bytes:
    numbered = zip((item.start for item in layer.items), numbers_in_bar(layer), strict=True)
    return _encoded(f"{time:.6f}" if number is None else f"{time:.6f}\t{number}" for time, number in numbered)


def unlikely_beats(layer: Layer) -> str:
    highest = max(filter(None, numbers_in_bar(layer)), default=0)
    return f"its numbers in the bar go up to {highest}; if they count bars, read them with the role bar" * (
        highest > _MOST_BEATS
    )


def onsets(layer: Layer) -> bytes:
    return _encoded(f"{item.start:.6f}" for item in layer.items)


def sonic_visualiser_csv(layer: Layer) -> bytes:
    is_regions = layer.shape == "regions"
    is_valued, no_value = (True, "") if has_values(layer) else (is_regions, "0.0")
    lines = [f"TIME,{'VALUE,' * is_valued}{'DURATION,' * is_regions}LABEL"]
    for item in layer.items:
        cells = [f"{item.start:.9f}"]
        if is_valued:
            cells.append(no_value if item.value is None else repr(float(item.value)))
        if is_regions:
            cells.append(f"{item.end - item.start:.9f}")
        label = one_line(item.label)
        lines.append(",".join([*cells, label if re.fullmatch(r"[\w.]*", label) else _quoted(label)]))
    return _encoded_for_spreadsheets(lines)


def fmp_csv(layer: Layer) -> bytes:
    lines = (f"{item.start:.6f};{item.end:.6f};{_quoted(_text(item))}" for item in layer.items)
    return _encoded_for_spreadsheets(['"start";"end";"label"', *lines])


def _text(item: Item) -> str:
    """Where a format has no place for a value, it stands in for a missing label."""
    return one_line(item.label) or ("" if item.value is None else f"{item.value:g}")


def _quoted(label: str) -> str:
    return '"' + as_text_cell(label).replace('"', '""') + '"'


def _encoded(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _encoded_for_spreadsheets(lines: Iterable[str]) -> bytes:
    """Excel takes UTF-8 for a code page unless it is marked; scripts are spared the mark where it is not needed."""
    data = _encoded(lines)
    return data if data.isascii() else "\ufeff".encode() + data
