"""The returns of a motif, as CSV."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import printable
from mirviewer.common.tables import as_csv, as_text_cell
from mirviewer.score.motifs.returns import Return

_OF_RETURN = ("rank", "score", "title", "bar", "beat", "part", "staff", "start_quarters", "end_quarters", "shift")
_OF_LIKENESS = ("form", "note_values", "likeness", "difference", "doubtful", "corrected")
_OF_SOUND = ("file", "pass", "time", "end", "time_doubtful")


def write_return_table(path: Path, returns: Sequence[Return]) -> None:
    """A row for each time that a recording plays a return, or one if none does. Rejected ones are left out."""
    kept = (each for each in returns if not each.is_rejected)
    rows = (row for rank, each in enumerate(kept, 1) for row in _rows(rank, each))
    with exported_file(path) as file:
        file.write(as_csv((*_OF_RETURN, *_OF_LIKENESS, *_OF_SOUND), rows))


def _rows(rank: int, found: Return) -> Iterator[list[object]]:
    score, title, bar, part = map(as_text_cell, (printable(found.score), found.title, found.bar, found.part))
    row: list[object] = [rank, score, title, bar, f"{found.beat:g}", part, found.staff]
    row += [found.start_quarters, found.end_quarters, found.shift, found.form, f"{found.note_values:.3g}"]
    row += [found.likeness, found.difference, found.is_doubtful, found.is_corrected]
    for file, start, end, pass_number, is_doubtful in found.heard:
        yield [*row, as_text_cell(printable(file)), pass_number, f"{start:.3f}", f"{end:.3f}", is_doubtful]
    if not found.heard:
        yield [*row, *[None] * len(_OF_SOUND)]
