"""Every annotation format by name. File dialogs and the command line take their choices from here."""

import gzip
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from mirviewer.annotations import text_readers, text_writers
from mirviewer.annotations.jams import jams, read_jams
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.reading import Reading
from mirviewer.annotations.svl import read_svl, svl
from mirviewer.annotations.writing import Sound

Detail: TypeAlias = Literal["ends", "labels", "bar numbers", "values", "confidences", "frequency ranges"]
Writer: TypeAlias = Callable[[Sequence[Layer], Sound], bytes]


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    endings: tuple[str, ...]  # with the dot; the first is the usual one
    holds_several: bool  # layers in one file
    read: Callable[[Reading, str], list[Layer]]
    write: Writer
    loses: tuple[Detail, ...] = ()


def _single(write: Callable[[Layer], bytes]) -> Writer:
    return lambda layers, sound: write(layers[0])


def _jamz(layers: Sequence[Layer], sound: Sound) -> bytes:
    return gzip.compress(jams(layers, sound), 6, mtime=0)


_RARE: tuple[Detail, ...] = ("confidences", "frequency ranges")

# Of two formats with the same ending, the first is chosen unless the other is named.
FORMATS = {
    each.name: each
    for each in (
        Format("jams", "JAMS", (".jams",), True, read_jams, jams),
        Format("jamz", "JAMS, compressed", (".jamz",), True, read_jams, _jamz),
        Format("svl", "Sonic Visualiser layer", (".svl",), True, read_svl, svl, _RARE),
        Format(
            "csv",
            "Sonic Visualiser CSV",
            (".csv",),
            False,
            text_readers.read_csv,
            _single(text_writers.sonic_visualiser_csv),
            _RARE,
        ),
        Format(
            "fmp",
            "CSV with start, end and label (FMP)",
            (".csv",),
            False,
            text_readers.read_csv,
            _single(text_writers.fmp_csv),
            ("values", *_RARE),
        ),
        Format(
            "audacity",
            "Audacity labels",
            (".txt", ".tsv"),
            False,
            text_readers.read_labels,
            _single(text_writers.audacity_labels),
            ("values", "confidences"),
        ),
        Format(
            "lab",
            "Labelled intervals",
            (".lab",),
            False,
            text_readers.read_labels,
            _single(text_writers.lab),
            ("values", *_RARE),
        ),
        Format(
            "beats",
            "Beat times",
            (".beats",),
            False,
            text_readers.read_beats,
            _single(text_writers.beats),
            ("ends", "labels", "bar numbers", "values", *_RARE),
        ),
        Format(
            "onsets",
            "Onset times",
            (".onsets",),
            False,
            text_readers.read_onsets,
            _single(text_writers.onsets),
            ("ends", "labels", "values", *_RARE),
        ),
    )
}
