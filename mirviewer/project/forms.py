"""Keeping a corrected form. It is stored whole, in a layer that belongs to the work."""

import time
from collections.abc import Sequence

from mirviewer.annotations.form import form_layer
from mirviewer.form.model import Form
from mirviewer.library.recording import Recording
from mirviewer.project.answers.form import SaidForm
from mirviewer.project.layers import Layers, OwnLayer
from mirviewer.project.records import Change


def keeping(layers: Layers, recording: Recording, said: Sequence[SaidForm], form: Form) -> list[Change]:
    """As the latest word on the work's form. Imported forms stay as they are, below it."""
    layer, rank = form_layer(form), max([time.time(), *(each.rank + 1 for each in said)])
    if not (own := _kept(layers, recording)):
        return layers.adding(recording, [layer], key="form", is_of_work=True, least_rank=rank)
    return layers.rewriting(recording, own[-1], layer, rank=rank, is_hidden=False)


def forgetting(layers: Layers, said: Sequence[SaidForm]) -> list[Change]:
    """In all performances."""
    sources = {each.source.id: each.source for each in said}.values()
    return [change for each in sources for own in _kept(layers, each) for change in layers.deleting(each, own)]


def _kept(layers: Layers, recording: Recording) -> list[OwnLayer]:
    return [each for each in layers.of(recording) if each.layer.role == "form" and each.layer.is_detected]
