"""The latest queries, and the hits that the user has ticked for comparing."""

import time
from collections.abc import Mapping
from dataclasses import replace

from mirviewer.common.times import Span
from mirviewer.library.recording import Place, Recording
from mirviewer.project.kinds import QUERY, TICK, key_of
from mirviewer.project.project import Project
from mirviewer.project.records import Change
from mirviewer.project.values import Query, Tick

_MOST_REMEMBERED = 30


def queries_in(project: Project) -> list[Place]:
    """The latest first."""
    found = [
        (each, subject) for (subject,) in project.subjects_of(QUERY) for each in project.group(QUERY, subject).values()
    ]
    found.sort(key=lambda pair: -pair[0].rank)
    return [Place(subject, each.start, each.end) for each, subject in found if each.rank]


def remembering(project: Project, source: Recording, span: Span) -> list[Change]:
    """The oldest gives way, with its ticks."""
    known, queries = project.get(QUERY, source, key=key_of(span)), queries_in(project)
    if known:
        return []
    changes = [project.change(QUERY, Query(*span, time.time()), source, key=key_of(span))]
    for each in queries[_MOST_REMEMBERED - 1 :]:
        changes.append(project.change(QUERY, None, each.recording_id, key=key_of((each.start, each.end))))
        changes += _unticking(project, each.recording_id, (each.start, each.end))
    return changes


def ticks_of(project: Project, source: Recording, span: Span) -> dict[Place, int] | None:
    """With their colours' numbers. None if the user has left the choice to the program."""
    query = project.get(QUERY, source, key=key_of(span))
    if not (query and query.has_ticks):
        return None
    return {Place(target, *tick.hit): tick.colour for target, tick in _ticks(project, source.id, span)}


def ticking(
    project: Project, source: Recording, span: Span, hits: Mapping[tuple[Recording, Span], int]
) -> list[Change]:
    """A query that is not remembered, such as the sound of some notes, gets no rank."""
    query = project.get(QUERY, source, key=key_of(span)) or Query(*span, 0)
    changes = [project.change(QUERY, replace(query, has_ticks=True), source, key=key_of(span))]
    changes += _unticking(project, source.id, span)
    for (target, hit), colour in hits.items():
        changes.append(project.change(TICK, Tick(span, hit, colour), source, target, key=key_of(span, hit)))
    return list({change.address: change for change in changes}.values())


def _ticks(project: Project, source: str, span: Span) -> list[tuple[str, Tick]]:
    ticks = (
        (each[-1], tick) for each in project.subjects_of(TICK, source) for tick in project.group(TICK, *each).values()
    )
    return [(target, tick) for target, tick in ticks if key_of(tick.query) == key_of(span)]


def _unticking(project: Project, source: str, span: Span) -> list[Change]:
    ticks = _ticks(project, source, span)
    return [project.change(TICK, None, source, target, key=key_of(span, tick.hit)) for target, tick in ticks]
