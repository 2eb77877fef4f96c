"""Writing a workspace as JSON with one item to a line, so that people and version control can read it."""

import json
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mirviewer.annotations.layers import Item, Layer
from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import FileError
from mirviewer.library.search.hits import Passage
from mirviewer.library.user_data.marks import Place
from mirviewer.library.works.decisions import KnownWork
from mirviewer.rhythm.methods import Corrections
from mirviewer.workspace.model import FORMAT_NAME, FORMAT_VERSION, SavedRecording, ScoreLink, Workspace


def write_workspace(path: Path, workspace: Workspace, base: Path | None = None) -> None:
    """Paths are relative to `base`, or to the file's folder. After a `FileError` the former file is as it was."""
    write_content(path, encoded(workspace, base or Path(os.path.realpath(path)).parent))


def encoded(workspace: Workspace, base: Path) -> bytes:
    data = bytearray()
    for part in _laid_out(_Content(base).of(workspace), ""):
        data += part.encode("utf-8", "backslashreplace")  # a name that is no text becomes JSON's escape
    return bytes(data + b"\n")


def write_content(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))
    if os.access(target, os.F_OK) and not os.access(target, os.W_OK):
        raise FileError(path, "it is read-only; save under another name")
    with exported_file(target) as file:
        file.write(data)


class _Content:
    def __init__(self, base: Path) -> None:
        self._base = base

    def of(self, workspace: Workspace) -> dict[str, Any]:
        content = {
            "format": FORMAT_NAME,
            "version": FORMAT_VERSION,
            "recordings": [self._recording(each) for each in workspace.recordings],
            "queries": [self._query(query, workspace.ticks.get(query)) for query in workspace.queries],
            "marks": [
                {"query": _place(mark.query), "hit": _place(mark.hit), "right": mark.is_right}
                for mark in workspace.marks
            ],
            "search_folders": [self._relative(folder) for folder in workspace.search_folders],
            "settings": dict(sorted(workspace.settings.items())),
        }
        if workspace.wording:
            content["wording"] = dict(workspace.wording)
        if workspace.scores:
            content["scores"] = [self._score(each) for each in workspace.scores]
        if workspace.works:
            content["works"] = [_work(each) for each in workspace.works]
        if view := workspace.view:
            content["view"] = _present(
                path=self._relative(view.shown),
                span=view.span,
                selection=view.selection,
                playhead=view.playhead,
                query=view.query and self._passage(view.query),
            )
        return content

    def _relative(self, path: Path) -> str:
        try:
            return os.path.relpath(path, self._base).replace(os.sep, "/")
        except ValueError:  # on another drive
            return path.as_posix()

    def _passage(self, passage: Passage) -> dict[str, Any]:
        return {"path": self._relative(passage.file), "start": passage.start, "end": passage.end}

    def _query(self, query: Passage, ticks: dict[Passage, int] | None) -> dict[str, Any]:
        ticked = None if ticks is None else [{**self._passage(hit), "colour": colour} for hit, colour in ticks.items()]
        return _present(**self._passage(query), ticked=ticked)

    def _score(self, link: ScoreLink) -> dict[str, Any]:
        moved = {fingerprint: [each._asdict() for each in own] for fingerprint, own in link.corrections.items()}
        return _present(
            path=self._relative(link.path), linked=None if link.is_linked else False, bar_lines=moved or None
        )

    def _recording(self, each: SavedRecording) -> dict[str, Any]:
        return _present(
            path=self._relative(each.path),
            sha256=each.fingerprint or None,
            bytes=each.size or None,
            duration=each.duration or None,
            listed=None if each.listed else False,
            tuning_hz=each.tuning_hz,
            corrections=_corrections(each.corrections) or None,
            onset_marks=each.onset_marks or None,
            onset_thresholds=dict(each.onset_thresholds) or None,
            drum_labels=dict(each.drum_labels) or None,
            layers=[_layer(layer) for layer in each.layers] or None,
            hidden_layers=tuple(sorted(each.hidden_layers)) or None,
            work_layers=tuple(sorted(each.work_layers)) or None,
        )


def _corrections(corrections: Corrections) -> dict[str, Any]:
    return _present(**vars(corrections) | {"spans": [_present(**vars(each)) for each in corrections.spans] or None})


def _place(place: Place) -> dict[str, Any]:
    return {"sha256": place.fingerprint, "start": place.start, "end": place.end}


def _work(work: KnownWork) -> dict[str, Any]:
    return _present(
        key=work.key,
        name=work.name or None,
        standing=work.standing,
        former_keys=work.former_keys or None,
        places=list(map(_place, work.places)),
    )


def _layer(layer: Layer) -> dict[str, Any]:
    return _present(name=layer.name, shape=layer.shape, role=layer.role or None, items=list(map(_item, layer.items)))


def _item(item: Item) -> dict[str, Any]:
    return _present(
        start=item.start,
        end=None if item.end == item.start else item.end,
        label=item.label or None,
        value=_measurement(item.value),
        confidence=_measurement(item.confidence),
        frequencies=item.frequencies and tuple(map(_measurement, item.frequencies)),
    )


def _measurement(value: float | None) -> float | str | None:
    """JSON has no number for inf and nan."""
    return value if value is None or math.isfinite(value) else str(float(value))


def _present(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _laid_out(value: Any, indent: str) -> Iterator[str]:
    """What holds no further objects takes one line."""
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not any(isinstance(member, dict | list) for member in members):
        yield json.dumps(value, ensure_ascii=False, default=lambda scalar: scalar.item())  # of numpy
        return
    is_object = isinstance(value, dict)
    yield "{" if is_object else "["
    for number, (name, member) in enumerate(value.items() if is_object else enumerate(value)):
        yield f"{',' if number else ''}\n{indent}  {json.dumps(name) + ': ' if is_object else ''}"
        yield from _laid_out(member, f"{indent}  ")
    yield f"\n{indent}{'}' if is_object else ']'}"
