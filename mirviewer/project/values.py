"""What records hold, and how each is read from JSON."""

from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, get_args

from mirviewer.annotations.layers import Item, Role, Shape
from mirviewer.common.times import Span
from mirviewer.library.search.hits import Passage
from mirviewer.melody.curve import EditKind, PitchEdit
from mirviewer.project.encoding import measurement
from mirviewer.project.fields import Field
from mirviewer.rhythm.methods import Corrections, SpanCorrection
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM
from mirviewer.score.following.model import Assignment, Correction
from mirviewer.score.motifs.motif import Tone
from mirviewer.score.notes.played import Onset
from mirviewer.works.finding.decisions import DecisionKind


@dataclass(frozen=True)
class LayerHead:
    """All of a layer but its items."""

    name: str
    shape: Shape
    rank: float  # layers are listed by it
    role: Role = ""
    is_detected: bool = False
    is_hidden: bool = False
    is_of_work: bool = False  # it stands in all performances of the recording's work


@dataclass(frozen=True)
class ScoreLink:
    is_linked: bool  # an unlinked score is remembered, so that it is not found beside a recording again
    rank: float = 0.0  # of two scores of the same music, the higher gives the bars


@dataclass(frozen=True)
class WorkDecision:
    standing: DecisionKind = "found"
    name: str = ""
    former_keys: tuple[str, ...] = ()


class Judgement(NamedTuple):
    """Of a hit for a query. Both are spans in the record's subjects."""

    query: Span
    hit: Span
    is_right: bool


class Tick(NamedTuple):
    query: Span
    hit: Span
    colour: int


class JudgedReturn(NamedTuple):
    """Notes that the user calls a return of a motif, or none. They move with the bar that they begin in."""

    bar: str
    bar_start: float
    notes: tuple[Tone, ...]
    is_rejected: bool


@dataclass(frozen=True)
class Query:
    start: float
    end: float
    rank: float  # the latest has the highest
    has_ticks: bool = False  # the user has chosen which hits to compare, if only none


class View(NamedTuple):
    path: Path
    span: Span
    selection: Span | None
    playhead: float
    query: Passage | None  # whose hits are listed


def read_span(field: Field) -> Span:
    start = field["start"].number(0)
    return start, field["end"].number(start)


def read_pair(field: Field) -> Span:
    return field.pair(Field.number)


def read_tuning(field: Field) -> float:
    return field.number(220, 880)


def read_corrections(field: Field) -> Corrections:
    def counting(each: Field) -> dict[str, Any]:
        return {
            "bpm": each["bpm"].maybe(lambda bpm: bpm.number(SLOWEST_BPM, FASTEST_BPM)),
            "beats_per_bar": each["beats_per_bar"].maybe(lambda beats: int(beats.number(1, 32))),
            "subdivision": each["subdivision"].maybe(lambda parts: int(parts.number(1, 8))),
            "downbeat": each["downbeat"].maybe(Field.number),
        }

    def span(each: Field) -> SpanCorrection:
        factor = each["factor"].maybe(lambda factor: factor.number(0.1, 10))
        return SpanCorrection(*read_span(each), factor, **counting(each))

    pairs = field["placed"].each(lambda each: each.each(Field.number))
    placed = tuple((times[0], times[-1]) for times in pairs if times)
    at, spans = field["at"].maybe(Field.number), field["spans"].each(span)
    return Corrections(at=at, spans=spans, placed=placed, **counting(field))


def read_bar_line(field: Field) -> Correction:
    name = field["bar"].text(), int(field["nth"].number(1))
    return Correction(*name, field["time"].number(0), field["offset"].maybe(Field.number))


def read_assignment(field: Field) -> Assignment:
    return Assignment(field["first"].text(), field["last"].text(), *read_span(field), int(field["nth"].number(1)))


def read_onset(field: Field) -> Onset:
    note = field["offset"].number(), int(field["pitch"].number(0, 127)), int(field["staff"].number(0, 1000))
    return Onset(field["bar"].text(), *note, field["time"].number(0))


