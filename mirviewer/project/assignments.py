"""Saying which stretch of sound some bars of a score belong to."""

from mirviewer.common.times import Span
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import ASSIGNMENT, BAR_LINE, key_of
from mirviewer.project.project import Project
from mirviewer.project.records import Change
from mirviewer.project.scores import linked_scores, linking
from mirviewer.score.following.assignments import assignment_of
from mirviewer.score.model import Score

_LEAST_MEASURE_SECONDS = 0.25


def assigning(project: Project, recording: Recording, score: Score, measures: range | None, span: Span) -> list[Change]:
    """In place of what was said of that sound before; None says nothing. Raises `ValueError` with advice."""
    start, end = span[0], min(span[1], recording.duration)
    if not 0 <= start < end:
        raise ValueError("The passage must start within the recording, and end later")
    changes = [
        project.change(ASSIGNMENT, None, recording, score, key=key)
        for key, each in project.group(ASSIGNMENT, recording, score).items()
        if each.start < end and each.end > start
    ]
    if measures is None:
        return changes
    if end - start < _LEAST_MEASURE_SECONDS * (len(measures) + 1):
        raise ValueError("The passage is too short for so many bars")
    own = assignment_of(score, measures, start, end)
    bars, key = {score.measures[each].bar for each in measures}, key_of((start, end))
    changes = [each for each in changes if each.address.key != key]
    # Bar lines that were moved there would pull other bars into the passage.
    changes += [
        project.change(BAR_LINE, None, recording, score, key=key)
        for key, line in project.group(BAR_LINE, recording, score).items()
        if start < line.time < end and line.bar not in bars
    ]
    changes.append(project.change(ASSIGNMENT, own, recording, score, key=key))
    return changes if score.id in linked_scores(project) else [*changes, linking(project, score)]
