"""A small home for `faults`: how it is made, the work that is killed in it, and what a user would then find.

Each function here is meant to run in a process of its own.
"""

import hashlib
import io
import json
import sqlite3
from collections.abc import Callable
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import soundfile

from mirviewer.annotations.editing import relabelled
from mirviewer.annotations.layers import Item, Layer
from mirviewer.cli.main import main
from mirviewer.gui.base.preferences import Preferences
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.repair.settings_files import back_up_settings, check_settings
from mirviewer.project.judgements import judging
from mirviewer.project.kinds import NAME, TUNING
from mirviewer.project.labels import Label, labelling
from mirviewer.project.study import Study

_STEPS = 40  # of editing and of annotating
_RATE, _CHORDS, _RECORDINGS, _OLD_MARKS, _ITEMS = 11025, 32, 5, 300, 300
_WORK_TABLES = ("collection", "collection_folders", "records")
# With a trained codebook, the hits by chance depend on the order of the import, so only the true ones are asked for.
_WAYS = ("--top 5", "--top 5 --feature cens", "--top 2 --method index --codebook trained")

Findings = dict[str, str]


def audio_folder() -> Path:
    return Home.default().data.parent / "audio"


def build() -> None:
    audio_folder().mkdir()
    for number in range(_RECORDINGS):
        soundfile.write(audio_folder() / f"{number}.wav", _triads(piece=number % 3, shift=number), _RATE)
    run_commands()
    home = Home.default()
    with Study(print, _ignore) as study:
        project, recordings = study.project, _recordings(study.library)
        study.library.collection.add([each.path for each in recordings], [audio_folder()])
        study.library.storage.set_limit(10**9)
        project.apply([project.change(TUNING, 415.0, "gone")])
        project.apply(project.change(NAME, "Someone", each, key="performer") for each in recordings)
        project.apply(labelling(project, (Label(each, "dance", "Waltz") for each in recordings)))
        for number in range(_OLD_MARKS):
            project.apply(judging(project, recordings[0], (number, number + 1), recordings[2], (0, 9), True))
        items = tuple(Item(number / 20, number / 20) for number in range(_ITEMS))
        study.correct(study.layers.adding(recordings[0], [Layer("Beats", "points", items)]))
    preferences = Preferences(home.data / "settings.ini")
    for key, value in (("search/transpose", False), ("search/feature", "cens"), ("features/cens", {"window": 41})):
        preferences.set(key, value)
    preferences.save()


def import_all() -> str:
    return _command("index", str(audio_folder()))


def search_all() -> str:
    query = ["match", str(audio_folder() / "0.wav"), "--start", "2", "--end", "13", "--in", str(audio_folder())]
    return "".join(_command(*query, *way.split()) for way in _WAYS)


def drop_what_searches_store() -> None:
    with Library(Home.default(), print) as library:
        library.index.evict(-1)
    for path in Home.default().cache.glob("search-v1/*/*"):
        if "codebook" in path.name or "trained" in path.name:
            path.unlink()


def as_if_closed() -> None:
    back_up_settings(Home.default())


def run_commands() -> str:
    return import_all() + search_all() + _command("similar", str(audio_folder() / "0.wav"), "--in", str(audio_folder()))


def edit(done: Callable[[int], None]) -> None:
    """A step is one transaction. The library is closed after every fourth, which renews its backup."""
    for first in range(1, _STEPS + 1, 4):
        with Study(print, _ignore) as study:
            project, recordings = study.project, _recordings(study.library)
            for step in range(first, first + 4):
                changes = [project.change(NAME, f"Opus {step}", each, key="work") for each in recordings]
                if step % 3 == 0:
                    changes = judging(project, recordings[1], (step, step + 1), recordings[2], (0, 9), False)
                elif step % 3 == 1:
                    changes = labelling(project, (Label(each, "dance", f"Dance {step}") for each in recordings))
                study.correct(changes)
                done(step)


def annotate(done: Callable[[int], None]) -> None:
    """A step changes every piece of a layer."""
    with Study(print, _ignore) as study:
        recording = _recordings(study.library)[0]
        for step in range(1, _STEPS + 1):
            (own,) = study.layers.of(recording)
            layer = relabelled(own.layer, range(_ITEMS), (f"Step {step}, point {row}" for row in range(_ITEMS))).layer
            study.correct(study.layers.rewriting(recording, own, layer))
            done(step)


def findings() -> tuple[Findings, str]:
    """What the window would read at its start and what the commands answer, with all that was said on the way."""
    home, said = Home.default(), io.StringIO()
    print(check_settings(home), file=said)
    with Study(lambda message: print(message, file=said), _ignore) as study:
        study.project.collection.snapshot()  # reads every value
        found = {"storage.json": str(study.library.storage.limit_bytes), "library": stored_work()}
    found["settings.ini"] = json.dumps(Preferences(home.data / "settings.ini").portable(), sort_keys=True)
    with redirect_stderr(said):
        found["the commands' output"] = run_commands()
    messages = (line for line in said.getvalue().splitlines() if "with your corrections" not in line)
    return found, " ".join(" ".join(messages).split())


def stored_work() -> str:
    with closing(sqlite3.connect(Home.default().data / "library.sqlite")) as connection:
        return _digest([connection.execute(f"SELECT * FROM {table}").fetchall() for table in _WORK_TABLES])


def _ignore(account: str) -> None:
    pass


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _command(*words: str) -> str:
    with redirect_stdout(io.StringIO()) as output:
        status = main([*words, "--json"])
    return f"{status} {output.getvalue()}"


def _recordings(library: Library) -> list[Recording]:
    return sorted((each.recording for each in library.catalogue.known()), key=lambda recording: recording.path)


def _triads(piece: int, shift: int) -> np.typing.NDArray[np.float64]:
    random, time = np.random.default_rng(piece), np.arange(_RATE // 2) / _RATE
    pitches = random.integers([50, 3, 7], [70, 6, 10], (_CHORDS, 3))
    pitches[:, 1:] += pitches[:, :1]
    frequencies = 440 * 2 ** ((pitches + shift - 69) / 12)
    chords = np.sin(2 * np.pi * frequencies[..., None] * time).sum(axis=1) * np.exp(-4 * time)
    return np.ravel(0.2 * chords)
