"""The returns of a motif in notation."""

import csv
import json
import random

import pytest

import mirviewer
from mirviewer.cli.main import main
from mirviewer.score.motifs import search as searching
from mirviewer.score.motifs.motif import FORMS, motif_in
from mirviewer.score.motifs.search import search
from mirviewer.score.motifs.texture import texture_of
from mirviewer.score.reading.notation import interpret_file, interpret_motif
from mirviewer.score.searching.query import note_query
from tests.support.music import write
from tests.support.scores import as_abc, played, random_score

HEAD = "X:1\nT:Study\nM:4/4\nL:1/8\nK:C\n"
THEME = "C2 EF G2 EC"
MOTIF = motif_in(note_query(interpret_motif(f"M:4/4 L:1/8 K:C {THEME}", "abc")))


def returns_in(text, forms=("plain",)):
    return search(MOTIF, [texture_of(interpret_file(f"{HEAD}{text}\n".encode(), False))], forms).returns


@pytest.mark.parametrize(
    ("bars", "form", "shift", "difference"),
    [
        (THEME, "plain", 0, "the same notes"),
        ("G2 Bc d2 BG", "plain", 7, "a fifth higher"),
        ("C2 _EF G2 _EC", "plain", 0, "in minor"),
        ("A,2 CD E2 CA,", "plain", -3, "a third lower, in minor"),
        ("C2 EF G2 ED", "plain", 0, "last note changed"),
        ("C4 E2F2 | G4 E2C2", "plain", 0, "in doubled values"),
        ("c2 _AG F2 _Ac", "inverted", 12, "inverted, an octave higher"),
        ("CE G2 FE C2", "retrograde", 0, "backwards"),
        ("c2 cc c2 cc", "rhythm", 12, "rhythm alone"),
    ],
)
def test_each_return_says_how_it_differs(bars, form, shift, difference):
    found = returns_in(f"z8 | {bars} | z8 |", FORMS)[0]
    assert (found.bar, found.beat, found.start_quarters) == ("2", 1, 4)
    assert (found.form, found.shift, found.difference) == (form, shift, difference)
    assert form == "plain" or all(each.is_doubtful for each in returns_in(f"z8 | {bars} | z8 |"))


def test_an_inner_voice_counts_and_a_doubling_counts_once():
    low = "C,2 E,F, G,2 E,C,"
    text = f"V:1 name=Flute\n{THEME} | g8 |\nV:2 name=Viola\n{low} | {THEME} |\nV:3 name=Cello\nz8 | C,,8 |"
    sure = [each for each in returns_in(text) if not each.is_doubtful]
    assert [(each.bar, each.part, each.doubled_by) for each in sure] == [("1", "Flute", ("Viola",)), ("2", "Viola", ())]


@pytest.mark.parametrize("seed", range(3))
def test_the_best_are_the_same_however_many_are_asked_for_or_compared(seed, monkeypatch):
    scores = [random_score(10 * seed + each, 40) for each in range(5)]
    first = random.Random(seed).randrange(1, 38)
    motif = motif_in(note_query(scores[2], bars=f"{first}-{first + 1}", parts=("Flute",)))
    textures = list(map(texture_of, scores))
    everything = search(motif, textures)
    assert everything.is_exhaustive and (everything.returns[0].is_query, everything.returns[0].bar) == (
        True,
        str(first),
    )
    assert search(motif, textures, top=7).returns == everything.returns[:7]
    monkeypatch.setattr(searching, "MOST_COMPARISONS", 300 * len(motif.tones))
    likely = search(motif, textures)
    assert not likely.is_exhaustive and likely.returns[0] == everything.returns[0]


@pytest.fixture
def shelf(tmp_path):
    (folder := tmp_path / "scores").mkdir()
    (folder / "study.abc").write_text(f"{HEAD}{THEME} | z8 | G2 Bc d2 BG | z8 | F2 A_B c2 AF | c4 z4 | c2 A4 F2 |]\n")
    (folder / "other.abc").write_text(f"{HEAD.replace('Study', '=Other')}z8 | D2 ^FG A2 ^FD |]\n")
    (folder / "broken.musicxml").write_text("<score-partwise>")
    return folder


def run(capsys, *words):
    status = main(["motif", *map(str, words), "--json"])
    output = capsys.readouterr()
    return status, json.loads(output.out or "[]"), output.err


def test_a_folder_is_searched_and_follows_its_changes(shelf, capsys):
    def places():
        status, found, errors = run(capsys, shelf / "study.abc", "--bars", 1, "--in", shelf)
        assert status == 0 and "broken.musicxml" in errors
        return [(each["title"], each["bar"], each["shift"]) for each in found if not each["doubtful"]]

    assert places() == [("Study", "1", 0), ("=Other", "2", 2), ("Study", "3", 7), ("Study", "5", 5)]
    (shelf / "other.abc").write_text(f"{HEAD}E2 ^GA B2 ^GE | z8 | z8 |]\n")
    assert places()[1] == ("Study", "1", 4)
    assert run(capsys, "--notes", THEME, "--in", shelf / "broken.musicxml")[0] == 1
    status, _, errors = run(capsys, "--notes", "C D", "--in", shelf)
    assert status == 2 and "3 to 100 notes" in errors


def test_the_users_word_holds_for_a_typed_motif_too_and_after_the_score_is_edited(shelf, capsys):
    def bars(*words):
        found = run(capsys, "--notes", "G2 Bc d2 BG", "--in", score, *words)[1]
        return [(each["bar"], each["corrected"]) for each in found if not each["doubtful"]]

    own = mirviewer.find_returns(score := shelf / "study.abc", score=score, bars="1")[0]
    mirviewer.set_return(own, score, 8, 12, False)
    mirviewer.set_return(own, score, 24, 28, True)
    assert bars() == [("7", True), ("1", False), ("5", False)]
    assert bars("--automatic") == [("1", False), ("3", False), ("5", False)]
    score.write_text(score.read_text().replace("EC | z8 |", "EC | [M:6/4] z12 | [M:4/4]"))
    assert bars() == [("7", True), ("1", False), ("5", False)]
    mirviewer.set_return(own, score, 10, 14, None)
    assert ("3", False) in bars()


def test_recordings_play_each_return_in_each_pass(tmp_path, capsys):
    piece = random_score(5, 16, {7: {"signs": frozenset({"repeat end"})}})
    (score := tmp_path / "piece.abc").write_text(as_abc(piece))
    samples, times = played(piece, [*range(8), *range(16)], bpm=160)
    write(tmp_path / "a.wav", samples), write(tmp_path / "b.wav", played(random_score(6))[0])
    words = score, "--bars", "3-4", "--in", score, "--recordings", tmp_path, "--top", 1, "--csv", tmp_path / "t.csv"
    (own,) = run(capsys, *words)[1]
    assert [(each["file"], each["pass"]) for each in own["heard"]] == [(str(tmp_path / "a.wav"), n) for n in (1, 2)]
    spans = [each[edge] for each in own["heard"] for edge in ("start", "end")]
    assert spans == pytest.approx(times[[2, 4, 10, 12]], abs=0.05)
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["bar"], float(row["time"])) for row in rows] == [("3", spans[0]), ("3", spans[2])]
