"""Which recordings play a work, and on which bars are they compared?"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mirviewer.annotations.form import form_layer, levels_in
from mirviewer.annotations.layers import Layer
from mirviewer.common.progress import Progress
from mirviewer.form.model import main_level
from mirviewer.library.library import Library
from mirviewer.library.recording import Place, Recording
from mirviewer.library.search.hits import Alignment, Hit, SearchResult
from mirviewer.project.answers.bars import bars_of_score, choose_bars
from mirviewer.project.answers.form import said_forms
from mirviewer.project.layers import Layers
from mirviewer.score.bar_map import BarMap
from mirviewer.score.following.model import Following
from mirviewer.score.model import Movement, Score
from mirviewer.works.comparing.aligning import compare_by_reference, compare_by_score
from mirviewer.works.comparing.axis import Section
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.copies import without_copies
from mirviewer.works.comparing.hits import Rendition, compare_hits
from mirviewer.works.comparing.sections import layer_marks, with_sections
from mirviewer.works.finding.grouping import PlayedScore
from mirviewer.works.model import Member, Work


@dataclass(frozen=True)
class ComparisonPlan:
    """All that a comparison depends on."""

    members: tuple[Member, ...]  # the reference first
    score: Score | None
    followed: dict[str, Following]  # these three by the recording's id
    layers: dict[str, tuple[Layer, ...]]
    work_layers: dict[str, tuple[Layer, ...]]
    first_time: bool = False  # without what is played again


@dataclass(frozen=True)
class HitsPlan:
    """The same for a query and some of its hits."""

    hits: tuple[Hit | None, ...]  # None is the query, which comes first
    renditions: tuple[Rendition, ...]  # one for each
    is_played: bool  # the query, as opposed to made from notes

    def hit_of(self, member: Member) -> Hit | None:
        return self.hits[[each.member for each in self.renditions].index(member)]


def played_scores(score: Score, players: Iterable[tuple[Recording, Following]]) -> list[PlayedScore]:
    """Recordings that share no movement are not performances of one work."""
    groups: dict[frozenset[Movement], list[Place]] = {}
    for recording_id, following in {each.id: own for each, own in players}.items():
        movements = frozenset(score.movement_at(run.places[0]) for run in following.runs)
        touched = [each for each in groups if each & movements]
        own = Place(recording_id, float(following.runs[0].times[0]), float(following.runs[-1].times[-1]))
        groups[movements.union(*touched)] = [*(place for each in touched for place in groups.pop(each)), own]
    found = []
    for movements, places in groups.items():
        name = next(iter(movements)).name if len(movements) == 1 else ""
        found.append(PlayedScore(score.path or Path(), ", ".join(filter(None, (score.title, name))), tuple(places)))
    return found


def plan_comparison(
    work: Work,
    reference: Member | None,
    layers: Layers,
    followings_of: Callable[[Recording], Sequence[Following]],
    score: Score | None = None,
    *,
    first_time: bool = False,
) -> ComparisonPlan:
    """Unless a `score` is named, by the one that is played for longest within the members."""
    members = tuple(sorted(work.members, key=lambda member: member != reference))
    recordings, score = [each.recording for each in members], score or _most_played(members, followings_of)
    return ComparisonPlan(
        members,
        score,
        {each.id: own for each in recordings for own in followings_of(each) if own.score is score},
        {each.id: own for each in recordings if (own := layers.shown(each))},
        _marking_layers(layers, recordings),
        first_time,
    )


def plan_hits(
    result: SearchResult,
    source: Recording,
    alignments: Mapping[Hit, Alignment],
    bars_of: Callable[[Recording], BarMap | None],
) -> HitsPlan:
    """`source` is the query's recording."""
    hits = sorted(alignments, key=result.ranks.__getitem__)
    renditions = [Rendition(Member(source, *result.query.span), None if result.notes else bars_of(source))]
    for hit in hits:
        recording, alignment = result.recording_of(hit), alignments[hit]
        renditions.append(Rendition(Member(recording, *hit.span), bars_of(recording), alignment, hit.strength))
    return HitsPlan((None, *hits), tuple(renditions), not result.notes)


def compare(library: Library, plan: ComparisonPlan | HitsPlan, progress: Progress) -> tuple[Comparison, list[Section]]:
    """With the items of the work's layers. Raises `MirviewerError` if there is nothing to compare."""
    if isinstance(plan, HitsPlan):
        comparison = compare_hits(library, plan.renditions, progress, is_played=plan.is_played)
        return without_copies(library, comparison, progress, keeps_first=True), []
    if plan.score:
        comparison = compare_by_score(
            library,
            plan.members,
            plan.score,
            progress,
            plan.followed,
            lambda member, following: bars_of_score(plan.layers.get(member.recording.id, ()), following),
            first_time=plan.first_time,
        )
    else:
        numbered = {key: bars for key, own in plan.layers.items() if (bars := choose_bars(own, ()).map)}
        comparison = compare_by_reference(library, plan.members, progress, numbered, first_time=plan.first_time)
    marks = [
        mark
        for row, member in enumerate(comparison.members)
        for layer in plan.work_layers.get(member.recording.id, ())
        if layer.role not in ("beats", "onsets", "tempo", "notes", "notes in Hz", "pitch")
        for mark in layer_marks(comparison, row, layer)
    ]
    comparison = without_copies(library, comparison, progress, keeps_first=not plan.score)
    return with_sections(comparison, marks), sorted(marks)


def _marking_layers(layers: Layers, recordings: Sequence[Recording]) -> dict[str, tuple[Layer, ...]]:
    """Those of the work. Of its forms only the latest counts, with one level."""
    forms = [said for each in recordings for said in said_forms(layers, each) if said.layer in layers.of_work(each)]
    marking = {each.id: [own for own in layers.of_work(each) if own.role != "form"] for each in recordings}
    if latest := max(forms, key=lambda each: each.rank, default=None):
        parts = tuple(each for each in main_level(levels_in(latest.layer)) if each.is_music)
        marking[latest.source.id].append(form_layer((parts,)))
    return {key: tuple(own) for key, own in marking.items() if own}


def _most_played(members: Sequence[Member], followings_of: Callable[[Recording], Sequence[Following]]) -> Score | None:
    """Some members may lie in a CD image. Two scores of the same music count as that which gives the bars."""
    seconds: dict[Score, float] = {}
    for member in members:
        for following in followings_of(member.recording):
            spans = ((run.times[0], run.times[-1]) for run in following.runs)
            shared = sum(max(0, min(end, member.end) - max(start, member.start)) for start, end in spans)
            if 4 * shared > member.end - member.start:
                seconds[following.score] = seconds.get(following.score, 0) + shared
                if 2 * shared > member.end - member.start:
                    break
    return max(seconds, key=seconds.__getitem__, default=None)
