import json

import mido
import numpy as np
import pytest
import soundfile

from mirviewer.cli.main import main
from tests.support.drums import RATE, ROCK, drum_track, f_measure, hit_times
from tests.support.music import write

TIMES = hit_times({**ROCK, "kick": (0, 6, 10)}, 132, bars=6)


@pytest.fixture
def analyze(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "beat.wav", drum_track(TIMES), RATE)
    write(tmp_path / "silence.wav", np.zeros(RATE // 10), RATE)

    def call(words):
        try:
            status = main(["analyze", *words.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_drums_as_json(analyze):
    beat, silence = json.loads(analyze("beat.wav silence.wav --what drums --json")[1])
    for name, truth in TIMES.items():
        assert f_measure(truth, np.array([hit["time"] for hit in beat["drums"] if hit["class"] == name])) > 0.9
    assert (beat["duration"], silence["drums"]) == (pytest.approx(11.8, abs=0.1), [])
    (part,) = json.loads(analyze("beat.wav --what drums --relabel snare=claps --start 2 --end 0:05 --json")[1])
    assert {hit["class"] for hit in part["drums"]} == {"kick", "claps", "hihat"}
    assert all(2 <= hit["time"] < 5 for hit in part["drums"])


def test_groove_and_tatum_as_text_and_json(analyze):
    status, text, errors = analyze("beat.wav silence.wav --what drums,groove,tatum")
    assert (status, errors) == (0, "")
    for line in ("kick   X... ..X. ..X. ....", "genre      rock/pop (", "snare on 100 % of the backbeats"):
        assert line in text
    for line in ("Common divisor: 22", "drums      no drums found", "genre      unknown (no drums found)"):
        assert line in text
    (found,) = json.loads(analyze("beat.wav --what groove,tatum,beats --json")[1])
    assert (found["genre"], found["traits"]["swing"]["present"], found["pattern"]["repeats"]) == ("rock/pop", False, 6)
    assert len(found["intensity_curve"]) == 12
    assert (found["tatum_vote"], len(found["tatum_opinions"])) == (pytest.approx(30 / 132, rel=0.02), 4)
    assert found["tatum_confidence"] > 0.5
    assert len(found["tatum_confidences"]) == len(found["tatums"])


def test_exports(analyze):
    status, text, _ = analyze("beat.wav --midi hits.mid --pattern-midi loop.mid --skeleton bones.flac --end 8")
    assert (status, "bones.flac" in text, "genre" in text) == (0, True, False)
    assert soundfile.info("bones.flac").duration == 8
    assert sum(each.type == "note_on" and each.note == 38 for each in mido.MidiFile("hits.mid")) == 8
    assert sum(each.type == "note_on" for each in mido.MidiFile("loop.mid")) == 13


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("silence.wav --midi a.mid", 1, "a.mid: not written: no drums found"),
        ("silence.wav --pattern-midi a.mid", 1, "a.mid: not written: no drums found"),
        ("beat.wav --midi beat.wav", 1, "beat.wav: not written: its name must end in .mid"),
        ("silence.wav --skeleton beat.wav", 1, "beat.wav: it exists and is not an earlier skeleton"),
        ("silence.wav --skeleton a.wav --start 3", 1, "silence.wav: the passage begins after"),
        ("beat.wav silence.wav --midi a.mid", 2, "one recording"),
        ("beat.wav --midi a.mid --pattern-midi a.mid", 2, "a name of its own"),
        ("beat.wav --what drums --start 3 --end 2", 2, "--end must be after --start"),
        ("beat.wav --what beats --start 3", 2, "--start and --end go with"),
        ("beat.wav --relabel kick=tuba", 2, "SOURCE=CLASS"),
    ],
)
def test_refusals_are_one_line_and_write_nothing(analyze, tmp_path, words, status, message):
    before = (tmp_path / "beat.wav").read_bytes()
    code, out, errors = analyze(words)
    assert (code, out, errors.count("\n")) == (status, "", 1)
    assert message in errors
    assert {path.name for path in tmp_path.iterdir()} <= {"beat.wav", "silence.wav", "home"}
    assert (tmp_path / "beat.wav").read_bytes() == before
