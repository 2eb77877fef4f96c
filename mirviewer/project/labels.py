"""The user's labels, and apart from them the labels that were suggested."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from mirviewer.library.recording import Recording
from mirviewer.project.kinds import LABEL, SUGGESTION
from mirviewer.project.project import Project
from mirviewer.project.records import Change, Kind
from mirviewer.similar.labels import KINDS, Labels


@dataclass(frozen=True)
class Label:
    recording: Recording
    kind: str
    value: str | None  # as `parse_label` gives it; None takes the label away


def labels_in(project: Project, which: Kind[str] = LABEL) -> Labels:
    labels: Labels = {kind: {} for kind in KINDS}
    for (subject,) in project.subjects_of(which):
        for kind, value in project.group(which, subject).items():
            labels.setdefault(kind, {})[subject] = value
    return labels


def labelling(project: Project, labels: Iterable[Label]) -> list[Change]:
    """Only those that make a difference. A name in another letter case joins the one already in use."""
    wanted, changes = {(each.kind, each.recording.id): each for each in labels}, []
    spellings = {
        (kind, value.casefold()): value
        for kind, given in (labels_in(project).items() if wanted else ())
        for subject, value in given.items()
        if (kind, subject) not in wanted
    }
    for label in wanted.values():
        value = spellings.setdefault((label.kind, label.value.casefold()), label.value) if label.value else ""
        changes.append(project.change(LABEL, value, label.recording, key=label.kind))
    return [each for each in changes if each.before != each.after]


def suggest(project: Project, kind: str, values: Mapping[str, str]) -> None:
    """By id, in place of all earlier suggestions of this kind."""
    wanted = dict.fromkeys(labels_in(project, SUGGESTION)[kind], "") | dict(values)
    project.apply([project.change(SUGGESTION, value, subject, key=kind) for subject, value in wanted.items()])
