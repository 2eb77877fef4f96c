"""The columns of the table of recordings: what each shows, and what it sorts by."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from mirviewer.common.errors import printable
from mirviewer.common.times import format_time
from mirviewer.gui.recordings.details import CollectionDetails
from mirviewer.gui.recordings.entries import ListedRecording
from mirviewer.library.importing.scan import natural_order
from mirviewer.similar.labels import KINDS, label_order
from mirviewer.similar.rhythm_summary import RhythmSummary


@dataclass(frozen=True)
class TableColumn:
    title: str
    hint: str
    letters: int
    value: Callable[[CollectionDetails, ListedRecording], Any]  # None if there is none
    text: Callable[[Any], str] = str
    order: Callable[[Any], Any] = lambda value: value
    is_number: bool = False
    is_short: bool = False  # and so centred
    is_measured: bool = False
    label_kind: str = ""
    name_field: str = ""


def measures_of(work: CollectionDetails, entry: ListedRecording) -> RhythmSummary | None:
    return work.measured.results.get(entry.recording.id) if entry.recording else None


def _measured(title: str, hint: str, letters: int, field: str, text: Callable[[Any], str] = str) -> TableColumn:
    def value(work: CollectionDetails, entry: ListedRecording) -> Any:
        found = getattr(measures_of(work, entry), field, None)
        return None if found == "" else found

    is_number = field in ("bpm", "intensity", "catchiness")
    return TableColumn(title, hint, letters, value, text, is_number=is_number, is_short=not letters, is_measured=True)


def _labelled(kind: str, letters: int) -> TableColumn:
    def value(work: CollectionDetails, entry: ListedRecording) -> str | None:
        key = entry.recording.id if entry.recording else ""
        return work.labelling.labels[kind].get(key) or work.labelling.suggestions[kind].get(key)

    title = f"My {KINDS[kind].split()[0].lower()}"
    hint = "Your label; double-click to change it. Grey with a question mark: only a suggestion"
    return TableColumn(
        title, hint, letters, value, order=partial(label_order, kind), is_short=not letters, label_kind=kind
    )


def _title(work: CollectionDetails, entry: ListedRecording) -> str:
    return work.state.names.distinct(entry.path, entry.recording)


def _named(field: str, letters: int) -> TableColumn:
    def value(work: CollectionDetails, entry: ListedRecording) -> str | None:
        return getattr(work.state.names.tags(entry.recording), field) or None

    hint = "From the tags; double-click to change it"
    return TableColumn(field.capitalize(), hint, letters, value, order=natural_order, name_field=field)


COLUMNS = (
    TableColumn("Title", "", 26, _title, order=natural_order),
    TableColumn(
        "Length", "", 0, lambda work, entry: entry.recording and entry.recording.duration, format_time, is_number=True
    ),
    _measured("Tempo", "In beats per minute", 0, "bpm", "{:.0f}".format),
    _measured("Meter", "Beats per bar", 0, "beats_per_bar", "in {}".format),
    _labelled("dance", 16),
    _measured("Intensity", "How far sharp, regular attacks dominate the sound", 0, "intensity", "{:.2f}".format),
    _measured("Catchiness", "How plain and repetitive the drum pattern is", 0, "catchiness", "{:.2f}".format),
    _measured("Drums", "Whether drums were heard", 0, "has_drums", lambda found: "yes" if found else "no"),
    _measured("Genre", "By rules, from the drum pattern", 12, "genre"),
    _measured("Traits", "Ways of playing found in the drum pattern", 28, "traits"),
    _labelled("meter", 0),
    _labelled("speed", 12),
    _labelled("tempo", 0),
    *(_named(field, 20) for field in ("composer", "performer", "conductor")),
    _named("year", 0),
    TableColumn("Folder", "", 26, lambda work, entry: printable(entry.path.parent.name), order=natural_order),
)
