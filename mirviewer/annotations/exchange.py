"""Layers to and from the files of other programs."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from mirviewer.annotations.formats import FORMATS, Detail, Format
from mirviewer.annotations.layers import Item, Layer, Role
from mirviewer.annotations.opening import read_file
from mirviewer.annotations.reading import Reading
from mirviewer.annotations.tables.layers import ColumnChooser
from mirviewer.annotations.writing import Sound, number_in_bar, one_line
from mirviewer.audio.safe_export import check_file
from mirviewer.common.errors import FileError, cause_of, printable
from mirviewer.common.files import written_atomically
from mirviewer.common.text import MAX_MEGABYTES
from mirviewer.common.words import counted

__all__ = ["FORMATS", "Format", "format_of", "read_layers", "write_layers"]

_USUAL_SAMPLE_RATE = 44100
_LONGEST_NAME_BYTES = 60


def _ignore(message: str) -> None:
    pass


def format_of(path: Path, name: str | None = None) -> Format:
    """The format of that name, or else the one for the file's ending. Raises `FileError` if there is none."""
    for each in FORMATS.values():
        if each.name == name or (name is None and path.suffix.lower() in each.endings):
            return each
    if name is not None:
        raise FileError(path, f"there is no format '{name}'; there are: {', '.join(FORMATS)}")
    endings = dict.fromkeys(each.endings[0] for each in FORMATS.values())
    raise FileError(path, f"its ending is not that of an annotation format ({', '.join(endings)})")


def read_layers(
    path: Path,
    *,
    offset: float = 0.0,
    sample_rate: int | None = None,
    duration: float | None = None,
    recording: Path | None = None,
    choose_columns: ColumnChooser = lambda table, guess: None,
    only_layer: str = "",
    notify: Callable[[str], None] = _ignore,
) -> list[Layer]:
    """At least one layer, with `offset` seconds added to every time. Raises `FileError` naming the line and the cause.

    `sample_rate` and `duration` are those of the `recording`, where it is known. `notify` hears of doubtful letters,
    of what was assumed or left out, and of items past the recording's end.
    """
    if not math.isfinite(offset):
        raise FileError(path, "the offset must be a number of seconds")
    reading = Reading(path, offset, sample_rate, duration, recording)
    layers = read_file(reading, choose_columns)
    layers = [layer for layer in layers if layer.name == only_layer] or layers
    if reading.left_out:
        reading.remark(f"left out {counted(reading.left_out, 'item')} that the offset moves before 0:00")
    if late := reading.describe_late(layers):
        reading.remark(late)
    for remark in reading.remarks:
        notify(f"{printable(path)}: {remark}")
    return layers


def write_layers(
    path: Path,
    layers: Sequence[Layer],
    *,
    format: str | None = None,
    duration: float | None = None,
    sample_rate: int | None = None,
    keep: Sequence[Path] = (),
    notify: Callable[[str], None] = _ignore,
) -> list[Path]:
    """The files written. Raises `FileError`, and then no file has changed.

    If the format holds one layer, the first goes to `path` and each further one beside it, under a name that includes
    the layer's and is none of `keep`. `duration` and `sample_rate` are the recording's. `notify` hears of what the
    format has no place for.
    """
    chosen = format_of(path, format)
    if not layers:
        raise FileError(path, "there is no layer to write")
    last = max((item.end for layer in layers for item in layer.items), default=0.0)
    sound = Sound(float(max(duration or 0, last)), sample_rate or _USUAL_SAMPLE_RATE)
    groups = [layers] if chosen.holds_several else [[layer] for layer in layers]
    target = path
    try:
        paths = [path, *_sibling_paths(path, [group[0].name for group in groups[1:]], keep)]
        for target in paths:
            check_file(target)
        with ExitStack() as written:  # none is put in place before all are written
            for target, group in zip(paths, groups, strict=True):
                file = written.enter_context(written_atomically(target))
                size = file.write(chosen.write(group, sound))
                file.flush()
                if size > MAX_MEGABYTES << 20:
                    notify(f"{printable(target)}: it is over {MAX_MEGABYTES} MB, too large to be imported here again")
    except OSError as error:
        raise FileError(target, f"it cannot be written ({cause_of(error)})") from error
    items = [(item, layer.role) for layer in layers for item in layer.items]
    for remark in filter(None, map(chosen.remark, layers)):
        notify(f"{printable(path)}: {remark}")
    if lost := [detail for detail in chosen.loses if any(_is_lost(detail, *each, chosen) for each in items)]:
        notify(f"{printable(path)}: this format has no place for the {', '.join(lost)}; JAMS keeps everything")
    return paths


def _sibling_paths(path: Path, names: list[str], keep: Sequence[Path]) -> Iterator[Path]:
    """A file that is there already is replaced only along with `path`, which is exporting once more."""
    taken, is_again = {str(each.resolve()).casefold() for each in (path, *keep)}, path.exists()
    for name in names:
        word = re.sub(r"\W+", "-", name).encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore").strip("-") or "layer"
        for number in count(1):
            sibling = path.with_stem(f"{path.stem}-{word}" + (f"-{number}" if number > 1 else ""))
            if (key := str(sibling.resolve()).casefold()) not in taken and (is_again or not sibling.exists()):
                taken.add(key)
                yield sibling
                break


def _is_lost(detail: Detail, item: Item, role: Role, chosen: Format) -> bool:
    is_kept_as_number = "bar numbers" in chosen.loses and (role == "bars" or number_in_bar(item.label) is not None)
    match detail:
        case "ends":
            return item.end > item.start
        case "labels":
            return bool(one_line(item.label)) and not is_kept_as_number
        case "bar numbers":
            return is_kept_as_number and (role == "bars" or "." in item.label)
        case "values":  # one may stand in for a missing label
            return item.value is not None and (bool(item.label) or "labels" in chosen.loses)
        case "confidences":
            return item.confidence is not None
    return item.frequencies is not None
