"""Erasing a stretch of a pitch curve, moving it by an octave, or having it sought again."""

import uuid
from dataclasses import replace

from mirviewer.common.times import Span
from mirviewer.library.recording import Recording
from mirviewer.melody.curve import EditKind, PitchEdit
from mirviewer.project.kinds import PITCH_EDIT
from mirviewer.project.project import Project
from mirviewer.project.records import Change


def edits_of(project: Project, recording: Recording, staff: int | None) -> tuple[PitchEdit, ...]:
    return tuple(each for each in project.group(PITCH_EDIT, recording).values() if each.staff == staff)


def editing(
    project: Project,
    recording: Recording,
    staff: int | None,
    kind: EditKind | None,
    span: Span,
    band: tuple[float, float] | None = None,
) -> list[Change]:
    """Without a `kind`, the stretch is given back to the program."""
    said, (start, end) = project.group(PITCH_EDIT, recording), span
    if kind:
        rank = 1 + max((each.rank for each in said.values()), default=0)
        return [_adding(project, recording, PitchEdit(kind, start, end, rank, staff, band))]
    changes = []
    for key, edit in said.items():
        if edit.staff == staff and edit.start < end and edit.end > start:
            changes.append(project.change(PITCH_EDIT, None, recording, key=key))
            rests = (replace(edit, end=start), replace(edit, start=end))
            changes += [_adding(project, recording, each) for each in rests if each.end > each.start]
    return changes


def _adding(project: Project, recording: Recording, edit: PitchEdit) -> Change:
    return project.change(PITCH_EDIT, edit, recording, key=uuid.uuid4().hex[:8])
