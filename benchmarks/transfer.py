"""How well beats are carried from one whole performance to another.

FOLDER holds a folder for each work with its recordings. Beside each lies a `.beats` file; those of one work count the
same beats from the first on, as far as the recording goes. Every recording is mapped to every other of its work.
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import report
from mirviewer.audio.excerpts import read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.arrays import Doubles
from mirviewer.common.errors import MirviewerError
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.matching.alignment.fine_features import FineFeatures
from mirviewer.matching.alignment.shared_stretches import shared_stretches
from mirviewer.works.alignment import align_recordings, fine_features_of

RATE = 22050
EDITS = ("only its middle half", "its second quarter cut", "8 beats cut")


@dataclass
class Tally:
    errors: list[Doubles] = field(default_factory=list)
    invented: int = 0
    without_counterpart: int = 0
    with_counterpart: int = 0

    def add(self, mapped: Doubles, truth: Doubles) -> None:
        """NaN stands for a beat that was left out, or that has no counterpart."""
        truth = np.concatenate([truth, np.full(len(mapped), np.nan)])[: len(mapped)]
        is_mapped, has_counterpart = ~np.isnan(mapped), ~np.isnan(truth)
        self.errors.append(np.abs(mapped - truth)[is_mapped & has_counterpart])
        self.invented += int(np.sum(is_mapped & ~has_counterpart))
        self.without_counterpart += int(np.sum(~has_counterpart))
        self.with_counterpart += int(np.sum(has_counterpart))

    def show(self, title: str) -> None:
        errors, shares = np.concatenate(self.errors), [np.mean(each <= 0.1) for each in self.errors]
        within = ", ".join(f"{np.sum(errors <= limit) / (len(errors) + self.invented):.1%}" for limit in (0.05, 0.1))
        report(title, f"{len(shares)} pairs, {len(errors) + self.invented} beats carried")
        report("  within 50, 100 ms; median error", f"{within}; {1000 * np.median(errors):.0f} ms")
        report(
            "  pairs with 90 % within 100 ms; the worst", f"{sum(each >= 0.9 for each in shares)}; {min(shares):.0%}"
        )
        report("  carried, of those with a counterpart", f"{len(errors) / self.with_counterpart:.2%}")
        report("  invented, of those without", f"{self.invented} of {self.without_counterpart}")


def beats_of(file: Path) -> Doubles:
    return np.loadtxt(file.with_suffix(".beats"), usecols=0)


def splice(out: Path, parts: Sequence[tuple[Path, float, float]]) -> list[Doubles]:
    """Writes the parts one after another, and gives each one's beats in the new file; NaN for those outside it."""
    moved = []
    with soundfile.SoundFile(out, "w", RATE, 1) as spliced:
        for file, start, end in parts:
            with AudioReader(file) as reader:
                samples = np.concatenate([each.resampled(RATE).core() for each in read_excerpts(reader)])
            beats = beats_of(file)
            moved.append(np.where((beats >= start) & (beats < end), beats - start + spliced.frames / RATE, np.nan))
            spliced.write(samples[round(start * RATE) : round(min(end * RATE, len(samples)))])
    return moved


def whole(library: Library, works: list[list[Path]]) -> None:
    tally, remembered = Tally(), dict[Path, FineFeatures]()

    def features_of(recording: Recording, progress: Progress) -> FineFeatures:
        if recording.path not in remembered:
            remembered[recording.path] = fine_features_of(recording, progress)
        return remembered[recording.path]

    for files in works:
        remembered.clear()
        for source, target in permutations(files, 2):
            time_map = align_recordings(library, source, target, features_of=features_of)
            tally.add(time_map(beats_of(source)), beats_of(target))
    tally.show("whole recordings")


def edited(library: Library, works: list[list[Path]], scratch: Path) -> None:
    for edit in EDITS:
        tally = Tally()
        for number, files in enumerate(works):
            source, target = files[number % len(files)], files[(number + 1) % len(files)]
            beats = beats_of(target)
            between, quarter = (beats[1:] + beats[:-1]) / 2, min(len(beats), len(beats_of(source))) // 4
            spans = (
                [(between[quarter], between[3 * quarter])],
                [(0, between[quarter]), (between[2 * quarter], np.inf)],
                [(0, between[quarter]), (between[quarter + 8], np.inf)],
            )[EDITS.index(edit)]
            truth = np.fmin.reduce(splice(scratch / "edited.wav", [(target, *span) for span in spans]))
            tally.add(align_recordings(library, source, scratch / "edited.wav")(beats_of(source)), truth)
        tally.show(f"the target with {edit}")


def unrelated(library: Library, works: list[list[Path]]) -> None:
    pairs = [(one[k % len(one)], other[k // 4 % len(other)]) for k, (one, other) in enumerate(combinations(works, 2))]
    accepted = 0
    for pair in pairs:
        ours, theirs = (library.analyse(file, choose_feature()).feature.values for file in pair)
        accepted += bool(shared_stretches(ours, theirs, no_progress))
    report("pairs of different works refused", f"{len(pairs) - accepted} of {len(pairs)}")


def long(library: Library, works: list[list[Path]], scratch: Path) -> None:
    """All works in a row, and then again by other players for as long as an hour takes. One side lacks the first."""
    rounds = [(files[0], files[1]) for files in works] + [(files[2], files[3]) for files in works[:9]]
    ours = splice(scratch / "source.wav", [(source, 0, np.inf) for source, _ in rounds])
    theirs = splice(scratch / "target.wav", [(target, 0, np.inf) for _, target in rounds[1:]])
    began = time.process_time()
    time_map = align_recordings(library, scratch / "source.wav", scratch / "target.wav")
    seconds, megabytes = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    tally = Tally()
    truths = [np.concatenate([b, np.full(len(a), np.nan)])[: len(a)] for a, b in zip(ours, [[], *theirs], strict=True)]
    tally.add(time_map(np.concatenate(ours)), np.concatenate(truths))
    tally.show(f"{soundfile.info(scratch / 'source.wav').duration / 60:.0f} minutes, new to the library")
    report("  processor time, peak memory of the process", f"{seconds:.0f} s, {megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=absolute)
    parser.add_argument("--part", choices=("whole", "edited", "unrelated", "long"), default="whole")
    options = parser.parse_args()
    works = [scan([each]).files for each in sorted(options.folder.iterdir()) if each.is_dir()]
    with Library(Home.default(), print) as library, tempfile.TemporaryDirectory() as scratch:
        try:
            if options.part in ("whole", "unrelated"):
                (whole if options.part == "whole" else unrelated)(library, works)
            else:
                (edited if options.part == "edited" else long)(library, works, Path(scratch))
        except MirviewerError as error:
            parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
