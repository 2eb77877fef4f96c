"""How quickly the real window answers. Needs a 1920×1080 screen (Xvfb will do), xdotool and PulseAudio.

Everything starts from an empty library, so the kernel is compiled during the run, as on a user's first day.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.common import milliseconds, report, seconds_for
from benchmarks.null_sink import DEVICE, RATE, Recorder, null_sink
from benchmarks.waiting import pause, wait_until
from mirviewer.gui.application import start_window
from mirviewer.library.home import Home, keep_compiled_code_in

_TONE_HZ = 440


class Run:
    def __init__(self, recorder: Recorder) -> None:
        self.recorder = recorder
        self.application = QApplication([])
        self.longest_stall = 0.0
        self._last_beat = time.monotonic()
        self._heart = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._heart.timeout.connect(self._beat)
        self._heart.start()
        self.window = start_window(self.application)
        self.window.setGeometry(0, 0, 1920, 1080)
        self.app, self.state = self.window.app, self.window.app.state
        self.app.transport.choose_device(DEVICE)
        self.state.noticed.connect(print)

    def _beat(self) -> None:
        self.longest_stall = max(self.longest_stall, time.monotonic() - self._last_beat)
        self._last_beat = time.monotonic()

    def report_stall(self, during: str) -> None:
        report(f"longest stall of the GUI thread, {during}", f"{1000 * self.longest_stall:.0f} ms")
        self.longest_stall = 0

    def settle(self) -> None:
        wait_until(lambda: not (self.app.busy or self.window.docks.busy))

    def open(self, path: Path, name: str) -> None:
        began, viewer = time.monotonic(), self.app.viewer
        self.app.opener.open([path])
        wait_until(lambda: self.state.path == path and viewer.pictures.overview)
        first = time.monotonic() - began
        wait_until(self.is_view_complete)
        report(f"{name}: first picture, the part in view", f"{first:.2f} s, {time.monotonic() - began:.2f} s")
        if viewer.pictures.preview:
            self.state.scroll(0.8 * self.state.duration)
            seconds = seconds_for(partial(wait_until, self.is_view_complete))
            report(f"{name}: the part in view after a jump ahead", f"{seconds:.2f} s")
        wait_until(lambda: viewer.pictures.feature and viewer.pictures.tempogram)
        report(f"{name}: all of every panel", f"{time.monotonic() - began:.2f} s")
        self.settle()

    def is_view_complete(self) -> bool:
        pictures, (start, end) = self.app.viewer.pictures, self.state.view
        feature = pictures.shown_feature
        shown = (
            pictures.sharpest_spectrogram((start, end)),
            feature.picture if feature else None,
            pictures.shown_tempogram,
        )
        return all(each and each.start <= start and each.end >= end - 0.5 for each in shown)

    def visit_layouts(self, name: str) -> None:
        for layout in [*self.window.docks.layouts][::-1]:
            self.window.docks.ask_for(layout)
            self.settle()
            self.report_stall(f"entering {layout}")
            self.frames(f"{name}, {layout}")
            self.report_stall(f"scrolling in {layout}")

    def frames(self, name: str) -> None:
        """A step and everything it causes, painting included, with the background work that it sets off."""

        def frame(step: Callable[[], None]) -> float:
            seconds = seconds_for(step) + sum(seconds_for(self.application.processEvents) for _ in range(3))
            pause(0.016)
            return seconds

        state, middle = self.state, self.state.duration / 2
        zooms = [frame(partial(state.zoom, factor, middle)) for factor in [0.9] * 60 + [1 / 0.9] * 60]
        state.set_view(middle, middle + 30)
        scrolls = [frame(partial(state.scroll, 0.6)) for _ in range(120)]
        report(f"{name}: frame while zooming", milliseconds(zooms))
        report(f"{name}: frame while scrolling", milliseconds(scrolls))

    def click_hits(self, name: str) -> None:
        self.settle()
        hits, delays = self.window.panels["Hits"].list, []
        for row in [*range(1, min(hits.model().rowCount(), 9))] * 2:
            hits.scrollTo(hits.model().index(row, 0))
            place = hits.visualRect(hits.model().index(row, 0)).center()
            clicked = time.monotonic()
            QTest.mouseClick(hits.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(place))
            pause(0.6)
            delays.append((self.recorder.first_sound_after(clicked) or np.inf) - clicked)
            self.app.transport.pause()
            pause(0.4)
        report(f"{name}: from click to sound", milliseconds(delays))

    def drop_outs(self, tone: Path, folder: Path) -> None:
        """A pure tone plays while a folder is imported and searched; any break shows as a kink in it."""
        self.app.opener.open([tone])
        wait_until(lambda: self.state.path == tone)
        self.app.transport.play()
        pause(0.5)
        began = time.monotonic()
        self.app.opener.open([tone, folder])
        while self.app.importer.busy or time.monotonic() < began + 10:
            self.state.select((0, 20))
            self.app.searcher.find_selection()
            self.state.zoom(0.9, 0)
            pause(0.4)
        heard = self.recorder.since(began)[:, 0]
        self.app.transport.pause()
        kinks = np.abs(heard[2:] - 2 * np.cos(2 * np.pi * _TONE_HZ / RATE) * heard[1:-1] + heard[:-2]) > 2e-3
        breaks = len(set(np.flatnonzero(kinks) // (RATE // 10))) if heard.std() > 0.1 else "no sound, so nothing but"
        report("drop-outs during import and search", f"{breaks} breaks in {len(heard) / RATE:.0f} s")


def measure_start() -> None:
    def start() -> float:
        began = time.monotonic()
        with subprocess.Popen([sys.executable, "-m", "mirviewer"]) as program:
            search = ["xdotool", "search", "--onlyvisible", "--pid", str(program.pid)]
            while subprocess.run(search, capture_output=True, check=False).returncode and program.poll() is None:
                time.sleep(0.02)
            seconds = time.monotonic() - began
            program.kill()
        return seconds

    def furnish() -> float:
        code = "from mirviewer.gui.application import *; start_window(QApplication()); os._exit(0)"
        return seconds_for(partial(subprocess.run, [sys.executable, "-c", code], check=True))

    report("from the command to the window", milliseconds([start() for _ in range(5)]))
    report("from the command to its menus", milliseconds([furnish() for _ in range(5)]))


def peak_megabytes(module: str, *words: str | Path) -> float:
    """Of the program by itself, with a new library. Kernels that an earlier call has compiled are kept."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"MIRVIEWER_HOME": home, "NUMBA_CACHE_DIR": os.environ["MIRVIEWER_HOME"] + "/warm"}
        Path(home, "settings.ini").write_text(_maximised())
        warm_up = "from mirviewer.library.search.passages import warm_up; warm_up()"
        subprocess.run([sys.executable, "-c", warm_up], env=environment, check=True)
        with subprocess.Popen([sys.executable, "-m", module, *words], env=environment) as program:
            return os.wait4(program.pid, 0)[2].ru_maxrss / 1024