def read_pitch_edit(field: Field) -> PitchEdit:
    staff = field["staff"].maybe(lambda staff: int(staff.number(0, 1000)))
    band = field["band"].maybe(lambda band: band.pair(lambda hz: hz.number(1, 100_000)))
    return PitchEdit(field["kind"].one_of(get_args(EditKind)), *read_span(field), field["rank"].number(), staff, band)


def read_layer_head(field: Field) -> LayerHead:
    return LayerHead(
        field["name"].maybe(Field.text) or "",
        field["shape"].maybe(lambda shape: shape.one_of(get_args(Shape))) or "regions",  # which may hold points too
        field["rank"].maybe(Field.number) or 0.0,
        field["role"].maybe(lambda role: role.one_of(get_args(Role))) or "",
        *(bool(field[name].maybe(Field.flag)) for name in ("is_detected", "is_hidden", "is_of_work")),
    )


def in_order(items: tuple[Item, ...]) -> tuple[Item, ...]:
    return tuple(sorted(items, key=attrgetter("start")))


def read_items(field: Field) -> tuple[Item, ...]:
    return in_order(field.each(_read_item))


def write_items(items: tuple[Item, ...]) -> list[dict[str, Any]]:
    return list(map(_write_item, items))


def read_score_link(field: Field) -> ScoreLink:
    return ScoreLink(field["is_linked"].flag(), field["rank"].maybe(Field.number) or 0.0)


def read_work(field: Field) -> WorkDecision:
    return WorkDecision(
        field["standing"].maybe(lambda standing: standing.one_of(get_args(DecisionKind))) or "found",
        field["name"].maybe(Field.text) or "",
        field["former_keys"].each(Field.text),
    )


def read_judgement(field: Field) -> Judgement:
    return Judgement(read_pair(field["query"]), read_pair(field["hit"]), field["is_right"].flag())


def read_return(field: Field) -> JudgedReturn:
    def tone(each: Field) -> Tone:
        return Tone(*read_span(each), int(each["pitch"].number(0, 127)), int(each["staff"].number(0, 1000)))

    notes = field["notes"].each(tone)
    return JudgedReturn(field["bar"].text(), field["bar_start"].number(), notes, field["is_rejected"].flag())


def read_tick(field: Field) -> Tick:
    return Tick(read_pair(field["query"]), read_pair(field["hit"]), int(field["colour"].number(0)))


def read_query(field: Field) -> Query:
    return Query(*read_span(field), field["rank"].number(), bool(field["has_ticks"].maybe(Field.flag)))


def read_view(field: Field) -> View:
    def passage(query: Field) -> Passage:
        return Passage(query["path" if query["file"].value is None else "file"].path(), *read_span(query))

    selection, playhead = field["selection"].maybe(read_pair), field["playhead"].maybe(Field.number) or 0.0
    return View(field["path"].path(), read_pair(field["span"]), selection, playhead, field["query"].maybe(passage))


def _read_item(field: Field) -> Item:
    start = field["start"].number()
    end = field["end"].maybe(lambda end: end.number(start))
    return Item(
        start,
        start if end is None else end,
        field["label"].maybe(Field.text) or "",
        field["value"].maybe(Field.measurement),
        field["confidence"].maybe(Field.measurement),
        field["frequencies"].maybe(lambda edges: edges.pair(lambda edge: edge.maybe(Field.measurement))),
        field["level"].maybe(lambda level: int(level.number())),
    )


def _write_item(item: Item) -> dict[str, Any]:
    fields = {
        "start": item.start,
        "end": None if item.end == item.start else item.end,
        "label": item.label or None,
        "value": measurement(item.value),
        "confidence": measurement(item.confidence),
        "frequencies": item.frequencies and tuple(map(measurement, item.frequencies)),
        "level": item.level,
    }
    return {name: value for name, value in fields.items() if value is not None}
