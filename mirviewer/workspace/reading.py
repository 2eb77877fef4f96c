"""Reading a workspace. A wrong field costs only itself, and is named with its place; unknown fields are ignored."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from mirviewer.annotations.layers import Item, Layer, Role, Shape
from mirviewer.common.errors import FileError, cause_of, printable
from mirviewer.common.text import decode
from mirviewer.common.words import counted
from mirviewer.library.search.hits import Passage
from mirviewer.library.user_data.marks import Mark, Place
from mirviewer.library.works.decisions import KnownWork, Standing
from mirviewer.rhythm.groove.kit import LABELS
from mirviewer.rhythm.methods import Corrections, SpanCorrection
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM
from mirviewer.score.following import Correction
from mirviewer.workspace.fields import Field, WrongField
from mirviewer.workspace.model import FORMAT_NAME, FORMAT_VERSION, SavedRecording, ScoreLink, View, Workspace

LARGEST_BYTES = 200 * 10**6  # of a file that does not begin as a workspace does
_HEAD_BYTES = 100
_LOSSES_NAMED = 3


class NewerVersionError(FileError):
    pass


def read_workspace(path: Path, base: Path | None = None) -> Workspace:
    """Paths count from `base`, or from the file's folder. Raises `FileError` if nothing can be read."""
    return parse_workspace(read_content(path), path, base)


def read_content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
            if path.stat().st_size > LARGEST_BYTES and FORMAT_NAME.encode() not in head:
                raise FileError(path, "it is not a workspace, and too large to look into")
            return head + file.read()
    except OSError as error:
        raise FileError(path, cause_of(error)) from error


def parse_workspace(data: bytes, path: Path, base: Path | None = None) -> Workspace:
    try:
        content = json.loads(decode(data).text)  # an editor may have saved it in another encoding
    except json.JSONDecodeError as error:
        raise FileError(path, f"it is damaged or not a workspace (line {error.lineno}: {error.msg.lower()})") from error
    except (ValueError, RecursionError) as error:
        raise FileError(path, "it is not a workspace") from error
    if not isinstance(content, dict) or content.get("format") != FORMAT_NAME:
        raise FileError(path, "it is not a workspace")
    root = Field(content, "", base or Path(os.path.realpath(path)).parent, [])
    try:
        version = root["version"].number(1)
    except WrongField as error:
        raise FileError(path, f"it is damaged ({error})") from None
    if version > FORMAT_VERSION:
        cause = f"it was saved by a newer mirviewer (format {version:g}, this one reads {FORMAT_VERSION})"
        raise NewerVersionError(path, f"{cause}; update the program to open it")
    queries = root["queries"].each(lambda query: (_passage(query), query["ticked"].maybe(_ticks)))
    workspace = Workspace(
        root["recordings"].each(_recording),
        tuple(query for query, _ in queries),
        root["marks"].each(lambda mark: Mark(_place(mark["query"]), _place(mark["hit"]), mark["right"].of(bool))),
        root["search_folders"].each(Field.path),
        root["view"].maybe(_view),
        root["settings"].maybe(lambda settings: settings.of(dict)) or {},
        {query: ticks for query, ticks in queries if ticks is not None},
        root["wording"].by_name(Field.text),
        root["scores"].each(_score),
        works=root["works"].each(_work),
    )
    return replace(workspace, version=int(version), losses=tuple(root.losses))


def account_of_losses(path: Path, workspace: Workspace) -> str:
    """Empty if all was read."""
    if not (losses := workspace.losses):
        return ""
    named = printable("; ".join(losses[:_LOSSES_NAMED])) + "; …" * (len(losses) > _LOSSES_NAMED)
    return f"{printable(path)}: all was read but {counted(len(losses), 'damaged part')} ({named})."


