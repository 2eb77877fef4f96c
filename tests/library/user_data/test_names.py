import shutil

import pytest

from mirviewer.features.catalogue import choose_feature
from mirviewer.library import library as library_module
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.user_data.names import Renaming
from tests.support.music import music
from tests.support.tags import tagged

ROBUST, SOUND = choose_feature(), music(1, chords=4)


@pytest.fixture
def library():
    with Library(Home.default(), print) as opened:
        yield opened


@pytest.fixture
def piece(tmp_path):
    return tagged(tmp_path / "a.flac", SOUND, title="Allegro", conductor="North")


def names_at(library, path, choice=ROBUST):
    tags = library.analyse(path, choice).recording.tags
    return tags.title, tags.conductor


def test_own_names_cover_the_tags_and_can_be_taken_back(library, piece):
    content, key = piece.read_bytes(), library.analyse(piece, ROBUST).recording.fingerprint
    first = library.names.rename([Renaming(key, {"title": "'); DROP TABLE files; --"})])
    second = library.names.rename(2 * [Renaming(key, {"conductor": ""})])  # as for two copies of the file
    assert names_at(library, piece, choose_feature("mfcc")) == ("'); DROP TABLE files; --", "")
    library.names.rename(second)
    assert names_at(library, piece)[1] == "North"
    library.names.rename(first)
    assert (names_at(library, piece), piece.read_bytes()) == (("Allegro", "North"), content)


def test_own_names_outlast_a_move_and_new_tags_but_not_another_sound(library, piece):
    library.names.rename([Renaming(library.analyse(piece, ROBUST).recording.fingerprint, {"title": "Mine"})])
    moved = piece.rename(piece.with_name("b.flac"))
    assert names_at(library, moved) == ("Mine", "North")
    assert names_at(library, tagged(moved, SOUND, title="Allegro", conductor="South")) == ("Mine", "South")
    assert names_at(library, tagged(moved, music(2, chords=6), title="Other")) == ("Other", "")


def test_an_earlier_library_gains_the_tags_without_an_analysis_once_the_file_is_at_hand(library, piece, monkeypatch):
    key = library.analyse(piece, ROBUST).recording.fingerprint
    with library.database.transaction() as sql:
        sql.execute("UPDATE recordings SET conductor = '', tags_read = 0")
    monkeypatch.setattr(library_module, "extract", None)
    away = shutil.move(piece, piece.with_name("away"))
    library.names.read_in(library.catalogue.known())
    assert library.names.unread() == {key}
    assert names_at(library, shutil.move(away, piece)) == ("Allegro", "North")
    assert library.names.unread() == set()
