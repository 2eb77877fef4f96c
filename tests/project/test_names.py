import shutil

import pytest

import mirviewer
from mirviewer.features.catalogue import choose_feature
from mirviewer.library import library as library_module
from tests.support.music import music
from tests.support.tags import tagged
from tests.support.work import study

SOUND = music(1, chords=4)


@pytest.fixture
def piece(tmp_path):
    return tagged(tmp_path / "a.flac", SOUND, title="Allegro", conductor="North")


def names_at(path, feature="robust"):
    with study() as opened:
        tags = opened.library.analyse(path, choose_feature(feature)).recording.tags
    return tags.title, tags.conductor


def test_own_names_cover_the_tags_and_can_be_taken_back(piece):
    content = piece.read_bytes()
    mirviewer.set_names(piece, title="'); DROP TABLE files; --", conductor="")
    assert names_at(piece, "mfcc") == ("'); DROP TABLE files; --", "")
    mirviewer.set_names(piece, conductor=None)
    assert names_at(piece)[1] == "North"
    mirviewer.set_names(piece, title=None)
    assert (names_at(piece), piece.read_bytes()) == (("Allegro", "North"), content)


def test_own_names_outlast_a_move_and_new_tags_but_not_another_sound(piece):
    mirviewer.set_names(piece, title="Mine")
    piece.unlink()
    moved = tagged(piece.with_name("b.flac"), SOUND, title="Allegro", conductor="South")
    assert names_at(moved) == ("Mine", "South")
    assert names_at(tagged(moved, music(2, chords=4), title="Other")) == ("Other", "")


def test_an_earlier_library_gains_the_tags_without_an_analysis_once_the_file_is_at_hand(piece, monkeypatch):
    with study() as opened:
        key, catalogue = opened.recording(piece).fingerprint, opened.library.catalogue
        with opened.library.database.transaction() as sql:
            sql.execute("UPDATE recordings SET conductor = '', tags_read = 0")
        monkeypatch.setattr(library_module, "extract", None)
        away = shutil.move(piece, piece.with_name("away"))
        catalogue.complete_tags(piece)
        assert catalogue.with_unread_tags() == {key}
        assert names_at(shutil.move(away, piece)) == ("Allegro", "North")
        assert catalogue.with_unread_tags() == set()
