"""The bar lines of the shown recording's scores, and moving one of them."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.common.times import format_time
from mirviewer.gui.bars.marks import move_marks
from mirviewer.gui.context import AppContext
from mirviewer.score.following import BarLine, Correction, Following

_LEAST_SHARE = 0.2  # of its length, which a bar keeps however far its line is dragged


def corrected_times(app: AppContext) -> Doubles:
    """Sorted."""
    recording = app.state.recording
    if not (recording and app.bars.is_from_score):
        return np.zeros(0)
    times = [
        pin.time
        for each in app.scores.followings_of(recording)
        if each.score.path and (corrections := app.scores.links.corrections(each.score.path, recording.fingerprint))
        for pin in each.pins(corrections)
    ]
    return np.sort(times)


@dataclass
class HeldLine:
    """From the press to the release; the alignment changes only then."""

    following: Following
    line: BarLine
    time: float
    obstacle: str = ""

    def move(self, time: float, duration: float) -> None:
        lines, own = self.following.bar_lines, self.line.time
        place = lines.index(self.line)
        before, after = lines[place - 1] if place else None, lines[place + 1] if place + 1 < len(lines) else None
        earliest = before.time + _LEAST_SHARE * (own - before.time) if before else 0.0
        latest = after.time - _LEAST_SHARE * (after.time - own) if after else duration
        neighbour = before if time < earliest else after if time > latest else None
        self.time = round(min(max(time, earliest), latest), 3)
        self.obstacle = f"It cannot pass bar {neighbour.bar}: move that bar line first." if neighbour else ""

    def describe(self) -> str:
        shift = f"{self.time - self.line.time:+.2f} s".replace("-", "−")
        return f"Bar {self.line.bar} begins at {format_time(self.time, 2)}   {shift}   {self.obstacle}".strip()

    def drop(self, app: AppContext) -> None:
        """A key may have changed the recording meanwhile."""
        recording = app.state.recording
        if recording and app.scores.following(self.following.score.path, recording) and self.time != self.line.time:
            with app.state.history.as_one_step("Move the Bar Line"):
                app.scores.correct(self.following, recording, Correction(self.line.bar, self.line.nth, self.time))
                move_marks(app.annotator.store, self.line.time, self.time)
            if self.obstacle:
                app.state.reported.emit(f"Bar {self.line.bar} now begins as far that way as it can. {self.obstacle}")


def line_near(app: AppContext, time: float, reach: float) -> HeldLine | None:
    """None where the lines are too close to be told apart, and would leave no room to take hold of the ruler."""
    for following in app.scores.followings_of(app.state.recording) if app.bars.is_from_score else ():
        near = [line for line in following.bar_lines if abs(line.time - time) <= 1.5 * reach]
        if len(near) == 1 and abs(near[0].time - time) <= reach:
            return HeldLine(following, near[0], near[0].time)
    return None
