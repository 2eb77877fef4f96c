"""Moving a bar line of a followed score, or an end of a fermata or pause."""

from mirviewer.library.recording import Recording
from mirviewer.project.kinds import BAR_LINE
from mirviewer.project.layers import Layers
from mirviewer.project.project import Project
from mirviewer.project.records import Change
from mirviewer.project.scores import bar_line_key
from mirviewer.project.work_layers import moving_marks
from mirviewer.score.following.model import BarLine, Correction, Following

_LEAST_SHARE = 0.2  # of its length, which a bar keeps however far its line is dragged


def neighbours(following: Following, line: BarLine) -> tuple[BarLine | None, BarLine | None]:
    lines = [None, *following.handles, None]
    return lines[lines.index(line) - 1], lines[lines.index(line) + 1]


def dragged(following: Following, line: BarLine, time: float, duration: float) -> tuple[float, BarLine | None]:
    """As near to `time` as it can come, and the bar line that is in its way."""
    before, after = neighbours(following, line)
    earliest = before.time + _LEAST_SHARE * (line.time - before.time) if before else 0.0
    latest = after.time - _LEAST_SHARE * (after.time - line.time) if after else duration
    return round(min(max(time, earliest), latest), 3), before if time < earliest else after if time > latest else None


def moving(
    project: Project, layers: Layers, recording: Recording, following: Following, line: BarLine, time: float
) -> list[Change]:
    """The passages that are marked on it come along."""
    return [*setting(project, recording, following, line, time), *moving_marks(layers, recording, line.time, time)]


def setting(
    project: Project, recording: Recording, following: Following, line: BarLine, time: float | None
) -> list[Change]:
    """In place of all that was said of that line. None gives it back to the program."""
    values: dict[str, Correction | None] = dict.fromkeys(map(bar_line_key, following.corrections_of(line)))
    values[bar_line_key(line.at(line.time))] = None if time is None else line.at(time)
    return [project.change(BAR_LINE, value, recording, following.score, key=key) for key, value in values.items()]
