"""Makes a folder of renderings and queries of notes from scores, for `benchmarks.scores precision`.

Each score's opening is played twice with rubato, by other instruments and in a hall. The queries are MIDI files whose
tempo says nothing: the highest notes ("top"), the first staff ("melody", or "slow" if its notes last 0.7 s or more),
a middle staff ("inner") and everything ("all"). That needs FluidSynth and General MIDI `--soundfonts`. Without
these, the recordings beside each score are taken, and following the score says where the queries lie in them.
"""

import argparse
import csv
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import mido
import numpy as np
import soundfile

from benchmarks.halls import in_hall
from mirviewer.common.arrays import Doubles
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.score.model import Notes, Score
from mirviewer.score.process import Engraver
from mirviewer.score.reading.files import score_bytes, score_of
from mirviewer.score.stored import follow_score, load_score

_Take: TypeAlias = tuple[Path, Doubles, Doubles]  # a recording, and places of the score with their times in it
_RATE, _TICKS = 22050, 480
_SECONDS, _QUERY_SECONDS, _FEWEST_NOTES, _SLOW_SECONDS = 60, (8, 18), 12, 0.7
_PIANO, _SOLOISTS, _STRINGS, _WINDS = 0, (52, 53, 68, 71, 40), (40, 40, 41, 42, 48), (73, 68, 71, 70, 60)


def write_midi(
    path: Path, notes: Notes, programs: Sequence[int] = (_PIANO,), velocities: Doubles | None = None
) -> None:
    """`notes` are in seconds, and each staff takes the next of the `programs`."""
    loudness = np.full(len(notes), 80) if velocities is None else velocities.clip(20, 120).astype(int)
    events = [(0, mido.Message("program_change", channel=n, program=each)) for n, each in enumerate(programs)]
    for start, end, pitch, staff, velocity in zip(
        notes.starts, notes.ends, notes.pitches.tolist(), notes.staves.tolist(), loudness.tolist(), strict=True
    ):
        first, key = round(2 * _TICKS * start), {"channel": staff % len(programs), "note": pitch}
        events.append((first, mido.Message("note_on", velocity=velocity, **key)))
        events.append((max(first + 1, round(2 * _TICKS * end) - 1), mido.Message("note_off", **key)))
    events.sort(key=lambda each: each[0])
    waits = np.diff([tick for tick, _ in events], prepend=0).tolist()
    track = mido.MidiTrack(message.copy(time=wait) for (_, message), wait in zip(events, waits, strict=True))
    mido.MidiFile(ticks_per_beat=_TICKS, tracks=[track]).save(path)


def without_ties(notes: Notes) -> Notes:
    ends, latest = notes.ends.copy(), {}
    for number, key in enumerate(zip(notes.pitches.tolist(), notes.staves.tolist(), strict=True)):
        if notes.is_struck[number]:
            latest[key] = number
        elif key in latest:
            ends[latest[key]] = ends[number]
    return Notes(notes.starts, ends, notes.pitches, notes.staves, notes.is_struck)[notes.is_struck]


def highest(notes: Notes) -> Notes:
    """Those above which nothing sounds when they start."""
    sounding = (notes.starts <= notes.starts[:, None] + 1e-3) & (notes.ends > notes.starts[:, None] + 1e-3)
    top = notes[np.flatnonzero(~(sounding & (notes.pitches > notes.pitches[:, None])).any(axis=1))]
    top = top[np.diff(top.starts, prepend=-1) > 1e-3]
    return Notes(top.starts, np.minimum(top.ends, [*top.starts[1:], np.inf]), top.pitches, top.staves, top.is_struck)


def passages(notes: Notes, places: Doubles, times: Doubles, random: np.random.Generator) -> Iterator[tuple[str, Notes]]:
    """At most one of each kind, in quarters. The `places` are played at these `times`."""
    staves = np.unique(notes.staves)
    voices = {"all": notes, "top": notes}
    if len(staves) > 2:
        voices["melody"] = notes[notes.staves == staves[0]]
    if len(staves) > 3:
        voices["inner"] = notes[notes.staves == random.choice(staves[1:-1])]
    for kind, voice in voices.items():
        for _ in range(20):
            seconds = random.uniform(*_QUERY_SECONDS)
            start, end = np.interp(
                random.uniform(times[0], times[-1] - seconds) + np.array([0, seconds]), times, places
            )
            part = voice[(voice.starts >= start) & (voice.starts < end)].within(start, end)
            part = part if kind == "all" or not len(part) else highest(part)
            onsets = np.interp(np.unique(part.starts), places, times)
            # A voice that repeats two or three notes is found, rightly, in much other music.
            if len(onsets) >= _FEWEST_NOTES and len(set(part.pitches)) >= 5 and np.ptp(onsets) > seconds / 2:
                yield "slow" if kind == "melody" and np.diff(onsets).mean() >= _SLOW_SECONDS else kind, part
                break


