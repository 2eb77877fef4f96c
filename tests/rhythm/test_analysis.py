import json

import numpy as np
import pytest

from mirviewer.cli.main import main
from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.frame_onsets import FrameOnsetSettings
from mirviewer.rhythm.grids import beat_grid
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.pulse import tracker
from mirviewer.rhythm.results import Meter, Tempo
from mirviewer.rhythm.summary import describe_rhythm
from tests.support.grooves import groove, played, steady_beats
from tests.support.music import RATE, sine, write

DEFAULTS, NONE = RhythmMethods(), Corrections()
EVERY_METHOD = [
    RhythmMethods(**{task: name})
    for task, description in RhythmMethods.descriptions().items()
    for name in description.choices
]


@pytest.fixture
def analyse(tmp_path):
    return lambda samples: RhythmAnalysis(write(tmp_path / "a.wav", samples, subtype="FLOAT"))


def onsets_of(analysis, methods=DEFAULTS):
    curve = analysis.onsets(methods, FrameOnsetSettings())
    return curve.pick(curve.threshold)


def share_found(truth, found, window):
    return np.mean(np.abs(truth[:, None] - found).min(axis=1) <= window)


@pytest.mark.parametrize("gain", [1, 0.003])
def test_onsets_at_any_gain_and_across_excerpts(analyse, gain):
    random = np.random.default_rng(0)
    times = np.sort([30.0, *np.cumsum(random.uniform(0.12, 0.5, 90)) + 0.2])
    times = np.concatenate([times[times < 29.8], [30.0, 30.4]])
    notes = [(time, random.integers(50, 80), 0.4, gain * random.uniform(0.4, 1)) for time in times]
    np.testing.assert_allclose(onsets_of(analyse(played(notes, 31))), times, atol=0.02)


def test_vibrato_is_not_a_string_of_onsets(analyse):
    time = np.arange(5 * RATE) / RATE
    phase = 2 * np.pi * np.cumsum(440 * 2 ** (0.4 * np.sin(2 * np.pi * 6 * time) / 12)) / RATE
    tone = sum(np.sin(k * phase) / k for k in range(1, 6)) * 0.2 * (time > 1)
    np.testing.assert_allclose(onsets_of(analyse(tone)), [1], atol=0.02)


@pytest.mark.parametrize(
    ("bpm", "bar", "between", "subdivision"),
    [
        (112, 3, (1 / 3, 2 / 3), 3),
        (90, 4, (0.25, 0.5, 0.75), 4),
        (132, 4, (2 / 3,), 3),
        (104, 4, (0.5,), 2),
        (120, 5, (0.5,), 2),
        (170, 3, (), 1),
    ],
)
def test_tempo_meter_subdivision_beats_and_downbeats(analyse, bpm, bar, between, subdivision):
    beats = steady_beats(bpm, 30)
    rhythm = analyse(groove(beats, bar, between, upbeats=1)).rhythm(DEFAULTS, NONE)
    assert rhythm.tempo.bpm == pytest.approx(bpm, rel=0.005)
    assert (rhythm.meter.beats_per_bar, rhythm.meter.subdivision) == (bar, subdivision)
    assert rhythm.meter.tatum == pytest.approx(60 / bpm / subdivision, rel=0.01)
    np.testing.assert_allclose(rhythm.beats.times, beats, atol=0.025)
    np.testing.assert_allclose(rhythm.beats.downbeats, beats[1::bar], atol=0.025)
    assert len(rhythm.beats.tatums) == subdivision * (len(beats) - 1) + 1


