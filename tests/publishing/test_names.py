from pathlib import Path

import pytest

from mirviewer.audio.info import Tags
from mirviewer.library.recording import Recording
from mirviewer.publishing.names import Names


def at(path, title="", **tags):
    return Recording(Path("/music", path), path, 60, 44100, 2, Tags(title, **tags), 440, None, "")


def allegro(*tags):
    return [at(f"{number}.flac", "I. Allegro", **each) for number, each in enumerate(tags)]


KARAJAN = {"conductor": "Herbert von Karajan", "artist": "Wiener Philharmoniker"}
CASES = [
    (
        allegro(KARAJAN | {"year": "1946"}, KARAJAN | {"year": "1962"}, {"performer": "Glenn Gould (piano)"}),
        ["Karajan 1946", "Karajan 1962", "Gould"],
    ),
    (allegro(KARAJAN | {"year": "1946"}, KARAJAN | {"year": "1962"}), ["Karajan 1946", "Karajan 1962"]),
    (allegro({"conductor": "Erich Kleiber"}, {"conductor": "Carlos Kleiber"}), ["Erich Kleiber", "Carlos Kleiber"]),
    (allegro({"conductor": "Solti, Georg"}, {"performer": "Amadeus Quartet"}), ["Solti", "Amadeus Quartet"]),
    (allegro(KARAJAN | {"performer": "Anna Berg"}, KARAJAN | {"performer": "Carl Dahl"}), ["Berg", "Dahl"]),
    (allegro({"artist": "Pink Floyd"}, {"artist": "Hallé Orchestra; Eva Falk"}), ["Pink Floyd", "Eva Falk"]),
    (allegro({"album": "Live in Oslo"}, {"album": "Live in Rome"}), ["Oslo", "Rome"]),
    (
        [at(f"{name}/Symphony 5/CD1/01.ogg", "I. Allegro", artist="Beethoven") for name in ("North", "South")],
        ["North", "South"],
    ),
    ([at("Karajan/CD 1/Track 01.wav"), at("Solti/Track 05.wav")], ["Karajan", "Solti"]),
    ([at("Bach/track-02.mp3"), at("Bach/track-05.mp3")], ["track-02", "track-05"]),
    (
        [at("Beethoven_Op067_Scherbakov_live.wav"), at("Beethoven_Op067_Gould_live.wav"), at("cover.mp3")],
        ["Scherbakov", "Gould", "cover"],
    ),
    ([at("a.wav", "Symphony No. 5"), at("b.wav", "Symphony No. 7")], ["No. 5", "No. 7"]),
    (
        [at("Op.67_1/piano.mp3"), at("Op.67_3/piano.mp3"), at("Op.67_1/winds.mp3")],
        ["piano · Op.67 1", "piano · Op.67 3", "winds"],
    ),
    (
        [at(f"{name}/piano.mp3") for name in ("Bach_BWV_1", "Bach_BWV_2a", "Beach_Op.32")],
        ["Bach BWV 1", "Bach BWV 2a", "Beach Op.32"],
    ),
    ([at("take.wav"), at("take.mp3")], ["take.wav", "take.mp3"]),
    ([at("01.wav"), at("02.wav")], ["01", "02"]),
    (2 * [at("one.wav", "Alone")], ["Alone", "Alone"]),
]


@pytest.mark.parametrize(("recordings", "expected"), CASES)
def test_side_by_side_a_recording_is_called_by_what_tells_it_apart(recordings, expected):
    assert Names().short(recordings) == expected


def test_in_a_list_namesakes_begin_their_second_line_with_the_difference():
    recordings = [at(f"{name}/01.ogg", "I. Allegro", artist="Beethoven", album="Fifth") for name in ("North", "South")]
    recordings += [at("x.ogg", "Alone", artist="Someone"), at("folder/bare.ogg")]
    names = Names(recordings)
    assert [names.subtitle(each.path, each) for each in recordings] == [
        *("North · Beethoven · Fifth", "South · Beethoven · Fifth", "Someone", "folder")
    ]
    assert [names.distinct(each.path, each) for each in recordings[1:3]] == ["I. Allegro · South", "Alone"]


def test_a_long_title_gives_up_the_words_that_others_share():
    names = Names(at(f"Beethoven_Op067-01_{name}.wav") for name in ("Scherbakov", "Gould"))
    assert (names.core("Beethoven_Op067-01_Gould"), names.core("Unknown")) == ("Gould", "Unknown")


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"title": "I. Allegro", "work": "Symphony No. 5"}, "Symphony No. 5: I. Allegro"),
        ({"movement": "Allegro", "work": "Symphony No. 5"}, "Symphony No. 5: Allegro"),
        ({"title": "Symphony no.5 - Allegro", "work": "Symphony No. 5"}, "Symphony no.5 - Allegro"),
        ({"title": "Allegro", "work": "Symphony No. 5: Allegro"}, "Symphony No. 5: Allegro"),
    ],
)
def test_the_work_is_named_once(tags, expected):
    recording = at("a.wav", **tags)
    assert Names().title(recording.path, recording) == expected


def test_thousands_of_one_title_all_get_their_own_name():
    recordings = [at(f"Player{number % 500}x/Album{number // 500}x/Track 01.wav") for number in range(2000)]
    names = Names(recordings)
    assert len({names.subtitle(each.path, each) for each in recordings}) == 2000