def write_query(path: Path, notes: Notes) -> None:
    write_midi(path, notes.timed(notes.starts[0] + np.array([0, 1e4]), np.array([0, 5e3])))


def _timing(score: Score, random: np.random.Generator) -> tuple[Doubles, Doubles]:
    places = np.arange(0, score.borders[-1] + 0.5, 0.5)
    marked = np.diff(np.interp(places, score.borders, score.marked_seconds))
    sway = np.convolve(random.normal(0, 0.06, len(marked) + 15), np.hanning(16), "valid")
    return places, np.cumsum(
        [1, *marked * np.exp(random.uniform(-0.2, 0.4) + sway + random.normal(0, 0.06, len(sway)))]
    )


def _render(notes: Notes, score: Score, path: Path, soundfont: Path, band: int, random: np.random.Generator) -> None:
    is_song = len(score.parts) == 3
    programs = (int(random.choice(_SOLOISTS)), _PIANO, _PIANO) if is_song else (_STRINGS, _WINDS)[band % 2]
    late = random.uniform(0, 0.03, len(notes))
    played = Notes(notes.starts + late, notes.ends, notes.pitches, notes.staves, notes.is_struck)
    with tempfile.TemporaryDirectory() as folder:
        midi, sound = Path(folder, "notes.mid"), Path(folder, "sound.wav")
        write_midi(midi, played, programs, random.normal(72, 9, len(notes)) + 6 * (notes.staves == 0))
        options = f"-niq -R 0 -C 0 -r {_RATE} -O float -o synth.dynamic-sample-loading=1".split()
        subprocess.run(["fluidsynth", *options, "-F", sound, soundfont, midi], check=True, capture_output=True)
        samples = soundfile.read(sound)[0].mean(axis=1)
    samples = in_hall(samples, _RATE, random) if band % 2 else samples + in_hall(samples, _RATE, random) / 4
    soundfile.write(path, 0.8 * samples / np.abs(samples).max(), _RATE)


def _rendered(path: Path, folder: Path, soundfonts: Sequence[Path], engraver: Engraver) -> tuple[Notes, list[_Take]]:
    score = score_of(score_bytes(path), path, engraver=engraver, engraves=False)
    random = np.random.default_rng(number := int(folder.name))
    takes = [(folder / f"{take}.flac", *_timing(score, random)) for take in range(len(soundfonts))]
    notes = without_ties(score.notes.within(0, takes[0][1][takes[0][2] <= _SECONDS][-1]))
    for take, ((file, places, times), font) in enumerate(zip(takes, soundfonts, strict=True)):
        _render(notes.timed(places, times), score, file, font, number // 2 + take, random)
    return notes, takes


def _followed(path: Path, folder: Path, library: Library) -> tuple[Notes, list[_Take]]:
    """The longest stretch of the first recording, wherever a recording plays all of it."""
    score, runs = load_score(library, path), []
    for file in scan([path.parent]).files:
        recording = library.analyse(Path(shutil.copy(file, folder)), choose_feature()).recording
        runs += [(recording.path, run) for run in follow_score(library, score, recording).runs]
    longest = max((run for file, run in runs if file == runs[0][0]), key=lambda run: np.ptp(run.times))
    notes = without_ties(score.notes.within(*longest.places[[0, -1]]))
    return notes, [(file, run.places, run.times) for file, run in sorted(runs, key=lambda each: each[1] is not longest)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=absolute)
    parser.add_argument("scores", type=Path, nargs="+")
    parser.add_argument("--soundfonts", type=Path, nargs="+", help="one for each rendering")
    options = parser.parse_args()
    queries: list[Sequence[object]] = [("id", "file", "start", "end")]
    relevant: list[Sequence[object]] = [("query", "file", "start", "end", "shift")]
    with Engraver() as engraver, tempfile.TemporaryDirectory() as home, Library(Home.at(Path(home)), print) as library:
        for number, path in enumerate(options.scores):
            (folder := options.out / f"{number:02}").mkdir(parents=True, exist_ok=True)
            fonts, random = options.soundfonts, np.random.default_rng(number)
            notes, takes = _rendered(path, folder, fonts, engraver) if fonts else _followed(path, folder, library)
            places, times = (each[takes[0][1] <= notes.ends.max()] for each in takes[0][1:])
            for kind, part in (
                each for _ in range(2 if fonts else 4) for each in passages(notes, places, times, random)
            ):
                name, span = f"v{len(queries):03}-{kind}", [part.starts[0], part.ends.max()]
                write_query(folder / f"{name}.mid", part)
                queries.append((name, f"{folder.name}/{name}.mid", "", ""))
                relevant += [
                    (name, f"{folder.name}/{file.name}", *np.interp(span, own, seconds).round(2), "")
                    for file, own, seconds in takes
                    if own[0] <= span[0] and span[1] <= own[-1]
                ]
    for name, rows in (("queries", queries), ("relevant", relevant)):
        with (options.out / f"score-{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)


if __name__ == "__main__":
    main()
