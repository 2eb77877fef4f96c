"""Runs the chosen rhythm methods on one recording. Each front end reads it once, and only if it is needed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.sharing import Memo
from mirviewer.features.analysis import Analysis
from mirviewer.rhythm.correcting import compound_bpm, spliced, with_downbeat_at
from mirviewer.rhythm.frame_onsets import FrameOnsetSettings, frame_changes, onset_curve
from mirviewer.rhythm.grids import at_level, beat_grid, other_levels, typical_bpm
from mirviewer.rhythm.groove.kit import DEFAULT_DRUM_METHOD, Drums
from mirviewer.rhythm.learned.listener import METERS, Listener
from mirviewer.rhythm.methods import Corrections, RhythmMethods, SpanCorrection
from mirviewer.rhythm.metric.accents import AccentCurve, accents
from mirviewer.rhythm.metric.grid import track_grid
from mirviewer.rhythm.metric.histogram import tempo_by_histogram
from mirviewer.rhythm.metric.onsets import band_onsets
from mirviewer.rhythm.metric.tatum import Tatum, find_tatum
from mirviewer.rhythm.metric.templates import NO_METER, tempo_by_templates
from mirviewer.rhythm.metric.vote import tempo_by_vote, vote
from mirviewer.rhythm.placing import with_placed
from mirviewer.rhythm.pulse import tracker
from mirviewer.rhythm.pulse.cues import Cues, cues
from mirviewer.rhythm.pulse.noise import outside_noise
from mirviewer.rhythm.pulse.onsets import flux_onsets
from mirviewer.rhythm.resonance import beats as resonating
from mirviewer.rhythm.resonance.accents import AccentFeatures, accent_features
from mirviewer.rhythm.resonance.periodicity import Periodicity, periodicity
from mirviewer.rhythm.resonance.tempo import tempo_by_relations
from mirviewer.rhythm.results import Beats, Meter, OnsetCurve, Rhythm, Tempo
from mirviewer.rhythm.sections import Sections, shared_sections, timbre_frames

_NO_TIMES = np.zeros(0)
_NO_RHYTHM = Rhythm(Tempo(None), NO_METER, beat_grid(_NO_TIMES, _NO_TIMES, None))


@dataclass(frozen=True, eq=False)
class FirstPass:
    duration: float
    warning: str
    cues: Cues
    onset_curve: OnsetCurve
    sections: Sections

    @cached_property
    def notes(self) -> Doubles:
        """Onsets, faint ones included: where music is going on."""
        return outside_noise(self.onset_curve.pick(self.onset_curve.threshold / 2), self.cues)


class RhythmAnalysis:
    """Analyses that are given one `memo` share their work, also across threads."""

    def __init__(
        self, path: Path, memo: Memo | None = None, progress: Progress = no_progress, source: Analysis | None = None
    ) -> None:
        """The first pass reads through `source`, if one is given."""
        self._path, self._memo, self._progress, self._source = path, memo or Memo(), progress, source
        self._meters: dict[bytes, Meter] = {}

    def first_pass(self) -> FirstPass:
        return self._memo.get("first pass", self._read_first, self._progress)

    def onsets(self, methods: RhythmMethods, chosen: FrameOnsetSettings) -> OnsetCurve:
        if settings := methods.frame_settings(chosen):
            key = ("frames", settings.frame_length, settings.overlap)
            changes = self._memo.get(key, lambda step: frame_changes(self._excerpts(step), settings), self._progress)
            return onset_curve(changes, settings)
        return band_onsets(self.accents()) if methods.onsets == "bands" else self.first_pass().onset_curve

    def rhythm(self, methods: RhythmMethods, corrections: Corrections) -> Rhythm:
        """Unless the listener gives a tempo, `network` or else `pulse` decides whether there is a beat at all."""
        if corrections.subdivision and not corrections.bpm:
            plain = self._overall(methods, Corrections())
            bpm = compound_bpm(plain.tempo.bpm, plain.meter, corrections.beats_per_bar, corrections.subdivision)
            corrections = replace(corrections, bpm=bpm, at=None)
        rhythm = self._overall(methods, corrections)
        for span in corrections.spans:
            rhythm = self._with_span(methods, rhythm, span)
        return with_placed(rhythm, corrections.placed)

    def _overall(self, methods: RhythmMethods, corrections: Corrections) -> Rhythm:
        first, found, odds = self.first_pass(), self._found_beats(methods), self._beat_odds(methods)
        if corrections.bpm is None and typical_bpm(found) is None:
            return _NO_RHYTHM
        tempo = Tempo(corrections.bpm) if corrections.bpm else self._tempo(methods, found, None)
        if tempo.bpm is None:
            return _NO_RHYTHM
        is_pulse_tempo = methods.tempo == "pulse" and not corrections.bpm
        if methods.beats == "resonators":
            times = resonating.track_beats(self.accent_features(), tempo.bpm, self._progress).times
        elif is_pulse_tempo:
            times = found
        else:
            times = tracker.track_beats_at(
                first.cues, first.notes, tempo.bpm, corrections.at, found, self._progress, odds
            )
        times = tracker.while_music_plays(times, first.notes)
        meter = self._meter(methods, times, None, corrections)

        if methods.beats == "grid":
            grid = track_grid(self.accents(), tempo.bpm, meter, self._progress)
            times, downbeats, tatums = (
                tracker.while_music_plays(each, first.notes) for each in (grid.times, grid.downbeats, grid.tatums)
            )
            beats = Beats(times, downbeats, tatums, grid.curve_times, grid.curve_bpm)
        else:
            may_change = methods.meter in ("network", "pulse") and not (corrections.bpm or corrections.beats_per_bar)
            beats = self._barred(methods, times, meter, may_change=may_change)
        beats = with_downbeat_at(beats, corrections.downbeat, meter)
        return Rhythm(self._tempo_of_beats(methods, beats.times) if corrections.bpm else tempo, meter, beats)

    def _with_span(self, methods: RhythmMethods, rhythm: Rhythm, span: SpanCorrection) -> Rhythm:
        """At another tempo it is taken to be in the meter of the whole."""
        first, times = self.first_pass(), _within(rhythm.beats.times, (span.start, span.end))
        now, meter = typical_bpm(times), self._meter_of_beats(methods, times)
        bpm = span.bpm or (now and span.factor and now * span.factor)
        if bpm := bpm or compound_bpm(now, meter, span.beats_per_bar, span.subdivision):
            times = tracker.track_span(
                first.cues, first.notes, bpm, (span.start, span.end), self._progress, self._beat_odds(methods)
            )
        times = tracker.while_music_plays(times, first.notes)
        count = span.beats_per_bar or (rhythm.meter if bpm else meter).beats_per_bar or rhythm.meter.beats_per_bar
        subdivision = span.subdivision or self._meter_of_beats(methods, times).subdivision
        own = Meter(count, subdivision, None)
        part = self._barred(methods, times, own, may_change=False)
        beats = spliced(rhythm.beats, with_downbeat_at(part, span.downbeat, own), span.start, span.end)
        if rhythm.tempo.bpm and not bpm:
            return replace(rhythm, beats=beats)
        overall = rhythm.meter if rhythm.tempo.bpm else self._meter_of_beats(methods, beats.times)
        return Rhythm(self._tempo_of_beats(methods, beats.times), overall, beats)

    def passage(
        self, methods: RhythmMethods, corrections: Corrections, beats: Beats, span: tuple[float, float]
    ) -> tuple[Tempo, Meter]:
        """Of a part of the recording, for which `rhythm` gave these beats."""
        times = _within(beats.times, span)
        for own in (each for each in corrections.spans if each.start <= sum(span) / 2 <= each.end):
            corrections = Corrections(
                typical_bpm(times) if own.bpm or own.factor else corrections.bpm,
                own.beats_per_bar or corrections.beats_per_bar or _usual_bar(times, beats.downbeats),
                subdivision=own.subdivision or corrections.subdivision,
            )
        if typical_bpm(times) is None:
            return Tempo(None), NO_METER
        if not (corrections.bpm or tracker.may_have_pulse(self.first_pass().cues, *span, self._beat_odds(methods))):
            return Tempo(typical_bpm(times), is_free=True), NO_METER
        tempo = self._tempo_of_beats(methods, times) if corrections.bpm else self._tempo(methods, times, span)
        return tempo, self._meter(methods, times, span, corrections)

    def accents(self, span: tuple[float, float] | None = None) -> AccentCurve:
        whole = self._memo.get("accents", lambda step: accents(self._excerpts(step)), self._progress)
        return whole.between(*span) if span else whole

    def tatum(self, span: tuple[float, float] | None = None) -> Tatum:
        """What the four estimators make of the section with the most accent, whichever methods give the meter."""
        passage = self.accents(span)
        segment = passage.representative_segment(self.first_pass().sections.boundaries)
        return find_tatum(segment or passage.between(0, 0), self._progress)

    def drums(self, method: str = DEFAULT_DRUM_METHOD) -> Drums:
        def find(progress: Progress) -> Drums:
            with import_lock:
                from mirviewer.rhythm.groove.components import drums_by_components
                from mirviewer.rhythm.groove.network import drums_by_network

            if method == "network":
                return drums_by_network(self._excerpts(progress))
            return drums_by_components(lambda lap: self._excerpts(lambda share: progress((lap + share) / 2)))

        return self._memo.get(("drums", method), find, self._progress)

    def accent_features(self) -> AccentFeatures:
        return self._memo.get("accent features", lambda step: accent_features(self._excerpts(step)), self._progress)

    def periodicity(self) -> Periodicity:
        features = self.accent_features()
        return self._memo.get("periodicity", lambda step: periodicity(features, step), self._progress)

    def _tempo(self, methods: RhythmMethods, beats: Doubles, span: tuple[float, float] | None) -> Tempo:
        if (method := methods.tempo) == "pulse":
            return self._tempo_of_beats(methods, beats)
        if method == "relations":
            passage = span and periodicity(self.accent_features().between(*span), self._progress)
            return tempo_by_relations(passage or self.periodicity())
        if method == "histogram":
            return tempo_by_histogram(self.accents(span), self._progress)
        return self._by_templates(method, span)[0]

    def _tempo_of_beats(self, methods: RhythmMethods, beats: Doubles) -> Tempo:
        if (bpm := typical_bpm(beats)) is None:
            return Tempo(None)
        others = other_levels(bpm, self._meter_of_beats(methods, beats))
        clarity = tracker.clarity_of(self.first_pass().cues, beats)
        return Tempo(bpm, others, float(self._listener().tempo(beats, clarity).confidence))

    def _meter(
        self, methods: RhythmMethods, beats: Doubles, span: tuple[float, float] | None, corrections: Corrections
    ) -> Meter:
        bpm, found = typical_bpm(beats), self._found_beats(methods)
        if span:
            found = _within(found, span)
        if methods.meter not in ("network", "pulse"):
            tempo, meter = self._by_templates(methods.meter, span)
            counted = at_level(meter, tempo.bpm, bpm) or replace(meter, subdivision=None)
            # Unless the listener has chosen the level, the method's own answer for the bar stands.
            meter = counted if corrections.bpm else replace(meter, subdivision=counted.subdivision, tatum=counted.tatum)
        else:
            meter = self._meter_of_beats(methods, beats)
            if corrections.bpm:  # counting in other beats does not move the bar lines
                meter = at_level(self._meter_of_beats(methods, found), typical_bpm(found), bpm) or meter
        if corrections.subdivision and bpm:
            meter = replace(meter, subdivision=corrections.subdivision, tatum=60 / bpm / corrections.subdivision)
        if corrections.beats_per_bar:
            return replace(meter, beats_per_bar=corrections.beats_per_bar, alternatives=(), confidence=1.0)
        return meter

    def _meter_of_beats(self, methods: RhythmMethods, beats: Doubles) -> Meter:
        """Both the tempo and the meter ask for it."""
        if (key := beats.tobytes()) not in self._meters:
            self._meters[key] = tracker.meter_of_beats(self.first_pass().cues, beats)
        meter = self._meters[key]
        if methods.meter == "pulse" or meter.beats_per_bar not in METERS:  # the networks know no five or seven
            return meter
        best, others, signs = self._listener().meter(beats)
        return replace(meter, beats_per_bar=best, alternatives=others, confidence=float(signs.confidence))

    def _barred(self, methods: RhythmMethods, times: Doubles, meter: Meter, *, may_change: bool) -> Beats:
        count = meter.beats_per_bar
        if not count or len(times) < 3:
            return beat_grid(times, _NO_TIMES, meter.subdivision)
        if methods.meter == "pulse":
            downbeats = tracker.find_downbeats(self.first_pass().cues, times, None if may_change else count)
            return beat_grid(times, downbeats, meter.subdivision)
        downbeats, signs = self._listener().bars(times, None if may_change and count in METERS else count)
        return beat_grid(times, downbeats, meter.subdivision, signs.confidence)

    def _by_templates(self, method: str, span: tuple[float, float] | None) -> tuple[Tempo, Meter]:
        passage, boundaries = self.accents(span), self.first_pass().sections.boundaries

        def estimate(progress: Progress) -> tuple[Tempo, Meter]:
            with import_lock:
                from mirviewer.rhythm.groove.drum_meter import drum_estimates

            by_drums = [] if method == "templates" else drum_estimates(self.drums(), passage, boundaries, progress)
            if method == "vote":
                return tempo_by_vote(passage, boundaries, progress, others=by_drums)
            return vote(by_drums) if by_drums else tempo_by_templates(passage, boundaries, progress)

        return self._memo.get((method, span), estimate, self._progress)

    def _found_beats(self, methods: RhythmMethods) -> Doubles:
        first, odds = self.first_pass(), self._beat_odds(methods)
        track = partial(tracker.track_beats, first.cues, first.notes, odds=odds)
        return self._memo.get(("beats", odds is None), track, self._progress)

    def _beat_odds(self, methods: RhythmMethods) -> Floats | None:
        return self._listener().beat_log_odds if methods.beats == "network" else None

    def _listener(self) -> Listener:
        return self._memo.get("listener", partial(Listener, self.first_pass().cues), self._progress)

    def _excerpts(self, progress: Progress) -> Iterator[Excerpt]:
        return Analysis(self._path, progress=progress).excerpts()

    def _read_first(self, progress: Progress) -> FirstPass:
        source = self._source or Analysis(self._path, progress=progress)
        timbres: list[Floats] = []

        def noting_timbre() -> Iterator[Excerpt]:
            for excerpt in source.excerpts():
                timbres.append(timbre_frames(excerpt))
                yield excerpt

        found = cues(noting_timbre())
        sections = shared_sections(self._memo, lambda step: timbres, progress)
        return FirstPass(source.info.duration, source.warning, found, flux_onsets(found), sections)


def _within(times: Doubles, span: tuple[float, float]) -> Doubles:
    return times[(times >= span[0]) & (times <= span[1])]


def _usual_bar(times: Doubles, downbeats: Doubles) -> int | None:
    lengths = np.diff(np.flatnonzero(np.isin(times, downbeats)))
    return int(np.bincount(lengths).argmax()) if len(lengths) else None
