"""Searching by notes and following a score.

search HOME QUERIES.csv   the scores that a list of queries names, in a library such as `archive build` makes
precision HOME FOLDER     its score-queries.csv among all that the library holds; `benchmarks.voices` makes such folders
follow FOLDER             each score.* with the recordings beside it, on one core; with --peer, Sync Toolbox too
long SCORE...             the scores joined into one, played as a plain tone, for a quarter, a half and all of it
"""

import argparse
import resource
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import soundfile
from threadpoolctl import threadpool_limits

from benchmarks.common import milliseconds, report, seconds_for
from benchmarks.retrieval import read_relevant
from benchmarks.retrieval import score as scored
from mirviewer.cli.queries import read_queries
from mirviewer.common.times import format_total
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.score.following.model import Following
from mirviewer.score.model import Notes, Score
from mirviewer.score.process import Engraver
from mirviewer.score.reading.files import read_score
from mirviewer.score.searching.notes import search_notes
from mirviewer.score.searching.query import note_query
from mirviewer.score.searching.tone import SAMPLE_RATE, tone
from mirviewer.score.stored import follow_score, load_score

_PEER = Path(__file__).with_name("sync_toolbox.py")


def search(options: argparse.Namespace) -> None:
    with Library(Home.at(options.home), print) as library, Engraver() as engraver:
        corpus = library.corpus([each.recording for each in library.catalogue.known()], choose_feature())
        files = [each.file for each in read_queries(options.queries)[:: options.every]]
        queries = [note_query(read_score(file, engraver=engraver)) for file in files]
        search_notes(queries[0], corpus)
        times = [seconds_for(partial(search_notes, query, corpus)) for query in queries]
    report(f"{len(queries)} searches by notes in {format_total(corpus.seconds)}", milliseconds(times))


def precision(options: argparse.Namespace) -> None:
    figures: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    relevant = read_relevant(options.folder, "score-relevant.csv")
    with Library(Home.at(options.home), print) as library, Engraver() as engraver:
        library.prepare_all(scan([options.folder]).files, choose_feature())
        corpus = library.corpus([each.recording for each in library.catalogue.known()], choose_feature())
        for query in read_queries(options.folder / "score-queries.csv"):
            hits = search_notes(note_query(load_score(library, query.file, engraver=engraver)), corpus).hits
            for name, values in scored(query, hits, relevant[query.id]).items():
                figures[name][query.id.rpartition("-")[2]] += values
    for name, groups in figures.items():
        if means := [f"{group} {statistics.mean(values):.3f}" for group, values in sorted(groups.items()) if values]:
            report(name, "   ".join(means))


def follow(options: argparse.Namespace) -> None:
    music = ours = theirs = 0.0
    for number, path in enumerate(sorted(options.folder.rglob("score.*"))):
        for file in scan([path.parent]).files:
            if not number:
                _followed(path, file)  # compiles
            began = _processor_seconds()
            following, seconds = _followed(path, file)
            ours, music = ours + _processor_seconds() - began, music + seconds
            theirs += _peer_seconds(options.peer, following, file) if options.peer else 0
    report(f"Following {format_total(music)}, from unread files", f"{music / ours:.0f}× real time")
    if options.peer:
        report("Sync Toolbox, given the notes as played", f"{music / theirs:.0f}× real time; {theirs / ours:.1f}× ours")


def long(options: argparse.Namespace) -> None:
    whole = _joined([read_score(path) for path in options.scores])
    for share in (0.1, 0.5, 1):
        measures = whole.measures[: round(share * len(whole.measures))]
        score = replace(whole, measures=measures, notes=whole.notes.within(0, measures[-1].end))
        sway = 1.1 + 0.15 * np.sin(np.arange(len(measures)) / 5)
        times = np.cumsum([1, *np.diff(score.marked_seconds) * sway])
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("forkserver")) as apart:
            soundfile.write(
                file := Path(folder, "tone.flac"), tone(score.notes.timed(score.borders, times)), SAMPLE_RATE
            )
            found, seconds, megabytes = apart.submit(_measured, score, file).result()
        wanted = times[:-1][[not each.offset for each in measures]]
        right = statistics.mean(float(np.abs(np.array(found) - each).min() < 0.1) for each in wanted)
        figures = f"{times[-1] / seconds:.0f}× real time, {megabytes:.0f} MB, {100 * right:.1f} % within 100 ms"
        report(f"{format_total(times[-1])}, {len(score.notes):,} notes", figures)


def _followed(path: Path, file: Path) -> tuple[Following, float]:
    with tempfile.TemporaryDirectory() as home, Library(Home.at(Path(home)), print) as library:
        recording = library.analyse(file, choose_feature()).recording
        return follow_score(library, load_score(library, path), recording), recording.duration


def _measured(score: Score, file: Path) -> tuple[list[float], float, float]:
    with threadpool_limits(1), Library(Home.at(file.parent / "home"), print) as library:
        began = time.process_time()
        lines = follow_score(library, score, library.analyse(file, choose_feature()).recording).bar_lines
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [each.time for each in lines], time.process_time() - began, peak


def _peer_seconds(python: str, following: Following, file: Path) -> float:
    """It cannot choose among repeats, and is told which are taken."""
    score, rows, origin = following.score, [], 0.0
    for run in following.runs:
        start, end = np.interp(run.places[[0, -1]], score.borders, score.marked_seconds)
        notes = score.notes.within(*run.places[[0, -1]]).timed(score.borders, score.marked_seconds - start + origin)
        rows.append(np.column_stack([notes.starts, notes.ends - notes.starts, notes.pitches + following.shift]))
        origin += end - start
    with tempfile.TemporaryDirectory() as folder:
        np.save(table := Path(folder, "notes.npy"), np.concatenate(rows))
        return float(subprocess.check_output([python, _PEER, file, table], text=True).split()[-1])


def _joined(scores: list[Score]) -> Score:
    origins = np.cumsum([0, *(each.borders[-1] for each in scores)])
    pairs = list(zip(scores, origins, strict=False))
    measures = tuple(replace(each, start=each.start + origin) for score, origin in pairs for each in score.measures)
    parts = [vars(replace(s.notes, starts=s.notes.starts + o, ends=s.notes.ends + o)).values() for s, o in pairs]
    return replace(scores[0], measures=measures, notes=Notes(*map(np.concatenate, zip(*parts, strict=True))), mei=b"")


def _processor_seconds() -> float:
    """With the engraver's."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    runs = (search, precision, follow, long)
    searching, judging, following, longest = parsers = [commands.add_parser(each.__name__) for each in runs]
    for command, run in zip(parsers, runs, strict=True):
        command.set_defaults(run=run)
    judging.add_argument("home", type=Path)
    judging.add_argument("folder", type=absolute)
    searching.add_argument("home", type=Path)
    searching.add_argument("queries", type=Path)
    searching.add_argument("--every", type=int, default=1, help="take only every so many")
    following.add_argument("folder", type=Path)
    following.add_argument("--peer", metavar="PYTHON", help="one that has synctoolbox, which needs an older numba")
    longest.add_argument("scores", type=Path, nargs="+")
    options = parser.parse_args()
    with threadpool_limits(1):
        options.run(options)


if __name__ == "__main__":
    main()
