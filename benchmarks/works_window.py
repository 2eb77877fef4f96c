"""What the Performances layout costs with many long performances, in the working thread's processor time.

Frames are drawn from a made-up comparison. Given a recording and its score, it also times reopening a work in which
that recording stands for every performance, each read from the cache anew.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from benchmarks.common import milliseconds, report
from benchmarks.waiting import wait_until
from mirviewer.audio.info import Tags
from mirviewer.audio.player import Player
from mirviewer.features.catalogue import choose_feature
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.comparer import Compared
from mirviewer.gui.layouts.performances.display import MOST_CURVES, Display
from mirviewer.gui.window import MainWindow
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.score.stored import load_score
from mirviewer.works.comparing.aligning import compare_by_reference, compare_by_score
from mirviewer.works.comparing.axis import LEVELS, Section, WorkAxis
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.statistics import statistics_by, statistics_of_passage
from mirviewer.works.model import Member

_BEATS, _FRAMES = 1200, 40


def made_comparison(count: int) -> Comparison:
    """Ten minutes each at about ♩ = 120, in two schools. Every third leaves out a repeat."""
    random = np.random.default_rng(0)
    shapes = np.sin(np.arange(_BEATS) / np.array([[7], [19]])) / 6
    lengths = np.exp(shapes[np.arange(count) % 2] + random.normal(0, 0.06, (count, _BEATS))) / 2
    lengths *= random.uniform(0.85, 1.15, (count, 1))
    lengths[::3, 200:400] = np.nan
    ends, trust = np.nancumsum(lengths, axis=1) + 0 * lengths, random.uniform(0.13, 1, lengths.shape)
    places = np.arange(_BEATS) - 200 * (np.arange(_BEATS) >= 200)
    sections = (
        Section(0, 200, "bars 1–50"),
        Section(200, 400, "bars 1–50, 2nd time"),
        Section(400, _BEATS, "bars 51–250"),
    )
    bars, beats = tuple(map(str, places // 4 + 1)), tuple((places % 4 + 1).tolist())
    axis = WorkAxis("score", "Sonata", np.ones(_BEATS), bars, beats, 1.0, sections=sections)
    tags = [Tags(performer=f"Pianist{row}", year=str(random.integers(1925, 2025))) for row in range(count)]
    recordings = [
        Recording(Path(f"/{row}.wav"), str(row), 700, 44100, 2, each, 440, None, "") for row, each in enumerate(tags)
    ]
    members, power = tuple(Member(each, 0, 700) for each in recordings), np.exp(random.normal(0, 0.5, lengths.shape))
    return Comparison(axis, members, ("",) * count, ends - lengths, ends, trust, trust, power)


def cost_of(action: Callable[[], object]) -> float:
    began = time.thread_time()
    action()
    QApplication.processEvents()
    return time.thread_time() - began


def frames(window: MainWindow, count: int, picture: Path | None) -> None:
    display, comparison, state = window.app.controller(Display), made_comparison(count), window.app.state
    display.comparer.set_active(False)
    display.comparer.compared = Compared(
        "", comparison, {level: statistics_by(comparison, level) for level in LEVELS}, []
    )
    display.comparer.compared_changed.emit()
    for row in sorted(set(range(min(count, MOST_CURVES))) - set(display.ticked)):
        display.toggle_tick(row)
    state.path = comparison.members[1].recording.path  # there is no file to show
    assert window.panels["Tempo"].isVisible()
    later = window.panels["Who Plays Alike"].later

    def select(step: int) -> None:
        display.select((0, 20 * step + 20))
        later.stop()  # timed by itself

    steps: dict[str, Callable[[int], object]] = {
        "scroll, nearly all in view": lambda step: display.set_view(step, step + 1100),
        "scroll, 30 bars in view": lambda step: display.set_view(step, step + 120),
        "drag a selection": lambda step: display.drag((0, 4 * step + 4)),
        "end it": select,
        "then correlate it": lambda step: later.timeout.emit(),
        "then take its mean tempi": lambda step: statistics_of_passage(comparison, 0, 20 * step + 20),
        "move the playhead": lambda step: state.set_playhead(step),
    }
    for level in ("beat", "bar"):
        display.set_choice("level", level)
        QApplication.processEvents()
        for name, act in steps.items():
            costs = [cost_of(lambda: act(step)) for step in range(_FRAMES)]  # noqa: B023
            report(f"{count} performances by {level}: {name}", milliseconds(costs))
    if picture:
        display.set_view(0, _BEATS)
        window.grab().save(str(picture))


def reopening(library: Library, path: Path, score_path: Path, count: int) -> None:
    recording, score = library.analyse(path, choose_feature()).recording, load_score(library, score_path)
    members = [Member(recording, row / 1000, recording.duration) for row in range(count)]
    ways: dict[str, Callable[[], Comparison]] = {
        "with the score": lambda: compare_by_score(library, members, score),
        "without": lambda: compare_by_reference(library, members),
    }
    for name, compare in ways.items():
        compare()
        began = time.thread_time()
        comparison = compare()
        for level in LEVELS:
            statistics_by(comparison, level)
        title = f"Reopen {count} of {recording.duration / 60:.1f} min, {len(comparison.axis)} steps, {name}"
        report(title, f"{1000 * (time.thread_time() - began):.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--performances", type=int, default=50)
    parser.add_argument("--reopen", type=absolute, nargs=2, metavar=("RECORDING", "SCORE"))
    parser.add_argument("--picture", type=Path, help="save the window here")
    options = parser.parse_args()
    application = QApplication([])
    application.setStyle("Fusion")
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow.over(AppContext(Home.at(Path(folder)), Player()))
        window.resize(1366, 740)
        window.show()
        window.app.state.show(Path(folder) / "none.wav")  # or the window would only welcome the user
        wait_until(lambda: not (window.app.busy or window.docks.busy))
        window.docks.switch_to("Performances")
        wait_until(lambda: not (window.app.busy or window.docks.busy))
        frames(window, options.performances, options.picture)
        if options.reopen:
            reopening(window.app.library, options.reopen[0], options.reopen[1], options.performances)
        window.close_unasked()


if __name__ == "__main__":
    main()
