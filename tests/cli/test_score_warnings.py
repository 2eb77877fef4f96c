"""What a reader says of a score reaches the user by every way in, and a better reading keeps the user's work."""

from dataclasses import replace

import pytest

import mirviewer
from mirviewer.cli.main import main
from mirviewer.score import stored
from tests.support.music import write
from tests.support.scores import as_abc, played, random_score

PIECE = random_score(3, 8, {index: {"signs": frozenset({"repeat end"})} for index in (3, 7)})
ORDER = [*range(4), *range(8), *range(4, 8)]
WARNING = "book.abc: only the first of its 2 tunes is read"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    (folder / "book.abc").write_text(as_abc(PIECE) + "\nX:2\nK:C\nCDE|\n")
    write(folder / "take.wav", played(PIECE, ORDER, bpm=120)[0])
    return folder / "book.abc", folder / "take.wav"


def test_every_command_passes_the_warning_on_once(files, capsys, tmp_path):
    score, take = files
    for words in (
        ["features", score, "--feature", "pitch", "--out", tmp_path / "pitch.csv"],
        ["follow", score, take],
        ["match", score, "--bars", "1-3", "--in", take],
    ):
        assert main(list(map(str, words))) == 0
        assert capsys.readouterr().err.count(WARNING) == 1


def test_a_tune_of_short_parts_is_followed_through_its_repeats(files):
    with pytest.warns(UserWarning, match=WARNING):
        performance = mirviewer.follow(*files)
    assert [int(each.bar) - 1 for each in performance.bars] == ORDER


@pytest.mark.filterwarnings("ignore:.*only the first")
def test_a_moved_bar_line_outlasts_a_change_in_how_the_notes_are_read(files, monkeypatch):
    def formerly(*arguments):
        score = today(*arguments)
        return replace(score, notes=score.notes[1:], note_ids=score.note_ids[1:])

    today = stored.score_of
    with monkeypatch.context() as former:
        former.setattr(stored, "score_of", formerly)
        former.setattr(stored, "READING_REVISION", 0)
        time = mirviewer.follow(*files).bars[2].time + 0.2
        mirviewer.set_bar_line(*files, 3, time)
    bar = mirviewer.follow(*files).bars[2]
    assert (bar.time, bar.is_corrected) == (pytest.approx(time, abs=0.001), True)
