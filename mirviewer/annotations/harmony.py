"""Chords and keys as layers."""

from collections.abc import Callable
from dataclasses import replace

from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.words import counted
from mirviewer.harmony.results import ChordSpan, Harmony, Stretch
from mirviewer.harmony.spelling import harte, harte_of, numeral, plain_key_name


def chord_label(span: ChordSpan) -> str:
    """In Harte's syntax, which other programs read. What the user has written and is no chord stays as it is."""
    return (harte_of(span.label) or span.label) if span.label else harte(span.chord, span.key)


def chords_layer(harmony: Harmony) -> Layer:
    return Layer("Chords", "regions", tuple(_item(each, chord_label(each)) for each in harmony.chords), "chords")


def keys_layer(harmony: Harmony) -> Layer:
    items = (_item(each, plain_key_name(each.key)) for each in harmony.keys if each.key)
    return Layer("Keys", "regions", tuple(items), "keys")


def numerals_of(harmony: Harmony) -> list[str]:
    """For each chord. Empty without a chord or a key, but what the user has written stays."""
    following = [*(each.chord for each in harmony.chords[1:]), None]
    return [
        numeral(span.chord, span.key, after) if span.chord and span.key else span.label * (not harte_of(span.label))
        for span, after in zip(harmony.chords, following, strict=True)
    ]


def numerals_layer(harmony: Harmony) -> Layer:
    pairs = zip(harmony.chords, numerals_of(harmony), strict=True)
    return Layer("Numerals", "regions", tuple(_item(span, text) for span, text in pairs if text))


def for_lab(layer: Layer, notify: Callable[[str], None]) -> Layer:
    """Programs that read chords from .lab files refuse a typed symbol such as Bbm7, and expect no confidences."""
    if layer.role != "chords":
        return layer
    if others := [item.label for item in layer.items if not harte_of(item.label)]:
        notify(f"Other programs may refuse {counted(len(others), 'label')} such as “{others[0]}”: no chord symbol")
    items = (replace(each, label=harte_of(each.label) or each.label, confidence=None) for each in layer.items)
    return replace(layer, items=tuple(items))


def _item(span: Stretch, label: str) -> Item:
    return Item(span.start, span.end, label, confidence=None if span.is_corrected else round(span.confidence, 2))
