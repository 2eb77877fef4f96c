"""A study that is set from a script, and rerun by the commands."""

import json

import pytest

import mirviewer
from mirviewer import Item, Layer
from tests.support.studies import study_folder
from tests.support.work import study


@pytest.fixture
def music(tmp_path):
    times = study_folder(tmp_path / "music")
    return tmp_path / "music" / "piece.abc", tmp_path / "music" / "a.flac", times


def test_commands_answer_with_the_corrections_and_say_so(run, music, tmp_path):
    def bar_5(*options):
        status, out, err = run("follow", score, recording, "--json", *options)
        return status, {name: json.loads(out)[0]["bars"][4][name] for name in ("time", "corrected")}, err

    score, recording, times = music
    fresh, workspace = bar_5(), tmp_path / "w.mirviewer"
    assert (fresh[1]["corrected"], fresh[2]) == (False, "")
    mirviewer.set_bar_line(score, recording, 5, 7.0)
    mirviewer.set_bar_line(score, recording, 5, 7.2, workspace=workspace)
    said = "mirviewer: with your corrections from {}: bar lines; --automatic leaves them out\n"
    assert bar_5() == (0, {"time": 7.0, "corrected": True}, said.format("your collection"))
    assert bar_5("--workspace", workspace) == (0, {"time": 7.2, "corrected": True}, said.format(workspace))
    assert bar_5("--automatic") == fresh
    hits = mirviewer.find_passage(recording, recording.parent, start=times[8], end=times[14])
    assert [hit.bars for hit in hits[:2]] == ["bars 9–14"] * 2
    assert mirviewer.find_passage(recording, recording.parent, start=2, end=12, automatic=True)[0].bars is None
    mirviewer.set_bar_line(score, recording, 5, None)
    assert bar_5() == fresh


def test_a_tuning_holds_for_the_call_alone(run, music):
    score, recording, _ = music
    shifts = [
        json.loads(run("follow", score, recording, "--json", *each)[1])[0]["shift"]
        for each in (["--tuning", "415,3"], [])
    ]
    assert shifts == [1, 0]
    assert mirviewer.describe(recording).manual_tuning_hz is None


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["--tuning", "44"], 2, "not a pitch from 380 to 500 Hz"),
        (["--automatic", "--workspace", "w.mirviewer"], 2, "not allowed with"),
        (["--workspace", "absent.mirviewer"], 1, "absent.mirviewer: no such file"),
    ],
)
def test_wrong_calls(run, folder, options, status, cause):
    outcome = run("analyze", folder / "a-original.wav", *options)
    assert (outcome[0], cause in outcome[2]) == (status, True)


def test_chords_keys_and_layers_from_a_script(music, caplog):
    def corrected():
        chords = mirviewer.analyze_harmony(recording).chords
        assert [each.start for each in chords[1:]] == [each.end for each in chords[:-1]]
        return [(each.start, each.end, each.chord, each.numeral) for each in chords if each.is_corrected]

    score, recording, times = music
    mirviewer.set_key(recording, 0, 999, "D major")
    mirviewer.set_chord(recording, 2, 8, "A7/C#")
    mirviewer.set_chord(recording, 4, 5, "Bb6")
    mirviewer.set_chord(recording, 7, 9, None)
    assert corrected() == [(2, 4, "A:7/3", "V⁶₅"), (4, 5, "Bb:maj6", None), (5, 7, "A:7/3", "V⁶₅")]
    assert "with your corrections from your collection: layers" in caplog.text
    assert not any(each.is_corrected for each in mirviewer.analyze_harmony(recording, automatic=True).chords)

    for label in ("first", "second"):
        mirviewer.set_layer(recording, mine := Layer("Mine", "points", (Item(1, 1, label),)))
    assert mirviewer.get_layers(recording)[2:] == [mine]
    for wrong in (
        lambda: mirviewer.set_chord(recording, 1, 2, "Coda"),
        lambda: mirviewer.set_key(recording, 2, 1, "C major"),
        lambda: mirviewer.set_bar_line(score, recording, 5, times[6]),
        lambda: mirviewer.set_layer(recording, Layer("Mine", "points", (Item(float("nan"), 1),))),
        lambda: mirviewer.set_names(recording, pianist="Clara"),
    ):
        with pytest.raises(ValueError):
            wrong()
    with pytest.raises(mirviewer.FileError, match="bar 99"):
        mirviewer.set_bar_line(score, recording, 99, 3)


def test_a_layer_of_the_work_is_in_its_other_performances(music):
    _, recording, times = music
    with study() as opened:
        opened.correct(opened.layers.marking_in_work(opened.recording(recording), Item(times[4], times[8], "Theme")))
    ((item,),) = (layer.items for layer in mirviewer.get_layers(recording.with_name("b.flac")))
    assert (item.label, item.start) == ("Theme", pytest.approx(1 + (times[4] - 1) * 130 / 105, abs=0.15))
    assert mirviewer.get_layers(recording.with_name("other.flac")) == []