@pytest.mark.parametrize("seed", range(4))
def test_rubato_and_a_final_ritardando_are_followed(analyse, seed):
    random = np.random.default_rng(seed)
    numbers = np.arange(72)
    ending = np.interp(numbers, [62, 71], [0, 1])
    bpm = 105 * (1 + 0.17 * np.sin(2 * np.pi * numbers / 16 + seed) * (1 - ending) - 0.35 * ending)
    beats = 0.5 + np.cumsum(60 / bpm * random.normal(1, 0.015, len(bpm)))
    found = analyse(groove(beats, seed=seed)).rhythm(DEFAULTS, NONE).beats
    assert min(share_found(beats, found.times, 0.04), share_found(found.times, beats, 0.04)) > 0.92
    assert (
        np.median(np.abs(np.interp(beats[:-1] + np.diff(beats) / 2, found.curve_times, found.curve_bpm) / bpm[1:] - 1))
        < 0.03
    )


def test_a_pause_has_no_beats_and_blocks_join_without_a_seam(analyse, monkeypatch):
    monkeypatch.setattr(tracker, "_BLOCK_SECONDS", 20)
    first, second = steady_beats(100, 45), steady_beats(132, 30)
    samples = np.concatenate([groove(first)[: 45 * RATE], np.zeros(10 * RATE)])
    analysis = analyse(np.concatenate([samples, groove(second, 3)]))
    second += len(samples) / RATE
    beats = analysis.rhythm(DEFAULTS, NONE).beats
    np.testing.assert_allclose(beats.times, np.concatenate([first, second]), atol=0.03)
    assert np.isnan(beats.curve_bpm).sum() == 1
    for span, bpm, bar in (((5, 35), 100, 4), ((58, 80), 132, 3)):
        tempo, meter = analysis.passage(DEFAULTS, NONE, beats, span)
        assert (round(tempo.bpm), meter.beats_per_bar) == (bpm, bar)
    assert analysis.passage(DEFAULTS, NONE, beats, (46, 54))[0].bpm is None


@pytest.mark.parametrize("method", ["network", "pulse", "resonators", "grid"])
@pytest.mark.parametrize("bpm", [54, 216])
def test_beats_follow_a_corrected_tempo(analyse, method, bpm):
    rhythm = analyse(groove(steady_beats(108, 24))).rhythm(RhythmMethods(beats=method), Corrections(bpm, 3))
    assert np.median(np.diff(rhythm.beats.times)) == pytest.approx(60 / bpm, rel=0.03)
    assert rhythm.tempo.bpm == pytest.approx(bpm, rel=0.03)
    assert np.median(np.diff(rhythm.beats.downbeats)) == pytest.approx(3 * 60 / bpm, rel=0.03)


def free_rhythm(seed):
    random = np.random.default_rng(seed)
    times = np.cumsum(random.exponential(0.3, 200))
    return played([(time, random.integers(50, 80), 0.4, random.uniform(0.3, 1)) for time in times[times < 30]], 30)


BEATLESS = {
    "silence": np.zeros(10 * RATE),
    "noise": np.random.default_rng(0).normal(0, 0.1, 10 * RATE),
    "tone": sine(440, 10),
    "one sample": np.ones(1) / 2,
    "one note": played([(0.1, 60, 0.3, 1)], 0.5),
    **{f"free {seed}": free_rhythm(seed) for seed in range(3)},
}


@pytest.mark.parametrize("name", BEATLESS)
def test_no_method_finds_a_beat_where_there_is_none(analyse, name):
    analysis = analyse(BEATLESS[name])
    for methods in EVERY_METHOD:
        rhythm = analysis.rhythm(methods, NONE)
        assert describe_rhythm(rhythm.tempo, rhythm.meter) == ["no steady beat"]
        assert len(rhythm.beats.times) == 0
    if name in ("silence", "noise", "tone"):
        assert len(onsets_of(analysis)) == 0


@pytest.mark.parametrize("name", BEATLESS)
@pytest.mark.parametrize("method", ["pulse", "resonators", "grid"])
def test_a_tapped_tempo_is_safe_on_anything(analyse, name, method):
    analysis = analyse(BEATLESS[name])
    for bpm in (20, 400):
        times = analysis.rhythm(RhythmMethods(beats=method), Corrections(bpm, 4)).beats.times
        assert (np.diff(times) > 0).all()
        assert len(times) > 3 or not name.startswith("free")


