"""Every annotation format by name. File dialogs and the command line take their choices from here."""

import gzip
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

from mirviewer.annotations import text_writers
from mirviewer.annotations.cue_sheets import read_cue_sheet
from mirviewer.annotations.elan import read_elan
from mirviewer.annotations.jams import jams, read_jams, unknown_labels
from mirviewer.annotations.layers import Layer, Role
from mirviewer.annotations.reading import Reading
from mirviewer.annotations.svl import read_svl, svl
from mirviewer.annotations.tables.layers import ColumnChooser, read_tables
from mirviewer.annotations.text_grid import read_text_grid
from mirviewer.annotations.writing import Sound

Detail: TypeAlias = Literal["ends", "labels", "bar numbers", "values", "confidences", "frequency ranges"]
Reader: TypeAlias = Callable[[Reading, str, ColumnChooser], list[Layer]]
Writer: TypeAlias = Callable[[Sequence[Layer], Sound], bytes]


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    endings: tuple[str, ...]  # with the dot; the first is the usual one
    holds_several: bool  # layers in one file
    read: Reader
    write: Writer
    loses: tuple[Detail, ...] = ()
    remark: Callable[[Layer], str] = lambda layer: ""  # on a layer that was written


@dataclass(frozen=True)
class ReadOnlyFormat:
    name: str
    title: str
    endings: tuple[str, ...]
    read: Reader


def _whole(read: Callable[[Reading, str], list[Layer]]) -> Reader:
    """Of a format that has no columns to choose."""
    return lambda reading, text, choose: read(reading, text)


def _table(*, is_csv: bool = False, role: Role = "") -> Reader:
    return partial(read_tables, is_csv=is_csv, role=role)


def _single(write: Callable[[Layer], bytes]) -> Writer:
    return lambda layers, sound: write(layers[0])


def _jamz(layers: Sequence[Layer], sound: Sound) -> bytes:
    return gzip.compress(jams(layers, sound), 6, mtime=0)


_RARE: tuple[Detail, ...] = ("confidences", "frequency ranges")

# Of two formats with the same ending, the first is chosen unless the other is named.
FORMATS = {
    each.name: each
    for each in (
        Format("jams", "JAMS", (".jams",), True, _whole(read_jams), jams, remark=unknown_labels),
        Format("jamz", "JAMS, compressed", (".jamz",), True, _whole(read_jams), _jamz, remark=unknown_labels),
        Format("svl", "Sonic Visualiser layer", (".svl",), True, _whole(read_svl), svl, _RARE),
        Format(
            "csv",
            "Sonic Visualiser CSV",
            (".csv",),
            False,
            _table(is_csv=True),
            _single(text_writers.sonic_visualiser_csv),
            _RARE,
        ),
        Format(
            "fmp",
            "CSV with start, end and label (FMP)",
            (".csv",),
            False,
            _table(is_csv=True),
            _single(text_writers.fmp_csv),
            ("values", *_RARE),
        ),
        Format(
            "audacity",
            "Audacity labels",
            (".txt", ".tsv"),
            False,
            _table(),
            _single(text_writers.audacity_labels),
            ("values", "confidences"),
        ),
        Format(
            "lab",
            "Labelled intervals",
            (".lab",),
            False,
            _table(),
            _single(text_writers.lab),
            ("values", *_RARE),
        ),
        Format(
            "beats",
            "Beat times",
            (".beats",),
            False,
            _table(role="beats"),
            _single(text_writers.beats),
            ("ends", "labels", "bar numbers", "values", *_RARE),
            text_writers.unlikely_beats,
        ),
        Format(
            "onsets",
            "Onset times",
            (".onsets",),
            False,
            _table(role="onsets"),
            _single(text_writers.onsets),
            ("ends", "labels", "values", *_RARE),
        ),
    )
}

READ_ONLY = {
    each.name: each
    for each in (
        ReadOnlyFormat("sv", "Sonic Visualiser session", (".sv",), _whole(read_svl)),
        ReadOnlyFormat("textgrid", "Praat TextGrid", (".textgrid",), _whole(read_text_grid)),
        ReadOnlyFormat("elan", "ELAN", (".eaf",), _whole(read_elan)),
        ReadOnlyFormat("cue", "Cue sheet", (".cue",), _whole(read_cue_sheet)),
        ReadOnlyFormat("table", "Other tables", (".table", ".tab", ".dat"), _table(is_csv=True)),
    )
}
READABLE: dict[str, Format | ReadOnlyFormat] = {**FORMATS, **READ_ONLY}
