"""Neighbours and learning: their accuracy on annotated folders, and their speed.

--dances has a subfolder per dance; those named "…Waltz" are in three, the rest in four. --clips has NAME.beats, a time
per line, beside each recording. --works has a subfolder per piece, whose files are named after their instruments.
"""

import argparse
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from threadpoolctl import threadpool_limits

from benchmarks.common import milliseconds, report, seconds_for
from mirviewer.common.arrays import Floats
from mirviewer.common.progress import no_progress
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.rhythm.groove.rhythm_transform import SAMPLE_RATE
from mirviewer.rhythm.methods import Corrections
from mirviewer.similar.codes import CODES, DEFAULT_CODE, coded
from mirviewer.similar.describing import describe
from mirviewer.similar.description import ASPECTS, DEFAULT_WEIGHTS, SIZES, Description
from mirviewer.similar.label_rhythm import label_rhythm
from mirviewer.similar.labels import KINDS
from mirviewer.similar.projection import principal_components
from mirviewer.similar.rhythm_summary import RhythmSummary
from mirviewer.similar.space import Space
from mirviewer.similar.suggesting import learn_labels, tempo_at, track_of
from mirviewer.similar.tempo_choice import is_near
from mirviewer.similar.verdict import Verdict

_SHUFFLES = 5
_SAMPLES_PER_LABEL = 5
_MANY = 20_000


@dataclass(frozen=True)
class Described:
    recordings: list[Recording]
    descriptions: dict[str, Description]

    def nearest_shares(self, name: str, label: Callable[[Path], str]) -> None:
        """How often the nearest recording of another track has the same label."""
        recordings, tracks = self.recordings, list(map(track_of, self.recordings))
        space, cells = Space([self.descriptions[each.id] for each in recordings]), []
        for title, weights in {**{aspect: {aspect: 1.0} for aspect in ASPECTS}, "default": DEFAULT_WEIGHTS}.items():
            nearest = [
                next(each.row for each in space.neighbours(row, weights, 20) if tracks[each.row] != track)
                for row, track in enumerate(tracks)
            ]
            same = [
                label(own.path) == label(recordings[row].path) for own, row in zip(recordings, nearest, strict=True)
            ]
            cells.append(f"{title} {statistics.mean(same):.3f}")
        report(f"  nearest neighbour has the same {name}", "   ".join(cells))

    def learned(self, name: str, kind: str, given: Mapping[str, Callable[[Path], object]]) -> list[Verdict]:
        labels: dict[str, dict[str, str]] = {each: {} for each in KINDS}
        for each, label in given.items():
            labels[each] = {recording.id: str(label(recording.path)) for recording in self.recordings}
        verdicts = {}
        for code in CODES:
            began = time.process_time()
            verdicts[code] = [
                learn_labels(kind, self.recordings, self.descriptions, labels, seed=seed, code=code).verdict
                for seed in range(_SHUFFLES)
            ]
            seconds, untrained = (time.process_time() - began) / _SHUFFLES, verdicts[code][0].untrained_accuracy
            spread = spread_of([each.accuracy for each in verdicts[code]])
            report(f"  {name}, cross-validated, {code}", f"{spread}   untrained {untrained:.3f}   {seconds:.1f} s")
        return verdicts[DEFAULT_CODE]

    def map_shares(self) -> None:
        """How often the nearest point of another track on the map of rhythm is from the same folder."""
        points = Space([self.descriptions[each.id] for each in self.recordings]).points["rhythm"]
        tracks, folders = list(map(track_of, self.recordings)), np.array([e.path.parent.name for e in self.recordings])
        is_same_track = np.array([[one == other for other in tracks] for one in tracks])
        for code in CODES:
            shares = []
            for seed in range(_SHUFFLES):
                places = principal_components(coded(points, code, seed=seed), 2, whiten=True).points
                apart = np.where(is_same_track, np.inf, np.linalg.norm(places[:, None] - places, axis=2))
                shares.append(float(np.mean(folders[apart.argmin(axis=1)] == folders)))
            report(f"  nearest on the map has the same label, {code}", spread_of(shares))

    def sampled_shares(self, name: str, sources: list[Recording], known: list[Recording]) -> None:
        """Rhythms sampled from each folder's `sources` are described as sound, and looked up among the `known`."""

        def is_placed(description: Description, folder: str) -> bool:
            space = Space([*(self.descriptions[each.id] for each in known), description])
            return known[space.neighbours(len(known), {"rhythm": 1}, 1)[0].row].path.parent.name == folder

        counts = {}
        for folder in sorted({each.path.parent.name for each in sources}):
            members = [each for each in sources if each.path.parent.name == folder]
            samples = (described_sound(label_rhythm(members, seed=seed)) for seed in range(_SAMPLES_PER_LABEL))
            counts[folder] = sum(is_placed(each, folder) for each in samples)
        real = statistics.mean(is_placed(self.descriptions[e.id], e.path.parent.name) for e in sources)
        share = sum(counts.values()) / len(counts) / _SAMPLES_PER_LABEL
        report(f"  a sample's nearest has its label, {name}", f"{share:.3f}   the sources' {real:.3f}   {counts}")


