"""mirviewer index"""

import argparse
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.options import add_feature_options, chosen_feature
from mirviewer.cli.output import print_json, report
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import no_progress
from mirviewer.common.times import format_total
from mirviewer.common.words import counted
from mirviewer.library.catalogue import KnownFile
from mirviewer.library.importing.cluster import Cluster
from mirviewer.library.importing.extraction import run_here
from mirviewer.library.importing.presence import PresenceCheck
from mirviewer.library.importing.scan import lying_within
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.methods import CODEBOOKS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="recordings or folders")
    add_feature_options(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="read the audio on this Dask cluster (tcp://HOST:8786)")
    parser.add_argument("--codebook", type=str.lower, choices=CODEBOOKS, help="also build this inverted index now")
    parser.add_argument("--forget-offline", action="store_true", help="drop recordings whose subfolder is gone")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    choice = chosen_feature(options)
    if options.codebook and not choice.kind.is_chroma:
        raise wrong_call("--codebook needs a chroma feature, such as robust or cens")
    work = Import(options.paths)
    with ExitStack() as stack:
        cluster = None if options.scheduler is None else stack.enter_context(Cluster(options.scheduler, report))
        library = stack.enter_context(open_study(options, cluster or run_here)).library
        known = library.catalogue.known()
        work.verify(library, choice, known)
        recordings = work.run(library, choice, cluster.files_in_flight if cluster else 0, known)
        removed, offline = _drop_deleted(library, known, recordings, work.folders, options.forget_offline)
        if options.codebook and recordings:
            with import_lock:
                from mirviewer.library.search.inverted_indexes import inverted_index

            inverted_index(library.corpus(recordings, choice), options.codebook, no_progress)

    seconds = sum(recording.duration for recording in recordings)
    if options.json:
        skipped = [{"file": str(problem.path), "cause": problem.cause} for problem in work.skipped]
        counts = {"recordings": len(recordings), "removed": removed, "offline": offline}
        print_json({**counts, "duration": round(seconds, 3), "skipped": skipped})
    elif recordings:
        others = {"skipped": len(work.skipped), "removed": removed, "offline": offline}
        note = "".join(f", {count:,} {what}" for what, count in others.items() if count)
        print(f"{counted(len(recordings), 'recording')} ({format_total(seconds)}) ready to search{note}")
    return work.status


def _drop_deleted(
    library: Library, known: Sequence[KnownFile], ready: Sequence[Recording], folders: Sequence[Path], offline_too: bool
) -> tuple[int, int]:
    """How many of the folders' former recordings were dropped, and how many are kept as offline."""
    is_within, check, seen = lying_within(folders), PresenceCheck(), {each.path for each in ready}
    unseen = [each for each in known if each.recording.path not in seen and is_within(each.recording.path)]
    presences = {each.recording.path: check.of(each.recording.path, each.stamp) for each in unseen}
    offline = [path for path, presence in presences.items() if presence == "offline"]
    gone = [path for path, presence in presences.items() if presence == "deleted"] + (offline if offline_too else [])
    if gone or set(ready) - {each.recording for each in known}:  # a changed file leaves its former sound behind
        library.forget(gone)
    return len(gone), 0 if offline_too else len(offline)