def test_every_method_by_name_on_the_command_line(tmp_path, capsys):
    beats = steady_beats(116, 24)
    path = write(tmp_path / "a.wav", groove(beats))
    for methods in EVERY_METHOD:
        names = ["--onset-method", methods.onsets, "--tempo-method", methods.tempo, "--beat-method", methods.beats]
        what = "onsets" if methods.onsets != DEFAULTS.onsets else "onsets,beats,tempo,meter,sections"
        assert main(["analyze", str(path), "--what", what, *names, "--meter-method", methods.meter, "--json"]) == 0
        (answer,) = json.loads(capsys.readouterr().out)
        assert share_found(beats, np.array(answer["onsets"]), 0.05) > 0.2, methods
        if what != "onsets":
            assert answer["tempo"] == pytest.approx(116, rel=0.02), methods
            assert share_found(beats, np.array(answer["beats"]), 0.07) > 0.9, methods
            assert set(answer["downbeats"]) <= set(answer["beats"])
            assert {"tempo_alternatives", "meter", "tatum", "subdivision", "sections", "duration"} <= set(answer)


def test_silence_on_the_command_line(tmp_path, capsys):
    path = write(tmp_path / "a.wav", np.zeros(3 * RATE))
    main(["analyze", str(path), "--json"])
    (answer,) = json.loads(capsys.readouterr().out)
    assert [answer[name] for name in ("tempo", "meter", "beats", "onsets")] == [None, None, [], []]
    main(["analyze", str(path)])
    assert "no steady beat" in capsys.readouterr().out


def test_summary():
    clauses = describe_rhythm(Tempo(112.3, (56.15, 224.6), 0.8), Meter(3, 3, 0.178, (4,), 0.5))
    assert "; ".join(clauses) == "about 112 BPM, or 56; probably in three; triplet feel"
    assert describe_rhythm(Tempo(60, (), 0.1), Meter(4, None, None, (3,), 0.1)) == [
        "perhaps 60 BPM",
        "perhaps in four, or three",
    ]


def test_grid_of_two_beats():
    grid = beat_grid(np.array([1.0, 1.5]), np.zeros(0), 2)
    assert (grid.tatums.tolist(), grid.curve_bpm.tolist()) == ([1, 1.25, 1.5], [120])


@pytest.mark.parametrize(("factor", "count", "subdivision"), [(2, 6, 1), (1 / 3, 1, 6)])
def test_counting_in_other_beats_keeps_the_bar_lines(analyse, factor, count, subdivision):
    beats = steady_beats(120, 30)
    rhythm = analyse(groove(beats, 3)).rhythm(DEFAULTS, Corrections(120 * factor))
    assert (rhythm.meter.beats_per_bar, rhythm.meter.subdivision) == (count, subdivision)
    assert share_found(beats[::3], rhythm.beats.downbeats, 0.03) > 0.9


def test_a_tapped_tempo_holds_where_it_was_tapped(analyse, monkeypatch):
    monkeypatch.setattr(tracker, "_BLOCK_SECONDS", 40)
    samples = np.concatenate([groove(steady_beats(bpm, 41))[: 40 * RATE] for bpm in (84, 126)])
    times = analyse(samples).rhythm(DEFAULTS, Corrections(168, at=10)).beats.times
    assert [60 / np.median(np.diff(times[abs(times - middle) < 12])) for middle in (15, 65)] == pytest.approx(
        [168, 252], rel=0.04
    )


def test_the_tatum_grid_leaves_pauses_empty(analyse):
    part = groove(steady_beats(100, 12))
    times = (
        analyse(np.concatenate([part, np.zeros(8 * RATE), part])).rhythm(RhythmMethods(beats="grid"), NONE).beats.times
    )
    assert len(times) > 30
    assert not ((times > 13) & (times < 19)).any()
