"""Which onset settings suit which instrument: the study of Bauer, Schiffner and Weihs (2012), with soundfont tones.

Needs FluidSynth and a General MIDI soundfont. As in the paper, each melody is scored at its own best threshold, which
flatters. The presets are scored at one fixed threshold, on melodies that had no part in choosing them.
"""

import argparse
import itertools
import shutil
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import mido
import numpy as np
from threadpoolctl import threadpool_limits

from mirviewer.audio.excerpts import Excerpt, read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.frame_onsets import (
    INSTRUMENT_PRESETS,
    SAMPLE_RATE,
    FrameOnsetSettings,
    frame_changes,
    frame_onsets,
    onset_curve,
)

PROGRAMS = {"piano": 0, "guitar": 24, "flute": 73, "clarinet": 71, "trumpet": 56, "violin": 40}
NOTE_SECONDS = {"slow": (0.5, 0.2), "fast": (0.2, 0.1)}  # mean and deviation
NOTES, LEAD_IN, TOLERANCE = 100, 0.5, 0.05
TICKS_PER_SECOND = 2000

MEASURES = ("amplitude", "spectral", "additive", "multiplicative", "maximum", "minimum")
LENGTHS, OVERLAPS, TIMES = (512, 1024, 2048, 4096), (0, 50), ("centre", "end")
THRESHOLDS = tuple(tenths / 10 for tenths in range(1, 10))


@dataclass(frozen=True, eq=False)
class Melody:
    excerpts: list[Excerpt]
    onsets: Doubles


