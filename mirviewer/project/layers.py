"""A recording's own layers. Their items are kept in pieces, so that an edit of a long layer stores little."""

import time
import uuid
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from operator import is_
from typing import Any

from mirviewer.annotations.cue_sheets import LAYER_NAME as TRACKS
from mirviewer.annotations.editing import Splice, added, unused_name
from mirviewer.annotations.layers import Item, Layer
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import DISMISSED, ITEMS, LAYER
from mirviewer.project.project import Project
from mirviewer.project.records import Change
from mirviewer.project.values import LayerHead

DELETED_TRACKS = f"{TRACKS} (deleted)"  # dismissed, so that the cue sheet does not bring the layer back
_PIECE_SECONDS = 10
_MARKS = "Marks"


@dataclass(frozen=True, eq=False)
class OwnLayer:
    key: str
    head: LayerHead
    pieces: dict[int, tuple[Item, ...]]  # in the order of their numbers
    layer: Layer  # under a name that no other of the recording's has


def pieces_of(items: Sequence[Item], first: int = 0, stop: int | None = None) -> dict[int, tuple[Item, ...]]:
    """By number: those from the piece that begins at row `first` to the one that holds the row before `stop`."""
    pieces = {}
    while first < (len(items) if stop is None else stop):
        number = _piece_number(items[first])
        end = bisect_right(items, number, first, key=_piece_number)
        pieces[number], first = tuple(items[first:end]), end
    return pieces


