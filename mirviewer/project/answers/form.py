"""Which form?"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from mirviewer.annotations.form import levels_in
from mirviewer.annotations.layers import Layer
from mirviewer.form.editing import blank, drawn_to, in_step, laid_over
from mirviewer.form.model import Form, Part, unused_letter
from mirviewer.library.recording import Recording
from mirviewer.project.layers import Layers
from mirviewer.works.model import Member

_ALIGNED_SECONDS = 1.0  # a border that was carried this near to one of the recording's own is that one
_LEAST_GAP_SECONDS = 3.0


class SaidForm(NamedTuple):
    rank: float  # the latest word counts
    layer: Layer  # in the seconds of the recording that is asked about
    source: Recording


def said_forms(layers: Layers, recording: Recording, carried: Iterable[tuple[Layer, Member]] = ()) -> list[SaidForm]:
    """Its own and those of its work's other performances, the latest last."""

    def own(source: Recording) -> list[SaidForm]:
        shown = (each for each in layers.of(source) if not each.head.is_hidden)
        return [SaidForm(each.head.rank, each.layer, source) for each in shown if each.layer.role == "form"]

    others = [
        theirs[-1]._replace(layer=layer)
        for layer, member in carried
        if layer.role == "form" and (theirs := own(member.recording))
    ]
    return sorted([*own(recording), *others], key=lambda each: each.rank)


def choose_form(said: Sequence[SaidForm], found: Form, recording: Recording) -> Form:
    """What the user has said, and where that leaves a gap, as in a repeat that others omit, the `found`."""
    form, own_borders = found, list[float]()
    for _, layer, source in said:
        if not (levels := levels_in(layer)):
            continue
        below = form or blank(recording.duration)
        if source.id == recording.id:
            own_borders = [each.end for each in levels[-1]]
        elif own_borders:
            levels = tuple(tuple(drawn_to(parts, own_borders, _ALIGNED_SECONDS)) for parts in levels)
        form = in_step(_over(below[min(number, len(below) - 1)], parts) for number, parts in enumerate(levels))
    return form


def _over(below: Sequence[Part], parts: Sequence[Part]) -> tuple[Part, ...]:
    closed = list(parts)
    if parts:  # the breath at either end and the alignment's slack are no parts
        nexts = [*(each.start for each in parts[1:]), below[-1].end]
        closed = [
            replace(each, end=end) if 0 < end - each.end < _LEAST_GAP_SECONDS else each
            for each, end in zip(parts, nexts, strict=True)
        ]
        closed[0] = replace(closed[0], start=0.0) if closed[0].start < _LEAST_GAP_SECONDS else closed[0]
    return laid_over(_in_words_of(below, parts), closed)


def _in_words_of(below: Sequence[Part], parts: Sequence[Part]) -> list[Part]:
    """Each family takes the label of the `parts` that cover most of it, or else one that they do not use."""
    families, used = dict[str, str](), list(parts)
    for part in (each for each in below if each.is_music and each.family not in families):
        shared = Counter[str]()
        for own in (each for each in below if each.family == part.family):
            for other in parts:
                shared[other.family] += round(max(0, min(own.end, other.end) - max(own.start, other.start)))
        label, seconds = next(iter(shared.most_common(1)), ("", 0))
        if 2 * seconds <= part.end - part.start:
            is_free = all(each.family != part.family for each in used)
            label = part.family if is_free else unused_letter([*used, *below], parts[0].level)
        families[part.family] = label
        used.append(replace(part, label=label))
    return [
        replace(each, label=families.get(each.family, each.family) + each.label.removeprefix(each.family))
        for each in below
    ]
