"""The rows of the list of recordings when it is grouped by work."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from mirviewer.gui.recordings.entries import ListedRecording
from mirviewer.works.model import Member, Work


@dataclass(eq=False, slots=True)
class Heading:
    work: Work | None  # None above the recordings that are in none
    count: int

    @property
    def title(self) -> str:
        return self.work.name if self.work else "Other recordings"


@dataclass(eq=False, slots=True)
class PerformanceRow:
    entry: ListedRecording
    work: Work
    member: Member

    @property
    def is_part(self) -> bool:
        return self.member.end - self.member.start < self.member.recording.duration - 1


Row: TypeAlias = ListedRecording | Heading | PerformanceRow


def entry_of(row: Row) -> ListedRecording | None:
    return row if isinstance(row, ListedRecording) else row.entry if isinstance(row, PerformanceRow) else None


def grouped_rows(entries: Sequence[ListedRecording], works: Sequence[Work]) -> list[Row]:
    """Within a work, the recordings keep their order."""
    numbers = {entry.path: number for number, entry in enumerate(entries)}
    rows: list[Row] = []
    placed: set[int] = set()
    for work in works:
        listed = [(number, each) for each in work.members if (number := numbers.get(each.recording.path)) is not None]
        listed.sort(key=lambda pair: (pair[0], pair[1].start))
        if listed:
            rows.append(Heading(work, len(work.members)))
            rows += [PerformanceRow(entries[number], work, member) for number, member in listed]
            placed.update(number for number, _ in listed)
    others = [entry for number, entry in enumerate(entries) if number not in placed]
    return [*rows, Heading(None, len(others)), *others] if rows and others else rows or list(others)


def chosen_members(rows: Sequence[Row]) -> list[tuple[Work | None, Member]]:
    """A heading stands for all of its work."""
    chosen: list[tuple[Work | None, Member]] = []
    for row in rows:
        if isinstance(row, PerformanceRow):
            chosen.append((row.work, row.member))
        elif isinstance(row, Heading):
            chosen += [(row.work, each) for each in row.work.members] if row.work else []
        elif row.recording:
            chosen.append((None, Member(row.recording, 0.0, row.recording.duration)))
    return chosen
