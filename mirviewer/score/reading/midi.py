"""A standard MIDI file as a score. Its bars come from its time signatures, and mean little if it was played freely."""

import io
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate

import mido
import numpy as np

from mirviewer.score.model import SAME_PLACE, USUAL_TEMPO, Measure, Score, TimeSignature
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.builder import Note, ScoreBuilder, staff_names
from mirviewer.score.reading.limits import check_counts

_DRUM_CHANNEL = 9


def read_midi(data: bytes) -> Score:
    """Without its path and fingerprint."""
    try:
        file = mido.MidiFile(file=io.BytesIO(data), clip=True)
    except (OSError, EOFError, ValueError, KeyError, IndexError, mido.KeySignatureError) as error:
        raise EngraverError(f"its MIDI data are damaged ({str(error) or 'they end early'})") from None
    division = file.ticks_per_beat
    if division < 0:  # frames a second and ticks a frame
        division = -(division >> 8) * (division & 0xFF) * 60 / USUAL_TEMPO
    if not division:
        raise EngraverError("its MIDI data are damaged (a beat has no ticks)")
    rows: list[Note] = []
    parts: dict[tuple[int, int], str] = {}
    meters, tempi, origin = {0.0: TimeSignature()}, {}, 0.0
    for number, track in enumerate(file.tracks):
        sounding: dict[tuple[int, int], list[float]] = defaultdict(list)
        place = origin
        for ticks, message in zip(accumulate(each.time for each in track), track, strict=True):
            place = origin + ticks / division
            if message.type == "time_signature" and message.numerator and message.denominator <= 64:
                meters[place] = TimeSignature(message.numerator, message.denominator)
            elif message.type == "set_tempo" and message.tempo and file.ticks_per_beat > 0:
                tempi[place] = 6e7 / message.tempo
            elif message.type in ("note_on", "note_off") and message.channel != _DRUM_CHANNEL:
                starts = sounding[message.channel, message.note]
                if message.type == "note_on" and message.velocity:
                    starts.append(place)
                    parts.setdefault((number, message.channel), " ".join(track.name.split()))
                elif starts:
                    rows.append(Note(starts.pop(0), place, message.note, list(parts).index((number, message.channel))))
        for (channel, pitch), starts in sounding.items():
            rows += [Note(start, place, pitch, list(parts).index((number, channel))) for start in starts]
        origin = place if file.type == 2 else 0.0  # there the tracks follow each other
    measures = _measures(meters, {0.0: USUAL_TEMPO} | tempi, max([1.0, *(each.end for each in rows)]))
    names = staff_names([(name, 1) for name in parts.values()])
    return replace(ScoreBuilder(names, measures, rows, has_tempo=bool(tempi)).score(), note_ids=())


def _measures(meters: dict[float, TimeSignature], tempi: dict[float, float], end: float) -> list[Measure]:
    places = np.array([*sorted(tempi), max(end, *tempi) + 1000])
    minutes = np.append(0, np.cumsum(np.diff(places) / [tempi[each] for each in sorted(tempi)]))
    measures: list[Measure] = []
    changes = sorted(each for each in meters if each < end)
    for start, stop, meter in zip(changes, [*changes[1:], np.inf], map(meters.__getitem__, changes), strict=True):
        while start < min(stop, end) - SAME_PLACE:
            check_counts(measures=len(measures))
            length = min(meter.quarters, stop - start)
            tempo = length / float(np.diff(np.interp([start, start + length], places, minutes))[0])
            measures.append(Measure("", start, length, meter, tempo=tempo))
            start += length
    # Notation programs write an upbeat as one short bar in a meter of its own.
    if len(measures) > 1 and measures[0].meter.quarters < measures[1].meter.quarters:
        measures[0] = Measure("", 0, measures[0].length, measures[1].meter, tempo=measures[0].tempo)
    return measures
