import csv
import json

import pytest
import soundfile

import mirviewer
from mirviewer.cli.main import main
from tests.support.music import write
from tests.support.scores import as_abc, played, random_score

PIECE = random_score(5, 16, {7: {"signs": frozenset({"repeat end"})}})
TAKES = {"slow": ([*range(8), *range(16)], 70, 0), "fast": (range(16), 170, 3)}


@pytest.fixture(scope="module")
def music(tmp_path_factory):
    """The folder, and each take's bar lines."""
    folder, times = tmp_path_factory.mktemp("scored"), {}
    (folder / "piece.abc").write_text(as_abc(PIECE))
    for name, (order, bpm, shift) in TAKES.items():
        samples, times[name] = played(PIECE, order, bpm=bpm, shift=shift)
        write(folder / f"{name}.wav", samples)
    write(folder / "other.wav", played(random_score(6, 40))[0])
    return folder, times


def answer(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_follow_lists_the_bars_of_each_recording(music, capsys, tmp_path):
    folder, times = music
    fast, other, slow = answer(capsys, "follow", folder / "piece.abc", folder, "--csv", tmp_path / "bars.csv")
    assert (other["bars"], other["beats"], fast["shift"], len(slow["beats"])) == ([], [], 3, 72)
    assert [(bar["bar"], bar["pass"]) for bar in slow["bars"]][7:9] == [("8", 1), ("1", 2)]
    assert [bar["time"] for bar in slow["bars"]] == pytest.approx(times["slow"], abs=0.05)
    rows = list(csv.DictReader((tmp_path / "bars.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["time"]) for row in rows] == [bar["time"] for bar in fast["bars"] + slow["bars"]]
    assert mirviewer.follow(folder / "piece.abc", folder / "fast.wav").account == fast["account"]


@pytest.mark.parametrize("part", [[], ["--part", "FLUTE"], ["--part", "1"]])
def test_bars_are_found_at_any_tempo_and_in_any_key(music, capsys, part):
    folder, times = music
    [found] = answer(capsys, "match", folder / "piece.abc", "--bars", "10–14", *part, "--in", folder)
    clear = {hit["file"][-8:-4]: hit for hit in found["hits"] if hit["verdict"] == "clear"}
    assert (found["bars"], found["start"], len(clear)) == ("10–14", 13.5, 2)
    for name, first in (("slow", 17), ("fast", 9)):
        assert (clear[name]["start"], clear[name]["end"]) == pytest.approx(times[name][[first, first + 5]], abs=0.5)
        assert (clear[name]["bpm"], clear[name]["shift"]) == pytest.approx(TAKES[name][1:], rel=0.07)
        assert clear[name]["tempo_ratio"] == pytest.approx(TAKES[name][1] / 120, rel=0.07)


def test_a_motif_is_found_and_exported_with_its_sound(music, capsys, tmp_path):
    folder, times = music
    motif = "".join(as_abc(PIECE).splitlines()[6].split("|")[9:14])
    [found] = answer(capsys, "match", "--notes", motif, "--in", folder, "--top", 2, "--excerpts", tmp_path / "out")
    assert sorted(hit["start"] for hit in found["hits"]) == pytest.approx(
        [times["fast"][9], times["slow"][17]], abs=0.2
    )
    assert {hit["beat"] for hit in found["hits"]} == {1}
    assert soundfile.read(next((tmp_path / "out").glob("00 query*")))[0].max() > 0.3
    assert [hit.start for hit in mirviewer.find_motif(motif, folder, top=2)] == [hit["start"] for hit in found["hits"]]


def test_a_score_is_not_clearly_found_in_other_music(music):
    hits = mirviewer.find_bars(music[0] / "piece.abc", music[0] / "other.wav", bars="1-6", parts="Flute")
    assert {hit.verdict for hit in hits} <= {"possible", "chance"}
    assert hits


def test_a_score_has_features(music):
    feature = mirviewer.compute_feature(music[0] / "piece.abc", "pitch")
    assert feature.times[-1] == pytest.approx(24, abs=0.3)
    assert 21 + feature.values[:, 2].argmax() in PIECE.notes.pitches[:2]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["piece.abc", "--bars", "15-40"], "piece.abc: it has no bar 40"),
        (["piece.abc", "--part", "oboe"], "its staves are: 1 Flute, 2 Cello"),
        (["piece.abc", "--bars", "1", "--part", "cello"], "too few notes"),
        (["slow.wav", "--bars", "1-4"], "go with a score"),
        (["--notes", "C D [E"], "--notes: The motif cannot be read"),
    ],
)
def test_a_wrong_query_is_refused_in_one_line(music, capsys, monkeypatch, words, cause):
    monkeypatch.chdir(music[0])
    try:
        status = main(["match", *words, "--in", "."])
    except SystemExit as stop:
        status = stop.code
    [line] = capsys.readouterr().err.splitlines()
    assert status == 2
    assert cause in line
