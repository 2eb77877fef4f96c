"""Layers of the chords and keys that were found."""

from mirviewer.annotations.layers import Item, Layer
from mirviewer.harmony.results import Harmony
from mirviewer.harmony.spelling import harte, plain_key_name


def chords_layer(harmony: Harmony) -> Layer:
    """In Harte's syntax, which other programs read."""
    items = (
        Item(each.start, each.end, harte(each.chord, each.key), confidence=round(each.confidence, 2))
        for each in harmony.chords
    )
    return Layer("Chords", "regions", tuple(items), "chords")


def keys_layer(harmony: Harmony) -> Layer:
    items = (
        Item(each.start, each.end, plain_key_name(each.key), confidence=round(each.confidence, 2))
        for each in harmony.keys
        if each.key
    )
    return Layer("Keys", "regions", tuple(items), "keys")
