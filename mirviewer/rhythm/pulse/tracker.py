"""Beats, and the tempo and meter that they imply."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.pulse.accents import CueRows, accents_between
from mirviewer.rhythm.pulse.bars import FEWEST_BEATS, BeatProfile, meter_of
from mirviewer.rhythm.pulse.cues import Cues
from mirviewer.rhythm.pulse.levels import tempi_on_one_level
from mirviewer.rhythm.pulse.passage import PassageRhythm
from mirviewer.rhythm.pulse.salience import clarity, pulse_curve
from mirviewer.rhythm.results import Meter

_BLOCK_SECONDS, _OVERLAP_SECONDS = 360, 15
_BAR_BLOCK_BEATS = 400
_FEWEST_ONSETS = 4
_LONGEST_REST_SECONDS = 4
_SHORTEST_JUDGED_SECONDS = 6
_CLEAR_ATTACK = 2  # in standard deviations
_FASTEST_HALF_TIME_BPM = 76
_WAVERING_CHANCE = 0.15  # of a beat between the beats
_STRICT_TIME = 0.02  # of a beat's length


def track_beats(cues: Cues, onsets: Doubles, progress: Progress = no_progress, odds: Floats | None = None) -> Doubles:
    """At the level that a listener would most likely tap. None in silence, noise and free rhythm.

    `odds` are a network's log odds of a beat, as `PassageRhythm` takes them.
    """
    return _track(cues, onsets, odds, None, progress)


def track_beats_at(
    cues: Cues,
    onsets: Doubles,
    bpm: float,
    at: float | None,
    found: Doubles,
    progress: Progress = no_progress,
    odds: Floats | None = None,
) -> Doubles:
    """At about `bpm`, overall or around the time `at`. Where the `found` beats of a long recording change tempo,
    these change in proportion."""
    start, end = next((block for block in _blocks(cues) if at is not None and at <= block[1]), (0, cues.duration))
    reference = typical_bpm(found[(found >= start) & (found <= end)])

    def wish(start: float, end: float) -> float:
        here = typical_bpm(found[(found >= start) & (found <= end)])
        return bpm * here / reference if here and reference else bpm

    return _track(cues, onsets, odds, wish, progress)


def track_span(
    cues: Cues,
    onsets: Doubles,
    bpm: float,
    span: tuple[float, float],
    progress: Progress = no_progress,
    odds: Floats | None = None,
) -> Doubles:
    beats = _track(cues, onsets, odds, lambda start, end: bpm, progress, span)
    return beats[beats >= span[0]]


def clarity_of(cues: Cues, beats: Doubles) -> float:
    """Of the pulse in the first minutes of these beats."""
    sample = beats[beats < beats[0] + _BLOCK_SECONDS]
    return clarity(pulse_curve(accents_between(cues, sample[0], sample[-1] + 0.5)))


def meter_of_beats(cues: Cues, beats: Doubles) -> Meter:
    bpm = typical_bpm(beats)
    if bpm is None:
        return Meter(None, None, None)
    profiles = _profiles(cues, beats)
    evidences, subdivisions = zip(*((each.meter_evidence(), each.subdivision()) for each in profiles), strict=True)
    subdivision = int(np.bincount(subdivisions).argmax())
    if len(beats) < FEWEST_BEATS:
        return Meter(None, subdivision, 60 / bpm / subdivision)
    evidence = {count: float(np.mean([each[count] for each in evidences])) for count in evidences[0]}
    return meter_of(evidence, subdivision, 60 / bpm)


def find_downbeats(cues: Cues, beats: Doubles, beats_per_bar: int | None = None) -> Doubles:
    """Without `beats_per_bar`, each few minutes get their own meter."""
    if len(beats) < (3 if beats_per_bar else FEWEST_BEATS):
        return np.zeros(0)
    downbeats = []
    for profile in _profiles(cues, beats):
        evidence = profile.meter_evidence()
        downbeats.append(profile.downbeats(beats_per_bar or max(evidence, key=lambda count: evidence[count])))
    return np.concatenate(downbeats)


def may_have_pulse(cues: Cues, start: float, end: float, odds: Floats | None = None) -> bool:
    """A passage too short to judge gets the benefit of the doubt."""
    if end - start < _SHORTEST_JUDGED_SECONDS:
        return True
    return PassageRhythm(accents_between(cues, start, min(end, start + _BLOCK_SECONDS)), odds).has_pulse


def _profiles(cues: Cues, beats: Doubles) -> Iterator[BeatProfile]:
    for part in np.array_split(beats, max(1, len(beats) // _BAR_BLOCK_BEATS)):
        yield BeatProfile(accents_between(cues, part[0] - 3, part[-1] + 3), part)


def _blocks(cues: Cues, span: tuple[float, float] | None = None) -> Iterator[tuple[float, float]]:
    start, end = np.clip(span or (0, cues.duration), 0, cues.duration)
    return pairwise(np.linspace(start, end, math.ceil(max(0, end - start) / _BLOCK_SECONDS) + 1).tolist())


def _track(
    cues: Cues,
    onsets: Doubles,
    odds: Floats | None,
    wish: Callable[[float, float], float] | None,
    progress: Progress,
    span: tuple[float, float] | None = None,
) -> Doubles:
    """In overlapping blocks, which bounds the memory."""

    def passage(start: float, end: float) -> PassageRhythm:
        progress(start / cues.duration)
        return PassageRhythm(accents_between(cues, start - _OVERLAP_SECONDS, end + _OVERLAP_SECONDS), odds)

    blocks: dict[tuple[float, float], Doubles] = {}
    for start, end in _blocks(cues, span):
        if np.count_nonzero((onsets >= start) & (onsets <= end)) >= _FEWEST_ONSETS:
            here = passage(start, end)
            if wish:
                blocks[start, end] = here.beats_at(wish(start, end))
            elif here.has_pulse:
                blocks[start, end] = _natural_beats(here)
    if not wish:
        for block, bpm in tempi_on_one_level(blocks).items():
            blocks[block] = passage(*block).beats_at(bpm)
    beats = np.zeros(0)
    for (start, end), found in blocks.items():
        earliest = beats[-1] + (beats[-1] - beats[-2]) / 2 if len(beats) > 1 else 0
        beats = np.concatenate([beats, found[(found >= max(earliest, start - 1)) & (found <= end)]])
    return while_music_plays(beats, onsets)


def _natural_beats(passage: PassageRhythm) -> Doubles:
    beats = passage.beats_near(None)
    if better := _more_natural_bpm(passage.accents, beats) or _bpm_of_half_time(passage, beats):
        return passage.beats_at(better)
    # Once more around the piece's own tempo, so that a ritardando is not counted in half beats.
    return passage.beats_near(typical_bpm(beats))


def _bpm_of_half_time(passage: PassageRhythm, beats: Doubles) -> float | None:
    """Breakbeats and dubstep have their snare on three, which a network takes for the backbeat of a ballad.

    So a slow count in strict time is doubled if the network wavers and the accents alone are counted twice as fast.
    """
    bpm = typical_bpm(beats)
    if bpm is None or bpm > _FASTEST_HALF_TIME_BPM or len(beats) < FEWEST_BEATS:
        return None
    is_strict = np.percentile(np.abs(np.diff(beats) * bpm / 60 - 1), 75) <= _STRICT_TIME
    if not is_strict or passage.chance_of((beats[:-1] + beats[1:]) / 2) < _WAVERING_CHANCE:
        return None
    plain = typical_bpm(_natural_beats(PassageRhythm(passage.accents, None)))
    return 2 * bpm if plain and math.isclose(plain, 2 * bpm, rel_tol=0.04) else None


def _more_natural_bpm(accents: CueRows, beats: Doubles) -> float | None:
    """Two things about the level that periodicity does not tell."""
    bpm = typical_bpm(beats)
    if bpm is None or len(beats) < FEWEST_BEATS:
        return None
    profile = BeatProfile(accents, beats)
    on_beat = profile.accent_at(0)
    between = max(profile.accent_at(1 / 2), profile.accent_at(2 / 3))
    # A quick pulse of clear attacks with nothing between is the quavers of a slow one, unless it is a waltz.
    if bpm > 110 and on_beat > _CLEAR_ATTACK and between < 0.17 * on_beat and profile.meter_evidence()[3] < 0:
        return bpm / 2
    # It is quavers that swing, so if the halves of our beat are swung, they are the beat.
    swing = profile.accent_at(1 / 3, 5 / 6) - profile.accent_at(1 / 4, 3 / 4)
    if bpm < 115 and swing > 0.15 * on_beat and profile.accent_at(1 / 2) > 0.5 * on_beat:
        return bpm * 2
    return None


def while_music_plays(beats: Doubles, onsets: Doubles) -> Doubles:
    """The count goes on through a short rest, but not before the first note, after the last or in a long pause."""
    near = 0.1
    places = np.searchsorted(onsets, beats)
    padded = np.concatenate([[-np.inf], onsets, [np.inf]])
    since, until = beats - padded[places], padded[places + 1] - beats
    return np.extract((since + until <= _LONGEST_REST_SECONDS) | (np.minimum(since, until) <= near), beats)