class Layers:
    """A layer stays the same object until it changes. Methods that end in -ing give changes to apply."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._known: dict[str, dict[str, OwnLayer]] = {}

    def of(self, recording: Recording | str) -> list[OwnLayer]:
        subject, own = recording if isinstance(recording, str) else recording.id, dict[str, OwnLayer]()
        if not (heads := self.project.group(LAYER, subject)):
            self._known.pop(subject, None)
            return []
        pieces: dict[str, dict[int, tuple[Item, ...]]] = defaultdict(dict)
        for name, items in self.project.group(ITEMS, subject).items():
            key, _, number = name.partition(" ")
            if number.removeprefix("-").isdecimal():
                pieces[key][int(number)] = items
        for key in sorted(heads, key=lambda key: (heads[key].rank, key)):
            name = unused_name(heads[key].name, [each.layer.name for each in own.values()])
            former = self._known.get(subject, {}).get(key)
            own[key] = _assembled(key, heads[key], name, dict(sorted(pieces[key].items())), former)
        self._known[subject] = own
        return list(own.values())

    def shown(self, recording: Recording) -> tuple[Layer, ...]:
        """Only these have a say in the bars, beats and chords."""
        return tuple(each.layer for each in self.of(recording) if not each.head.is_hidden)

    def of_work(self, recording: Recording) -> tuple[Layer, ...]:
        return tuple(each.layer for each in self.of(recording) if each.head.is_of_work)

    def recordings_with_work_layers(self) -> list[str]:
        project = self.project
        heads = ((subject, project.group(LAYER, subject)) for (subject,) in project.subjects_of(LAYER))
        return [subject for subject, own in heads if any(head.is_of_work for head in own.values())]

    def adding(
        self,
        recording: Recording,
        layers: Iterable[Layer],
        *,
        key: str = "",
        most_shown: int | None = None,
        is_of_work: bool = False,
        least_rank: float = 0.0,
    ) -> list[Change]:
        """With a `key`, two programs that add a layer add the same one."""
        present, changes = self.of(recording), []
        names = [each.layer.name for each in present]
        rank = max([time.time(), least_rank, *(each.head.rank + 1 for each in present)])
        for number, layer in enumerate(layers):
            names.append(unused_name(layer.name, names))
            own = key if key and all(each.key != key for each in present) else uuid.uuid4().hex[:8]
            flags = (layer.is_detected, most_shown is not None and number >= most_shown, is_of_work)
            head = LayerHead(names[-1], layer.shape, rank + number, layer.role, *flags)
            changes.append(self.project.change(LAYER, head, recording, key=own))
            changes += self._putting(recording, own, pieces_of(layer.items))
        return changes

    def rewriting(self, recording: Recording, own: OwnLayer, layer: Layer, **fields: Any) -> list[Change]:
        """Only the pieces are looked at that lie between its first and its last difference."""
        fields |= {"shape": layer.shape, "role": layer.role, "is_detected": layer.is_detected}
        changes = self.setting(recording, own, **fields)
        splice = Splice.between(own.layer.items, layer.items)
        if numbers := [_piece_number(item) for side in (splice.old, splice.new) for item in (*side[:1], *side[-1:])]:
            low, high = min(numbers), max(numbers)
            rows = (bisect_right(layer.items, number, key=_piece_number) for number in (low - 1, high))
            gone: dict[int, tuple[Item, ...]] = {number: () for number in own.pieces if low <= number <= high}
            for number, items in (gone | pieces_of(layer.items, *rows)).items():
                (change,) = self._putting(recording, own.key, {number: items})
                changes.append(change._replace(before=own.pieces.get(number, ())))
        return changes

    def setting(self, recording: Recording, own: OwnLayer, **fields: Any) -> list[Change]:
        """Of its `LayerHead`."""
        change = self.project.change(LAYER, replace(own.head, **fields), recording, key=own.key)
        return [change._replace(before=own.head, yields=change.before is None)]

    def renaming(self, recording: Recording, own: OwnLayer, name: str) -> list[Change]:
        others = [each.layer.name for each in self.of(recording) if each.key != own.key]
        return self.setting(recording, own, name=unused_name(name, others)) if name.strip() else []

    def deleting(self, recording: Recording, own: OwnLayer) -> list[Change]:
        changes = [self.project.change(LAYER, None, recording, key=own.key)]
        if own.layer.name == TRACKS:
            changes.append(self.project.change(DISMISSED, True, recording, key=DELETED_TRACKS))
        return changes + self._putting(recording, own.key, dict.fromkeys(own.pieces, ()))

    def marking_in_work(self, recording: Recording, item: Item) -> list[Change]:
        """In the recording's last layer of regions that belongs to the work, or in a new one."""
        if fitting := [each for each in self.of(recording) if each.head.is_of_work and each.layer.shape == "regions"]:
            return self.rewriting(recording, fitting[-1], added(fitting[-1].layer, [item]).layer)
        return self.adding(recording, [Layer(_MARKS, "regions", (item,))], is_of_work=True)

    def lacks_tracks(self, recording: Recording, tracks: Layer | None) -> bool:
        """Whether the user neither has such a layer nor has deleted it."""
        starts = tracks and [item.start for item in tracks.items]
        return not self.project.get(DISMISSED, recording, key=DELETED_TRACKS) and not any(
            layer.name == TRACKS
            or (starts and len(layer.items) == len(starts) and [i.start for i in layer.items] == starts)
            for layer in (each.layer for each in self.of(recording))
        )

    def _putting(self, recording: Recording, key: str, pieces: dict[int, tuple[Item, ...]]) -> list[Change]:
        return [self.project.change(ITEMS, each, recording, key=f"{key} {number}") for number, each in pieces.items()]


def _piece_number(item: Item) -> int:
    return int(item.start // _PIECE_SECONDS)


def _assembled(
    key: str, head: LayerHead, name: str, pieces: dict[int, tuple[Item, ...]], former: OwnLayer | None
) -> OwnLayer:
    if former and len(pieces) == len(former.pieces) and all(map(is_, pieces.values(), former.pieces.values())):
        items = former.layer.items
    else:
        items, former = tuple(chain.from_iterable(pieces.values())), None
    layer = Layer(name, head.shape, items, head.role, head.is_detected)
    is_same = former is not None and replace(former.layer, items=()) == replace(layer, items=())
    return OwnLayer(key, head, pieces, former.layer if former and is_same else layer)
