"""How exact the tempo of each bar is when the performances of a work are compared.

FOLDER holds a folder for each work with its recordings, a `.beats` file beside each, and perhaps `score.mxl`. Without
the score, the annotated bars of the first recording are carried to the others.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.common import report, seconds_for
from mirviewer.common.arrays import Doubles
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.score.bar_map import BarMap
from mirviewer.score.stored import load_score
from mirviewer.works.comparing.aligning import compare_by_reference, compare_by_score
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.statistics import statistics_by
from mirviewer.works.model import Member


def annotated(member: Member) -> BarMap:
    times, beats = np.loadtxt(member.recording.path.with_suffix(".beats"), unpack=True)
    bars, unknown = tuple(map(str, np.cumsum(beats == 1))), np.full(len(times), np.nan)
    ends, once = np.append(times[1:], 2 * times[-1] - times[-2]), np.ones(len(times), np.int64)
    return BarMap(times, ends, bars, beats.astype(np.int64), once, unknown, unknown, once == 0, "annotated")


def errors_of(comparison: Comparison, row: int) -> Doubles:
    """(2, annotated bars): the tempo's error, which is infinite for a bar that is not found, and whether it is sure.

    An annotated bar is held against the bar that sounds in its middle, so a shifted bar line cannot hide.
    """
    truth, measures = annotated(comparison.members[row]), statistics_by(comparison, "bar")
    lines = truth.times[truth.beats == 1]
    errors = np.array([np.full(len(lines) - 1, np.inf), np.zeros(len(lines) - 1)])
    for bar, (middle, length) in enumerate(zip(lines[:-1] + np.diff(lines) / 2, np.diff(lines), strict=True)):
        position = comparison.position_at(row, middle)
        if position is not None and (group := measures.group_of[row, int(position)]) >= 0:
            errors[:, bar] = abs(length / measures.durations[row, group] - 1), not measures.is_doubtful[row, group]
    return errors


def show(title: str, parts: list[Doubles]) -> None:
    errors, is_sure = np.hstack(parts)
    sure, doubtful = errors[is_sure == 1], errors[(is_sure == 0) & np.isfinite(errors)]
    report(title, f"{len(parts)} performances, {len(errors)} bars")
    report("  median error of all bars; not found", f"{np.median(errors):.2%}; {np.isinf(errors).mean():.1%}")
    for name, each in (("sure", sure), ("doubtful", doubtful)):
        if len(each):
            figures = f"{len(each) / len(errors):.1%}; {np.median(each):.2%}; {np.mean(each > 0.1):.1%}"
            report(f"  {name}: share; median error; over 10 % out", figures)
    medians = [np.median(each[0]) for each in parts]
    report("  performances within 2 %; the worst", f"{sum(each <= 0.02 for each in medians)}; {max(medians):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=absolute, metavar="FOLDER")
    with_score, without, seconds = list[Doubles](), list[Doubles](), 0.0
    with Library(Home.default(), print) as library:
        for folder in sorted(filter(Path.is_dir, parser.parse_args().folder.iterdir())):
            recordings = [library.analyse(path, choose_feature()).recording for path in scan([folder]).files]
            members = [Member(each, 0, each.duration) for each in recordings]
            numbered = {recordings[0].id: annotated(members[0])}
            carried = compare_by_reference(library, members, numbered=numbered)
            without += [errors_of(carried, row) for row in range(1, len(carried.members))]
            left_out = carried.left_out
            seconds = max(seconds, seconds_for(lambda: compare_by_reference(library, members)))  # noqa: B023
            if (path := folder / "score.mxl").exists():
                followed = compare_by_score(library, members, load_score(library, path))
                with_score += [errors_of(followed, row) for row in range(len(followed.members))]
                left_out += followed.left_out
            for member, cause in left_out:
                report(f"left out: {folder.name}/{member.recording.path.name}", cause)
    show("With the score", with_score)
    show("Without, carried from the first", without)
    report("A work from its stored alignments, at worst", f"{1000 * seconds:.0f} ms")


if __name__ == "__main__":
    main()