def _maximised() -> str:
    """Settings with the geometry of a window that fills the screen."""
    code = "from PySide6.QtWidgets import *; a = QApplication(); w = QWidget(); w.setGeometry(0, 0, 1920, 1080)"
    state = subprocess.check_output([sys.executable, "-c", f"{code}; print(w.saveGeometry().toBase64().toStdString())"])
    return f'[window]\ngeometry="\\"{state.decode().strip()}\\""\n'


def made_recording(path: Path, minutes: float) -> Path:
    """By another process, so that the memory it takes is not counted."""
    if not path.exists():
        code = f"from benchmarks.long_audio import *; write_long_recording(Path({str(path)!r}), {minutes})"
        subprocess.run([sys.executable, "-c", code], check=True)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a collection in which the first recording's passages recur")
    parser.add_argument("--format", default="mp3", choices=["mp3", "flac", "ogg", "wav"], help="of the long recordings")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the long recordings for the next run")
    parser.add_argument("--study", type=Path, nargs="+", help="recordings and a score with which to visit all layouts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, null_sink() as recorder:
        os.environ["MIRVIEWER_HOME"] = scratch
        keep_compiled_code_in(Home.default())
        short = made_recording(Path(options.keep or scratch, f"5-minutes.{options.format}").resolve(), 5)
        long = made_recording(Path(options.keep or scratch, f"3-hours.{options.format}").resolve(), 180)
        tone = Path(scratch, "tone.wav").resolve()
        soundfile.write(tone, 0.5 * np.sin(2 * np.pi * _TONE_HZ * np.arange(120 * RATE) / RATE), RATE)
        measure_start()
        nine = made_recording(Path(options.keep or scratch, f"9-minutes.{options.format}").resolve(), 9)
        search = ("--query", "20-40")
        for name, path, words in (
            ("9 minutes", nine, ()),
            ("9 minutes, searched", nine, search),
            ("3 hours, searched", long, search),
        ):
            megabytes = peak_megabytes("mirviewer", path, *words, "--screenshot", Path(scratch, "window.png"))
            report(f"{name}: peak memory", f"{megabytes:.0f} MB")
        for when in ("while kernels are compiled", "afterwards") if options.study else ():
            megabytes = peak_megabytes("benchmarks.layout_tour", *options.study)
            report(f"all layouts visited, {when}: peak memory", f"{megabytes:.0f} MB")

        run = Run(recorder)
        run.settle()
        run.report_stall("start")
        run.open(short, "5 minutes")
        run.drop_outs(tone, options.folder)
        run.report_stall("first import")
        run.state.show(list(run.app.importer.entries)[2])
        run.app.search_for((20, 40))
        run.click_hits("collection")
        run.state.show(short)
        run.settle()
        run.report_stall("searching and listening")
        run.visit_layouts("5 minutes")

        run.open(long, "3 hours")
        run.frames("3 hours")
        run.state.set_view(9000, 9002)
        report("3 hours: sharp picture of 2 s", f"{seconds_for(run.settle):.2f} s")
        run.app.search_for((9000, 9020))
        run.click_hits("3 hours")
        run.report_stall("3 hours")
        report("peak memory of the whole run", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
        run.window.close_unasked()


if __name__ == "__main__":
    main()