def play(instrument: str, pace: str, seed: int, soundfont: Path) -> Melody:
    """Random notes without gaps. A seed gives every instrument the same ones."""
    random = np.random.default_rng(seed)
    ticks = np.abs(random.normal(*NOTE_SECONDS[pace], NOTES) * TICKS_PER_SECOND).astype(int) + 1
    pitches, velocities = random.integers(60, 77, NOTES), random.integers(70, 91, NOTES)
    track = [mido.Message("program_change", program=PROGRAMS[instrument], time=int(LEAD_IN * TICKS_PER_SECOND))]
    for pitch, velocity, length in zip(pitches.tolist(), velocities.tolist(), ticks.tolist(), strict=True):
        track += [
            mido.Message("note_on", note=pitch, velocity=velocity),
            mido.Message("note_off", note=pitch, time=length),
        ]
    ends = LEAD_IN + np.cumsum(ticks) / TICKS_PER_SECOND
    with tempfile.TemporaryDirectory() as folder:
        score, sound = Path(folder, "melody.mid"), Path(folder, "melody.wav")
        mido.MidiFile(ticks_per_beat=TICKS_PER_SECOND // 2, tracks=[mido.MidiTrack(track)]).save(score)
        options = f"-niq -R 0 -C 0 -g 1 -r {SAMPLE_RATE} -O float -o synth.dynamic-sample-loading=1".split()
        subprocess.run(["fluidsynth", *options, "-F", sound, soundfont, score], check=True, capture_output=True)
        with AudioReader(sound) as reader:
            # The last note's dying away is no part of the melody.
            excerpts = [
                replace(each, end=min(each.end, ends[-1])) for each in read_excerpts(reader) if each.start < ends[-1]
            ]
    return Melody(excerpts, ends - ticks / TICKS_PER_SECOND)


def f_measure(truth: Doubles, found: Doubles) -> float:
    """Taking the earliest free partner gives the largest matching, as both are sorted."""
    right = free = 0
    firsts, lasts = np.searchsorted(found, truth - TOLERANCE), np.searchsorted(found, truth + TOLERANCE, "right")
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        if max(first, free) < last:
            right, free = right + 1, max(first, free) + 1
    return 2 * right / (len(truth) + len(found))


def sweep(melody: Melody) -> Doubles:
    """F by (measure, length, overlap, time, threshold)."""
    scores = np.empty([len(axis) for axis in (MEASURES, LENGTHS, OVERLAPS, TIMES, THRESHOLDS)])
    for length, overlap in np.ndindex(len(LENGTHS), len(OVERLAPS)):
        changes = frame_changes(melody.excerpts, settings_at(0, length, overlap, 0, 0))
        for measure, time in np.ndindex(len(MEASURES), len(TIMES)):
            curve = onset_curve(changes, settings_at(measure, length, overlap, time, 0))
            scores[measure, length, overlap, time] = [f_measure(melody.onsets, curve.pick(each)) for each in THRESHOLDS]
    return scores


def settings_at(measure: int, length: int, overlap: int, time: int, threshold: int) -> FrameOnsetSettings:
    return FrameOnsetSettings(
        MEASURES[measure], LENGTHS[length], OVERLAPS[overlap], 0.5, TIMES[time], THRESHOLDS[threshold]
    )


def listed(names: tuple[object, ...], values: Doubles, style: str = ".2f") -> str:
    return ", ".join(f"{name} {value:{style}}" for name, value in zip(names, values, strict=True))


def print_table(slow: Doubles, fast: Doubles) -> None:
    """Both are mean F by (instrument, measure, length, overlap, time)."""
    print(f"{'Best F':10}{'slow, by measure':42}{'slow, by frame length':28}fast")
    print(" " * 10 + "".join(f"{str(name)[:5]:7}" for name in (*MEASURES, *LENGTHS, "any")))
    for instrument, scores, fast_scores in zip(PROGRAMS, slow, fast, strict=True):
        figures = (*scores.max(axis=(1, 2, 3)), *scores.max(axis=(0, 2, 3)), fast_scores.max())
        print(f"{instrument:10}" + "".join(f"{figure:<7.2f}" for figure in figures))


def print_findings(slow: Doubles, fast: Doubles) -> None:
    instruments = tuple(PROGRAMS)
    by_measure = slow.max(axis=(2, 3, 4))
    single = slow[:, :2].max(axis=1)
    good_lengths = ", ".join(
        f"{instrument} {'/'.join(map(str, itertools.compress(LENGTHS, scores > 0.9))) or 'none'}"
        for instrument, scores in zip(instruments, single.max(axis=(2, 3)), strict=True)
    )
    by_overlap, by_time = single.max(axis=3).mean(axis=0), single.mean(axis=(0, 2))
    findings = {
        "Amplitude suits piano and guitar, the spectrum the others": "amplitude − spectral: "
        + listed(instruments, by_measure[:, 0] - by_measure[:, 1], "+.2f"),
        "F passes 0.9 at any frame length for piano and guitar, at 512 and 1024 for the others": good_lengths,
        "Overlap hurts at 512 and helps from 2048": "with − without: "
        + listed(LENGTHS, by_overlap[:, 1] - by_overlap[:, 0], "+.2f"),
        "A frame's centre is the better time": "centre − end: "
        + listed(LENGTHS, by_time[:, 0] - by_time[:, 1], "+.2f"),
        "No combination beats the right single measure": "combined − single: "
        + listed(instruments, by_measure[:, 2:].max(axis=1) - by_measure[:, :2].max(axis=1), "+.2f"),
        "Additive and maximum are the better combinations": listed(MEASURES[2:], by_measure[:, 2:].mean(axis=0)),
        "Nothing works on fast melodies": listed(instruments, fast.max(axis=(1, 2, 3, 4))),
    }
    for finding, evidence in findings.items():
        print(f"\nPaper: {finding}.\nHere:  {evidence}")


def print_presets(scores: Doubles, seeds: range, soundfont: Path) -> None:
    print("\nThe best fixed settings over both paces, and the F of the shipped preset on new melodies")
    for instrument, means in zip(PROGRAMS, scores.mean(axis=(1, 2)), strict=True):
        best = settings_at(*map(int, np.unravel_index(means.argmax(), means.shape)))
        preset = INSTRUMENT_PRESETS[instrument]
        held_out = np.zeros(len(NOTE_SECONDS))
        for (index, pace), seed in itertools.product(enumerate(NOTE_SECONDS), seeds):
            melody = play(instrument, pace, seed, soundfont)
            found = frame_onsets(melody.excerpts, preset).pick(preset.threshold)
            held_out[index] += f_measure(melody.onsets, found) / len(seeds)
        print(
            f"{instrument:10}{best.measure}, {best.frame_length}, overlap {best.overlap} %, {best.time_at}, "
            f"threshold {best.threshold} ({'the' if best == preset else 'not the'} preset): "
            + listed(tuple(NOTE_SECONDS), held_out)
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soundfont", type=Path, default=Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"))
    parser.add_argument("--melodies", type=int, default=5, help="for each instrument and pace")
    arguments = parser.parse_args()
    soundfont, count = arguments.soundfont, arguments.melodies
    if not shutil.which("fluidsynth") or not soundfont.is_file() or count < 1:
        parser.error(f"this needs the fluidsynth program, the soundfont {soundfont} and at least one melody")
    with threadpool_limits(1):
        scores = np.array(
            [
                [[sweep(play(instrument, pace, seed, soundfont)) for seed in range(count)] for pace in NOTE_SECONDS]
                for instrument in PROGRAMS
            ]
        )
        slow, fast = scores.max(axis=-1).mean(axis=2).swapaxes(0, 1)
        print_table(slow, fast)
        print_findings(slow, fast)
        print_presets(scores, range(count, 2 * count), soundfont)


if __name__ == "__main__":
    main()
