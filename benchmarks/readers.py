"""Our reading of scores against music21's and Verovio's: which bars differ, and what stands in those bars.

python -m benchmarks.readers FOLDER_OR_ZIP... [--all] [--list]
"""

import argparse
import re
import tempfile
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Set
from difflib import SequenceMatcher
from pathlib import Path

from benchmarks.common import report
from benchmarks.peer_readers import Reading, in_bars
from mirviewer.common.errors import FileError
from mirviewer.score.model import Score
from mirviewer.score.process import Engraver, EngraverError
from mirviewer.score.reading.files import SCORE_SUFFIXES, read_score

_SAMPLE_BYTES = 600_000  # of the packed files, from each archive
_OTHER = "none of these"
# A bar that differs is put down to the first of these that its MEI has.
_KINDS = {
    "grace notes": rb"grace=|<graceGrp",
    "tremolos": rb"<[bf]Trem|stem.mod=\"\dslash",
    "arpeggios": rb"<arpeg",
    "signs for a repeated bar or beat": rb"<(mRpt|halfmRpt|beatRpt)",
    "microtones": rb"accid(.ges)?=\"([13]q[sf]|[sfn][ud]|b?[kmb]+[sf]|koron|sori)\"",
    "tuplets": rb"<tuplet|tuplet=",
    "hidden rests": rb"<space|visible=\"false\"",
    "cue notes": rb"cue=\"true\"",
    "octave lines": rb"oct.ges=|<octave",
    "ties": rb"<tie|tie=|<lv",
}
_STAFF_KINDS = {
    "percussion": rb"shape=\"perc\"",
    "transposing staves": rb"trans.semi=\"-?[1-9]",
    "tablature": rb"\"tab\.",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path)
    parser.add_argument("--all", action="store_true", help="every score of an archive, not a sample")
    parser.add_argument(
        "--list", action="store_true", help="name each file that differs, with its first bar of each kind"
    )
    options = parser.parse_args()
    with Engraver() as engraver, tempfile.TemporaryDirectory() as scratch:
        for source in options.sources:
            tallies: dict[str, Counter[str]] = defaultdict(Counter)
            for path in _files(source, Path(scratch), takes_all=options.all):
                for reader, tally, remarks in _compared(path, engraver):
                    tallies[reader] += tally
                    if options.list and remarks:
                        print(f"  {path.name}, {reader}: {'; '.join(remarks)}", flush=True)
            for reader, tally in tallies.items():
                report(
                    f"{source.name}, {reader}", ", ".join(f"{name} {count:,}" for name, count in tally.most_common())
                )


def _files(source: Path, scratch: Path, *, takes_all: bool) -> Iterator[Path]:
    if source.is_dir():
        yield from sorted(each for each in source.rglob("*") if each.suffix in SCORE_SUFFIXES)
        return
    with zipfile.ZipFile(source) as archive:
        entries = [each for each in archive.infolist() if each.filename.endswith(SCORE_SUFFIXES)]
        step = 1 if takes_all else max(1, sum(each.file_size for each in entries) // _SAMPLE_BYTES)
        for entry in entries[step // 2 :: step]:
            (path := scratch / Path(entry.filename).name).write_bytes(archive.read(entry))
            yield path
            path.unlink()


def _compared(path: Path, engraver: Engraver) -> Iterator[tuple[str, Counter[str], list[str]]]:
    try:
        score = read_score(path, engraver=engraver)
    except FileError as error:
        yield "ours", Counter(["refused"]), [error.cause]
        return
    yield "ours", Counter({"files": 1, "with a warning": bool(score.warning)}), [score.warning] * bool(score.warning)
    struck, starts = score.notes[score.notes.is_struck], score.borders[:-1].tolist()
    bars = in_bars(zip(struck.starts.tolist(), struck.pitches.tolist(), strict=True), starts)
    ours = Reading(bars, sum("repeat end" in each.signs for each in score.measures))
    for peer in ("music21", "verovio") if score.mei else ("music21",):
        try:
            theirs = engraver.call(f"benchmarks.peer_readers:by_{peer}", path, starts)
        except EngraverError as error:
            yield peer, Counter(["files that it fails on"]), [str(error)[:150]]
        else:
            yield peer, *_differences(score, ours, theirs)


def _differences(score: Score, ours: Reading, theirs: Reading) -> tuple[Counter[str], list[str]]:
    """Bars without notes are left out, as the readers count long rests differently."""
    places = [index for index, bar in enumerate(ours.bars) if bar]
    own, other = ([bar for bar in each.bars if bar] for each in (ours, theirs))
    tally, firsts = Counter({"files": 1, "bars": len(own)}), dict[str, str]()
    texts = dict(re.findall(rb'(?s)<measure xml:id="([^"]*)"(.*?)</measure>', score.mei))
    for change, first, stop, start, end in SequenceMatcher(None, own, other, autojunk=False).get_opcodes():
        if change == "equal":
            tally["the same"] += stop - first
            continue
        if change == "insert":
            tally["bars that only it has"] += end - start
            firsts.setdefault("bars that only it has", f"{other[start][:6]}")
        for number in range(first, stop):
            twin = min(start + number - first, end - 1)
            notes, peers = set(own[number]), set(other[twin] if end > start else ())
            if _are_near(notes, peers) and _are_near(peers, notes):
                tally["the same"] += 1
                continue
            measure, following = (score.measures[min(places[number] + n, len(ours.bars) - 1)] for n in (0, 1))
            kind = _kind(score, texts.get(measure.id.encode(), b""), texts.get(following.id.encode(), b""))
            is_timing = _pitches([notes]) <= _pitches(other[max(twin - 1, 0) : twin + 2])
            is_timing &= _pitches([peers]) <= _pitches(own[max(number - 1, 0) : number + 2])
            kind = f"{'times' if is_timing else 'pitches'} with {kind}"
            tally[kind] += 1
            firsts.setdefault(
                kind, f"bar {measure.bar}, {sorted(notes - peers)[:4]} against {sorted(peers - notes)[:4]}"
            )
    if ours.closing_repeats != theirs.closing_repeats:
        tally["files with other repeats"] += 1
        firsts["closing repeats"] = f"{ours.closing_repeats} against {theirs.closing_repeats}"
    return tally, [f"{kind}: {example}" for kind, example in firsts.items()]


def _are_near(notes: Set[tuple[int, int]], others: Set[tuple[int, int]]) -> bool:
    """Within a step, which rounding can make."""
    return all(any((step + slip, pitch) in others for slip in (0, -1, 1)) for step, pitch in notes)


def _pitches(bars: Iterable[Iterable[tuple[int, int]]]) -> set[int]:
    return {pitch for bar in bars for _, pitch in bar}


def _kind(score: Score, bar: bytes, following: bytes) -> str:
    if not score.mei:
        return "MIDI"
    if re.search(_KINDS["grace notes"], following):  # they are played before its bar line
        return "grace notes"
    in_bar = (name for name, pattern in _KINDS.items() if re.search(pattern, bar))
    in_score = (name for name, pattern in _STAFF_KINDS.items() if re.search(pattern, score.mei))
    return next(in_bar, "") or next(in_score, _OTHER)


if __name__ == "__main__":
    main()
