"""Tracking one line, correcting its curve, and taking it to other programs and back."""

import json
import subprocess
import sys

import numpy as np
import pytest

import mirviewer
from mirviewer.annotations.exchange import read_layers
from mirviewer.audio.pitch_tone import PitchTone
from mirviewer.cli.main import main
from tests.support.music import RATE, sine, write
from tests.support.needs import peer
from tests.support.scores import as_abc, played, random_score
from tests.support.voices import voice


def pitches_of(curve, start, end):
    hz = curve.hz[curve.frames(start, end)]
    return 69 + 12 * np.log2(np.where(hz > 0, hz, np.nan) / 440)


def two_notes(path, gain=1.0):
    t = np.arange(6 * RATE) / RATE
    return write(path, gain * voice(np.select([t < 1, t < 3, t < 4], [np.nan, 57.3, np.nan], 69)))


def test_a_glide_is_followed_across_the_border_of_two_excerpts(tmp_path):
    curve = mirviewer.analyze_pitch(write(tmp_path / "a.wav", voice(np.linspace(48, 84, 36 * RATE))))
    assert curve.rate >= 50
    assert len(curve.hz) == round(36 * curve.rate)
    assert pitches_of(curve, 1, 35) == pytest.approx(48 + curve.times[curve.frames(1, 35)], abs=0.15)


@pytest.mark.parametrize("gain", [1, 0.003])
def test_silence_is_no_line_however_soft_the_recording(tmp_path, gain):
    curve = mirviewer.analyze_pitch(two_notes(tmp_path / "a.wav", gain))
    assert not curve.hz[curve.frames(3.1, 3.9)].any()
    assert pitches_of(curve, 1.1, 2.9) == pytest.approx(57.3, abs=0.1)


def test_edits_hold_in_their_order_and_are_given_back_in_part(tmp_path, capsys):
    file = two_notes(tmp_path / "a.wav")
    mirviewer.set_pitch(file, 1, 3, "octave up")
    mirviewer.set_pitch(file, 2.5, 4.5, "erased")
    mirviewer.set_pitch(file, 1.5, 2, None)
    curve = mirviewer.analyze_pitch(file)
    at = [pitches_of(curve, time, time + 0.02)[0] for time in (1.2, 1.7, 2.2, 2.7, 4.2, 5)]
    assert at == pytest.approx([69.3, 57.3, 69.3, np.nan, np.nan, 69], abs=0.1, nan_ok=True)
    assert main(["analyze", str(file), "--what", "pitch", "--json"]) == 0
    out, err = capsys.readouterr()
    assert [hz for _, hz in json.loads(out)[0]["pitch"]] == pytest.approx(curve.hz, abs=0.01)
    assert "pitch curve" in err
    assert not mirviewer.analyze_pitch(file, automatic=True).corrected


def test_a_box_finds_the_softer_of_two_lines(tmp_path):
    file = write(tmp_path / "a.wav", voice(np.full(6 * RATE, 50.0)) + 0.5 * voice(np.full(6 * RATE, 76.0)))
    found = np.nanmedian(pitches_of(mirviewer.analyze_pitch(file), 0, 6))
    other = 76 if found < 63 else 50
    mirviewer.set_pitch(
        file, 3.3, 5, "sought", band=tuple(440 * 2 ** ((other + each - 69) / 12) for each in (-1.5, 1.5))
    )
    curve = mirviewer.analyze_pitch(file)
    assert pitches_of(curve, 3.3, 5) == pytest.approx(other, abs=0.4)
    assert np.nanmedian(pitches_of(curve, 1, 3)) == pytest.approx(found, abs=0.1)


def test_with_a_score_it_follows_the_part_that_is_named(tmp_path):
    piece = random_score(5, 10)
    (score := tmp_path / "piece.abc").write_text(as_abc(piece))
    samples, times = played(piece, decay=0)
    curve = mirviewer.analyze_pitch(write(tmp_path / "a.wav", samples), score=score, part="2")
    heard = [np.nanmedian(pitches_of(curve, time + 0.2, time + 1)) for time in times]
    assert heard == pytest.approx(piece.notes.pitches[piece.notes.staves == 1], abs=0.1)


@pytest.mark.parametrize("ending", [".csv", ".jams", ".svl"])
def test_an_exported_curve_comes_back_as_a_pitch_track(tmp_path, ending):
    file, out = two_notes(tmp_path / "a.wav"), tmp_path / f"take{ending}"
    assert main(["analyze", str(file), "--pitch-out", str(out)]) == 0
    (layer,), curve = read_layers(out), mirviewer.analyze_pitch(file)
    assert layer.role == "pitch"
    sounding = np.array([(item.start, item.value) for item in layer.items if item.value > 0])
    assert sounding == pytest.approx(np.column_stack([curve.times, curve.hz])[curve.hz > 0], abs=0.01)
    if ending == ".jams":
        assert peer("jams").load(str(out)).annotations[0].namespace == "pitch_contour"


def test_a_dense_curve_of_levels_is_no_pitch_track(tmp_path):
    (path := tmp_path / "take.csv").write_text(
        "".join(f"{n / 100},{70 + 5 * np.sin(n / 30):.2f}\n" for n in range(300))
    )
    assert read_layers(path)[0].role == ""


@pytest.mark.parametrize("speed", [1, 0.5])
def test_the_tone_has_the_curves_pitch_at_any_speed_and_no_seams(speed):
    times = np.arange(200) / 50
    tone, out = PitchTone(times, np.where((times > 1) & (times < 3), 330.0, np.nan)), np.zeros((RATE, 2), np.float32)
    for first in range(0, RATE, 256):
        tone.add_to(out[first : first + 256], 1.5, first, RATE, speed)
    spectrum = np.abs(np.fft.rfft(out[:, 0]))
    assert spectrum.argmax() == 330
    assert np.delete(spectrum, [330, 660, 990]).max() < 0.01 * spectrum.max()
    tone.add_to(silent := np.zeros((256, 2), np.float32), 0.2, 0, RATE, speed)
    assert not silent.any()


def test_the_tracker_s_runtime_is_told_not_to_report_before_it_is_loaded(tmp_path):
    script = """
import os, sys
os.environ.pop("ORT_DISABLE_TELEMETRY", None)
seen = []
sys.addaudithook(lambda event, of: (event, of[:1]) == ("import", ("onnxruntime",)) and seen.append(dict(os.environ)))
import mirviewer
mirviewer.analyze_pitch(sys.argv[1])
assert seen[0]["ORT_DISABLE_TELEMETRY"] == "1"
"""
    subprocess.run([sys.executable, "-c", script, write(tmp_path / "a.wav", sine(440, 1))], check=True)
