"""A form as one layer of regions that have levels."""

from mirviewer.annotations.layers import Item, Layer
from mirviewer.form.model import MOST_LEVELS, UNKNOWN, Form, Part

LAYER_NAME = "Form"


def form_layer(form: Form) -> Layer:
    """Only the parts that the user has set or confirmed have a confidence."""
    items = (
        Item(each.start, each.end, each.label, None, 1.0 if each.is_corrected else None, level=each.level)
        for parts in form
        for each in parts
    )
    return Layer(LAYER_NAME, "regions", tuple(sorted(items, key=lambda each: each.start)), "form", is_detected=True)


def levels_in(layer: Layer) -> Form:
    """The coarsest ones, as they stand: a file's may have gaps, and a carried layer's lack what is not played."""
    regions = [each for each in layer.items if each.end > each.start]
    numbers = sorted({each.level or 1 for each in regions})[:MOST_LEVELS]
    return tuple(
        tuple(
            Part(each.start, each.end, each.label or UNKNOWN, level, bool(each.confidence) or not layer.is_detected)
            for each in regions
            if (each.level or 1) == number
        )
        for level, number in enumerate(numbers, 1)
    )
