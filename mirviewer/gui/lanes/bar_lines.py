"""The bar lines of the shown recording's scores, and moving one of them."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.common.times import format_time
from mirviewer.gui.context import AppContext
from mirviewer.project.bar_lines import dragged, moving
from mirviewer.score.following.model import BarLine, Following


def corrected_times(app: AppContext) -> Doubles:
    """The shown bar lines that the user has moved, in order."""
    return np.array(sorted(app.bars.shown.corrected) if app.bars.shown and app.bars.is_from_score else [])


@dataclass
class HeldLine:
    """From the press to the release; the alignment changes only then."""

    following: Following
    line: BarLine
    time: float
    obstacle: str = ""

    def move(self, time: float, duration: float) -> None:
        self.time, neighbour = dragged(self.following, self.line, time, duration)
        self.obstacle = f"It cannot pass bar {neighbour.bar}: move that bar line first." if neighbour else ""

    def describe(self) -> str:
        shift = f"{self.time - self.line.time:+.2f} s".replace("-", "−")
        return f"Bar {self.line.bar} begins at {format_time(self.time, 2)}   {shift}   {self.obstacle}".strip()

    def drop(self, app: AppContext) -> None:
        """A key may have changed the recording meanwhile."""
        recording = app.state.recording
        if recording and app.scores.following(self.following.score.path, recording) and self.time != self.line.time:
            changes = moving(app.project, app.layers, recording, self.following, self.line, self.time)
            app.editor.do("Move the Bar Line", changes)
            if self.obstacle:
                app.state.reported.emit(f"Bar {self.line.bar} now begins as far that way as it can. {self.obstacle}")


def line_near(app: AppContext, time: float, reach: float) -> HeldLine | None:
    """None where the lines are too close to be told apart, and would leave no room to take hold of the ruler."""
    for following in app.scores.followings_of(app.state.recording) if app.bars.is_from_score else ():
        near = [line for line in following.bar_lines if abs(line.time - time) <= 1.5 * reach]
        if len(near) == 1 and abs(near[0].time - time) <= reach:
            return HeldLine(following, near[0], near[0].time)
    return None