def _recording(field: Field) -> SavedRecording:
    return SavedRecording(
        field["path"].path(),
        field["sha256"].maybe(_fingerprint) or "",
        int(field["bytes"].maybe(Field.number) or 0),
        field["duration"].maybe(lambda duration: duration.number(0)) or 0.0,
        field["listed"].maybe(lambda listed: listed.of(bool)) is not False,
        field["tuning_hz"].maybe(lambda tuning: tuning.number(220, 880)),
        field["corrections"].maybe(_corrections) or Corrections(),
        field["onset_marks"].each(Field.number),
        field["layers"].each(_layer),
        frozenset(field["hidden_layers"].each(Field.text)),
        field["onset_thresholds"].by_name(Field.number),
        field["drum_labels"].by_name(lambda label: label.one_of(list(LABELS))),
        frozenset(field["work_layers"].each(Field.text)),
    )


def _score(field: Field) -> ScoreLink:
    def correction(line: Field) -> Correction:
        return Correction(line["bar"].text(), int(line["nth"].number(1)), line["time"].number(0))

    return ScoreLink(
        field["path"].path(),
        field["bar_lines"].by_name(lambda lines: lines.each(correction)),
        field["linked"].maybe(lambda linked: linked.of(bool)) is not False,
    )


def _work(field: Field) -> KnownWork:
    return KnownWork(
        field["key"].text(),
        field["places"].each(_place),
        field["standing"].maybe(lambda standing: standing.one_of(get_args(Standing))) or "found",
        field["name"].maybe(Field.text) or "",
        field["former_keys"].each(Field.text),
    )


def _fingerprint(field: Field) -> str:
    if not (field.text().isascii() and field.text().isalnum()):
        raise field.wrong("a hash")
    return field.text()


def _corrections(field: Field) -> Corrections:
    def span(each: Field) -> SpanCorrection:
        factor = each["factor"].maybe(lambda factor: factor.number(0.1, 10))
        return SpanCorrection(*_span(each), factor, **_counting(each))

    return Corrections(at=field["at"].maybe(Field.number), spans=field["spans"].each(span), **_counting(field))


def _counting(field: Field) -> dict[str, Any]:
    return {
        "bpm": field["bpm"].maybe(lambda bpm: bpm.number(SLOWEST_BPM, FASTEST_BPM)),
        "beats_per_bar": field["beats_per_bar"].maybe(lambda beats: int(beats.number(1, 32))),
        "subdivision": field["subdivision"].maybe(lambda parts: int(parts.number(1, 8))),
        "downbeat": field["downbeat"].maybe(Field.number),
    }


def _layer(field: Field) -> Layer:
    return Layer(
        field["name"].maybe(Field.text) or "",
        field["shape"].maybe(lambda shape: shape.one_of(get_args(Shape))) or "regions",  # which may hold points too
        tuple(sorted(field["items"].each(_item), key=lambda item: item.start)),
        field["role"].maybe(lambda role: role.one_of(get_args(Role))) or "",
    )


def _item(field: Field) -> Item:
    start = field["start"].number()
    end = field["end"].maybe(lambda end: end.number(start))
    return Item(
        start,
        start if end is None else end,
        field["label"].maybe(Field.text) or "",
        field["value"].maybe(Field.measurement),
        field["confidence"].maybe(Field.measurement),
        field["frequencies"].maybe(lambda edges: edges.pair(lambda edge: edge.maybe(Field.measurement))),
    )


def _span(field: Field) -> tuple[float, float]:
    start = field["start"].number(0)
    return start, field["end"].number(start)


def _passage(field: Field) -> Passage:
    return Passage(field["path"].path(), *_span(field))


def _ticks(field: Field) -> dict[Passage, int]:
    return dict(field.each(lambda hit: (_passage(hit), int(hit["colour"].number(0)))))


def _place(field: Field) -> Place:
    return Place(_fingerprint(field["sha256"]), *_span(field))


def _view(field: Field) -> View:
    return View(
        field["path"].path(),
        field["span"].pair(Field.number),
        field["selection"].maybe(lambda selection: selection.pair(Field.number)),
        field["playhead"].maybe(Field.number) or 0.0,
        field["query"].maybe(_passage),
    )