def spread_of(scores: list[float]) -> str:
    return f"{statistics.mean(scores):.3f} ({min(scores):.3f} to {max(scores):.3f})"


def described_sound(samples: Floats) -> Description:
    with TemporaryDirectory() as folder:
        soundfile.write(path := Path(folder) / "sample.wav", samples, SAMPLE_RATE)
        return describe(path, len(samples) / SAMPLE_RATE)


def described(folder: Path, with_columns: bool) -> Described:
    with TemporaryDirectory() as home, Library(Home.at(Path(home)), print) as library:
        recordings = [library.analyse(path, choose_feature()).recording for path in scan([folder]).files]
    print(f"{folder.name}: {len(recordings)} recordings")
    descriptions: dict[str, Description] = {}

    def describe_one(each: Recording) -> None:
        descriptions[each.id] = describe(each.path, each.duration)

    real_time("describing", describe_one, recordings)
    if with_columns:
        real_time(
            "the table's columns", lambda each: RhythmSummary.of(each.path, Corrections(), no_progress), recordings
        )
    return Described(recordings, descriptions)


def real_time(name: str, work: Callable[[Recording], object], recordings: list[Recording]) -> None:
    work(recordings[0])  # compiles
    began = time.process_time()
    for recording in recordings:
        work(recording)
    factor = sum(each.duration for each in recordings) / (time.process_time() - began)
    report(f"  {name}, one core", f"{factor:.0f} times real time")


def annotated_bpm(path: Path) -> float:
    return float(60 / np.median(np.diff(np.loadtxt(path.with_suffix(".beats"), ndmin=2)[:, 0])))


def judge_dances(dances: Described) -> None:
    dances.nearest_shares("dance", lambda path: path.parent.name)
    dances.learned("dance", "dance", {"dance": lambda path: path.parent.name})
    dances.learned("meter", "meter", {"meter": lambda path: 3 if path.parent.name.endswith("Waltz") else 4})
    dances.map_shares()
    judge_samples(dances)


def judge_samples(dances: Described) -> None:
    everything = dances.recordings
    halves = set(list(dict.fromkeys(map(track_of, everything)))[::2])
    sources, unheard = ([each for each in everything if (track_of(each) in halves) == side] for side in (True, False))
    dances.sampled_shares("among its sources", everything, everything)
    dances.sampled_shares("among other tracks", sources, unheard)


def judge_clips(clips: Described) -> None:
    clips.learned("tempo Acc1", "tempo", {"tempo": annotated_bpm})
    clips.learned("tempo Acc1, labelled at half speed", "tempo", {"tempo": lambda path: annotated_bpm(path) / 2})
    tempi = {each.id: annotated_bpm(each.path) for each in clips.recordings}
    trials = [
        trial for each in clips.learned("speed class", "speed", {"tempo": annotated_bpm}) for trial in each.trials
    ]
    by_answer, by_label = (
        statistics.mean(
            is_near(tempo_at(clips.descriptions[each.key], getattr(each, field)), tempi[each.key]) for each in trials
        )
        for field in ("answer", "label")
    )
    report("  tempo Acc1 within the speed class", f"learned class {by_answer:.3f}   true class {by_label:.3f}")


def time_many() -> None:
    random = np.random.default_rng(0)
    rhythms, timbres, harmonies = (
        random.random((_MANY, SIZES[each]), np.float32).astype(np.float16) for each in ASPECTS
    )
    descriptions = [Description(*parts, None) for parts in zip(rhythms, timbres, harmonies, strict=True)]
    print(f"{_MANY:,} random descriptions")
    report("  putting them on common scales", f"{seconds_for(partial(Space, descriptions)):.2f} s")
    space, weights = Space(descriptions), dict.fromkeys(ASPECTS, 1.0)
    report(
        "  neighbours", milliseconds([seconds_for(partial(space.neighbours, row, weights, 50)) for row in range(40)])
    )
    principal_components(space.points["timbre"][:10], 2)  # loads scikit-learn
    report("  the map of rhythm", f"{seconds_for(partial(principal_components, space.points['rhythm'], 2)):.2f} s")
    report("  their Boltzmann machine's codes", f"{seconds_for(partial(coded, space.points['rhythm'], 'rbm')):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("--dances", "--clips", "--works"):
        parser.add_argument(name, type=Path, metavar="FOLDER")
    parser.add_argument("--columns", action="store_true", help="also time the table's columns, on the clips")
    options = parser.parse_args()
    with threadpool_limits(1):
        if options.dances:
            judge_dances(described(options.dances, False))
        if options.clips:
            judge_clips(described(options.clips, options.columns))
        if options.works:
            works = described(options.works, False)
            works.nearest_shares("piece", lambda path: path.parent.name)
            works.nearest_shares("instruments", lambda path: path.stem)
        time_many()


if __name__ == "__main__":
    main()
