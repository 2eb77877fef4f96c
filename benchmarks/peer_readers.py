"""The struck notes of a score, bar by bar, as music21 and Verovio read them. `readers.py` calls these in a child."""

import base64
import io
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import mido

from mirviewer.score.reading.notation import toolkit

Struck: TypeAlias = tuple[float, int]  # the place in quarters, and the pitch
GRID = 48  # steps to a quarter, to which places are rounded


class Reading(NamedTuple):
    bars: list[tuple[tuple[int, int], ...]]  # in each, the notes' steps from its start and their pitches
    closing_repeats: int


def in_bars(notes: Iterable[Struck], starts: Sequence[float]) -> list[tuple[tuple[int, int], ...]]:
    """A unison counts once."""
    bars: list[set[tuple[int, int]]] = [set() for _ in starts]
    for place, pitch in notes:
        index = max(0, bisect_right(starts, place + 0.5 / GRID) - 1)
        bars[index].add((round((place - starts[index]) * GRID + 0.01), pitch))
    return [tuple(sorted(each)) for each in bars]


def by_music21(path: Path, starts: Sequence[float]) -> Reading:
    """`starts` are our bars, which stand in for those of MIDI, and of Humdrum, where its parts get unequal ones."""
    import music21

    warnings.simplefilter("ignore")
    is_midi = path.suffix in (".mid", ".midi")
    score = music21.converter.parse(path, forceSource=True, **({"quantizePost": False} if is_midi else {}))
    score = score.scores[0] if isinstance(score, music21.stream.Opus) else score
    if path.suffix != ".krn":  # which is at sounding pitch already
        score.toSoundingPitch(inPlace=True)

    def struck(holder: music21.stream.Stream) -> list[Struck]:
        return [
            (float(event.offset), round(note.pitch.ps))
            for event in holder.flatten().notes
            if not isinstance(event, music21.harmony.Harmony)
            for note in getattr(event, "notes", [event])
            if hasattr(note, "pitch") and (note.tie is None or note.tie.type in ("start", "let-ring"))
        ]

    parts = [list(part.getElementsByClass("Measure")) for part in score.parts]
    if is_midi or path.suffix == ".krn" or not any(parts):
        return Reading(in_bars(struck(score), starts), 0)
    columns = [[part[index] for part in parts if index < len(part)] for index in range(max(map(len, parts)))]
    bars = [in_bars((note for each in column for note in struck(each)), [0])[0] for column in columns]
    repeats = sum(
        any(line.direction == "end" for each in column for line in each[music21.bar.Repeat]) for column in columns
    )
    return Reading(bars, repeats)


def by_verovio(path: Path, starts: Sequence[float]) -> Reading:
    """What it plays, from the file as it is."""
    engraver = toolkit(breaks="none")
    if not engraver.loadFile(str(path)):
        raise ValueError("not read")
    midi = mido.MidiFile(file=io.BytesIO(base64.b64decode(engraver.renderToMIDI())), clip=True)
    notes = []
    for track in midi.tracks:
        tick = 0
        for message in track:
            tick += message.time
            if message.type == "note_on" and message.velocity and message.channel != 9:
                notes.append((tick / midi.ticks_per_beat, message.note))
    own = [each["qstamp"] for each in engraver.renderToTimemap({"includeMeasures": True}) if "measureOn" in each]
    repeats = len(re.findall(r'(?:left|right)="rpt(?:end|both)"', engraver.getMEI()))
    return Reading(in_bars(notes, own or starts), repeats)
