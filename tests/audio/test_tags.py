import struct
from pathlib import Path

import pytest

from mirviewer.audio.code_pages import repaired
from mirviewer.audio.info import Tags
from mirviewer.audio.tags import read_tags
from tests.support.music import RATE, encode, sine, write
from tests.support.tags import id3, tagged

SOUND = sine(440, 0.3)
CLASSICAL = {
    "title": "I. Allegro",
    "composer": "Antonín Dvořák",
    "work": "Cello Concerto",
    "conductor": "Václav Talich",
    "album_artist": "Česká filharmonie",
}


def read(path):
    return read_tags(path, Tags())


def with_chunks(path, *chunks):
    data = write(path, SOUND).read_bytes()[8:]
    data += b"".join(name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2) for name, body in chunks)
    path.write_bytes(b"RIFF" + struct.pack("<I", len(data)) + data)
    return path


def info_chunk(title):
    return b"LIST", b"INFOINAM" + struct.pack("<I", len(title) + 1) + title + b"\0" * (2 - len(title) % 2)


@pytest.mark.parametrize(
    ("ending", "codec"), [("flac", "flac"), ("opus", "libopus"), ("mka", "flac"), ("wv", "wavpack")]
)
def test_the_tags_of_classical_music_are_read(tmp_path, ending, codec):
    path = tagged(tmp_path / f"a.{ending}", SOUND, codec, **CLASSICAL, movementname="Allegro", date="1952-06-18")
    assert read(path) == Tags(**CLASSICAL, movement="Allegro", year="1952")


def test_mp4_is_read_whatever_its_ending(tmp_path):
    path = tagged(tmp_path / "a.m4a", SOUND, "aac", title="夢", composer="Debussy", date="1971")
    assert read(path.rename(tmp_path / "a.mp3")) == Tags("夢", composer="Debussy", year="1971")


def test_id3_has_a_conductor_several_artists_and_the_original_year(tmp_path):
    frames = {"TPE1": "J.S. Bach\0Anna Berg\0Carl Dahl", "TPE3": "Eva Falk", "TCOM": "Johann Sebastian Bach"}
    frames |= {"TDRC": "2004", "TDOR": "1946", "MVNM": "Adagio", "MVIN": "2/3", "TXXX": "WORK\0Concerto"}
    path = encode(tmp_path / "a.mp3", SOUND, RATE, "libmp3lame", options={"id3v2_version": "0"})
    path.write_bytes(id3({name: b"\3" + text.encode() for name, text in frames.items()}) + path.read_bytes())
    people = {"artist": "J.S. Bach; Anna Berg; Carl Dahl", "performer": "Anna Berg; Carl Dahl", "conductor": "Eva Falk"}
    assert read(path) == Tags(**people, composer=frames["TCOM"], work="Concerto", movement="Adagio", year="1946")


def test_id3v1_is_latin_1(tmp_path):
    path = encode(tmp_path / "a.mp3", SOUND, RATE, "libmp3lame", options={"id3v2_version": "0"})
    fields = b"".join(text.encode("latin-1").ljust(30, b"\0") for text in ("Frühling\0old", "Chor Köln", ""))
    path.write_bytes(path.read_bytes() + b"TAG" + fields + b"1961" + bytes(31))
    assert read(path) == Tags("Frühling", "Chor Köln", year="1961")


def test_a_wav_file_may_have_info_in_a_code_page_and_id3_beside_it(tmp_path):
    frames = {"TPE3": b"\0" + "Мравинский".encode("cp1251"), "TMCL": b"\3piano\0Anna Berg\0producer\0Carl Dahl"}
    path = with_chunks(tmp_path / "a.wav", info_chunk("Frühling – œuvre".encode("cp1252")), (b"id3 ", id3(frames)))
    assert read(path) == Tags("Frühling – œuvre", conductor="Мравинский", performer="Anna Berg")


def test_what_a_decoder_saw_stands_in_for_tags_that_cannot_be_read(tmp_path):
    (tmp_path / "cut.mp3").write_bytes(id3({"TIT2": b"\3Title"})[:14])
    for name in ("cut.mp3", "gone.mp3"):
        assert read_tags(tmp_path / name, Tags("Seen")) == Tags("Seen")


@pytest.mark.parametrize(
    ("text", "page"),
    [
        *((text, "cp1252") for text in ("Frühlingstraum", "À l'été", "Søren’s Sånger", "Þú ert", "Größe", "¿Qué?")),
        *((text, "cp1251") for text in ("Ноктюрн", "П. И. Чайковский: Симфония №6, Op. 74", "БАХ")),
        *((text, "cp1250") for text in ("Antonín Dvořák", "Leoš Janáček", "Lutosławski")),
        ("Träumerei", "utf-8"),
        ("さくら変奏曲", "cp932"),
        ("二泉映月", "gbk"),
    ],
)
def test_a_code_page_is_told_from_the_text(text, page):
    for as_read in (text.encode(page).decode("latin-1"), text.encode(page).decode("utf-8", "surrogateescape"), text):
        assert repaired(as_read, Path("01.mp3")) == text


def test_the_path_tells_a_code_page_that_the_text_does_not():
    assert repaired("Θεοδωράκης".encode("cp1253").decode("latin-1"), Path("/Θεοδωράκης/01.mp3")) == "Θεοδωράκης"
