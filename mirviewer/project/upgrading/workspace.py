"""Workspaces 1 to 3, which had a field for each kind of work, and knew a recording by its file's hash."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from mirviewer.annotations.editing import unused_name
from mirviewer.library.recording import Place
from mirviewer.project import kinds, values
from mirviewer.project.fields import Field
from mirviewer.project.kinds import key_of
from mirviewer.project.layers import pieces_of
from mirviewer.project.project import id_by_place
from mirviewer.project.records import LOCATION, Address, Kind, Value
from mirviewer.project.scores import bar_line_key
from mirviewer.project.values import Judgement, LayerHead, Query, ScoreLink, Tick
from mirviewer.project.works import records_of_works
from mirviewer.project.workspace.model import ListedFile
from mirviewer.works.finding.decisions import DecisionKind, KnownWork

REFERENCES = "works/references"
_EDITS = frozenset(("corrections", "onset_marks", "onset_thresholds", "drum_labels"))
_DETECTED_NAME = re.compile(r"Beats( \d+)?")


def read_former(root: Field, settings: dict[str, Any]) -> tuple[tuple[ListedFile, ...], dict[Address, Any]]:
    """The listed recordings and the records. It takes out of the `settings` what has become a record."""
    reader = _Reader(_left_behind(root))
    listed = root["recordings"].each(reader.recording)
    for name, read in (("queries", reader.query), ("marks", reader.mark), ("scores", reader.score)):
        root[name].each(read)
    for text, own in root["wording"].by_name(Field.text).items():
        reader.put(kinds.WORDING, own, key=text)
    reader.put(kinds.VIEW, root["view"].maybe(values.read_view))
    return listed, reader.records | records_of_works(root["works"].each(_work)) | references(
        settings.pop(REFERENCES, {})
    )


def references(setting: object) -> dict[Address, Any]:
    chosen = setting.items() if isinstance(setting, dict) else ()
    return {Address(kinds.REFERENCE.name, (own, work)): True for work, own in chosen if f"{own}{work}".isalnum()}


class _Reader:
    def __init__(self, left_behind: set[tuple[str, str]]) -> None:
        self._left_behind = left_behind
        self.records: dict[Address, Any] = {}
        self._ids: dict[Path, str] = {}

    def put(self, kind: Kind[Value], value: Value, *subjects: str, key: str = "") -> None:
        if value != kind.empty:
            self.records.setdefault(Address(kind.name, subjects, key), value)

    def recording(self, field: Field) -> ListedFile | None:
        path, fingerprint = field["path"].path(), field["sha256"].maybe(Field.hash) or ""
        own = self._ids.setdefault(path, fingerprint or id_by_place(path))
        own = fingerprint or own
        self.put(LOCATION, path, own)
        self.put(kinds.TUNING, field["tuning_hz"].maybe(values.read_tuning), own)
        self.put(kinds.RHYTHM, field["corrections"].maybe(values.read_corrections) or kinds.RHYTHM.empty, own)
        self.put(kinds.ONSET_MARKS, field["onset_marks"].each(Field.number), own)
        for method, threshold in field["onset_thresholds"].by_name(Field.number).items():
            self.put(kinds.ONSET_THRESHOLD, threshold, own, key=method)
        for source, label in field["drum_labels"].by_name(kinds.DRUM_LABEL.read).items():
            self.put(kinds.DRUM_LABEL, label, own, key=source)
        self._layers(field, own)
        size, duration = field["bytes"].maybe(Field.number), field["duration"].maybe(lambda each: each.number(0))
        is_listed = field["listed"].maybe(Field.flag) is not False
        return ListedFile(path, fingerprint, fingerprint, int(size or 0), duration or 0.0) if is_listed else None

    def query(self, field: Field) -> None:
        source, span = self._id_at(field["path"].path()), values.read_span(field)
        rank = 1 / len(self.records)  # the latest came first
        self.put(kinds.QUERY, Query(*span, rank, field["ticked"].value is not None), source, key=key_of(span))

        def tick(hit: Field) -> None:
            own = Tick(span, values.read_span(hit), int(hit["colour"].number(0)))
            self.put(kinds.TICK, own, source, self._id_at(hit["path"].path()), key=key_of(span, own.hit))

        field["ticked"].each(tick)

    def mark(self, field: Field) -> None:
        query, hit = _place(field["query"]), _place(field["hit"])
        own = Judgement((query.start, query.end), (hit.start, hit.end), field["right"].flag())
        self.put(kinds.JUDGEMENT, own, query.recording_id, hit.recording_id, key=key_of(own.query, own.hit))

    def score(self, field: Field) -> None:
        own = self._id_at(field["path"].path())
        self.put(kinds.SCORE, ScoreLink(field["linked"].maybe(Field.flag) is not False, len(self.records)), own)
        for fingerprint, lines in field["bar_lines"].by_name(lambda each: each.each(values.read_bar_line)).items():
            for line in lines if fingerprint.isalnum() else ():
                self.put(kinds.BAR_LINE, line, fingerprint, own, key=bar_line_key(line))

    def _id_at(self, path: Path) -> str:
        own = self._ids.setdefault(path, id_by_place(path))
        self.put(LOCATION, path, own)
        return own

    def _layers(self, field: Field, own: str) -> None:
        hidden, of_work = (field[name].each(Field.text) for name in ("hidden_layers", "work_layers"))
        layers = field["layers"].each(lambda each: (values.read_layer_head(each), values.read_items(each["items"])))
        names: list[str] = []
        for rank, (head, items) in enumerate(layers):
            is_copied = (own, head.name) in self._left_behind
            names.append(unused_name(head.name + " (earlier)" * is_copied, names))
            # The name alone used to tell, so the confidences must confirm that the detector made it.
            is_detected = bool(_DETECTED_NAME.fullmatch(head.name)) and any(item.confidence for item in items)
            flags = (is_detected, head.name in hidden or is_copied, head.name in of_work and not is_copied)
            key = f"{own[:6]}{rank}"
            self.put(kinds.LAYER, LayerHead(names[-1], head.shape, rank, head.role, *flags), own, key=key)
            for number, piece in pieces_of(items).items():
                self.put(kinds.ITEMS, piece, own, key=f"{key} {number}")
        for name in (each for each in hidden if each not in names):
            self.put(kinds.DISMISSED, True, own, key=name)


def _left_behind(root: Field) -> set[tuple[str, str]]:
    """The hashes and names of layers that were copied when their file changed, and were out of sight from then on.

    They come back if it was only retagged. Of one path, the present file stood first if more than layers were kept
    of it, and else last.
    """
    quiet = replace(root, losses=[])
    queried = quiet["queries"].each(lambda query: query["path"].path())
    by_path: dict[Path, list[tuple[str, tuple[str, ...], bool]]] = defaultdict(list)

    def note(field: Field) -> None:
        path, names = field["path"].path(), field["layers"].each(lambda layer: layer["name"].text())
        has_more = field["listed"].value is not False or path in queried or not _EDITS.isdisjoint(field.value)
        entry = (field["sha256"].hash(), names, has_more)
        by_path[path].append(entry)

    quiet["recordings"].each(note)
    left: set[tuple[str, str]] = set()
    for entries in by_path.values():
        present, its_names, _ = entries[0 if entries[0][2] else -1]
        left |= {(own, name) for own, names, _ in entries if own != present for name in names if name in its_names}
    return left


def _place(field: Field) -> Place:
    return Place(field["sha256"].hash(), *values.read_span(field))


def _work(field: Field) -> KnownWork:
    return KnownWork(
        field["key"].hash(),
        field["places"].each(_place),
        field["standing"].maybe(lambda standing: standing.one_of(get_args(DecisionKind))) or "found",
        field["name"].maybe(Field.text) or "",
        field["former_keys"].each(Field.text),
    )
