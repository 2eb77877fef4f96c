"""A harmonic analysis as a table."""

from pathlib import Path

from mirviewer.annotations.harmony import numerals_of
from mirviewer.audio.safe_export import exported_file
from mirviewer.common.tables import as_csv, as_text_cell
from mirviewer.harmony.results import Harmony, stretch_at
from mirviewer.harmony.spelling import NO_CHORD_SYMBOL, key_name, symbol
from mirviewer.score.bar_map import BarMap

_COLUMNS = ("start", "end", "bar", "beat", "chord", "numeral", "key", "doubtful", "key_doubtful", "corrected")
_EARLY_SECONDS = 0.1  # by which a change of chord may be heard before its beat


def write_chord_table(path: Path, harmony: Harmony, bars: BarMap | None) -> None:
    rows = []
    for span, numeral in zip(harmony.chords, numerals_of(harmony), strict=True):
        row = bars.row_at(span.start + _EARLY_SECONDS) if bars else None
        place = (bars.bars[row], int(bars.beats[row])) if bars and row is not None else ("", "")
        name = symbol(span.chord, span.key) if span.chord else span.label if span.label != "N" else ""
        key = stretch_at(harmony.keys, (span.start + span.end) / 2)
        texts = map(as_text_cell, (name or NO_CHORD_SYMBOL, numeral, key_name(span.key) if span.key else ""))
        flags = (span.is_doubtful, key.is_doubtful, span.is_corrected)
        rows.append([round(span.start, 3), round(span.end, 3), *place, *texts, *flags])
    with exported_file(path) as file:
        file.write(as_csv(_COLUMNS, rows))
