import re
import struct
import zlib

import pytest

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
    assert read(path) == Tags("Frühling – œuvre", conductor="Ìðàâèíñêèé", performer="Anna Berg")
    assert read_tags(path, Tags(), "cp1251").conductor == "Мравинский"


def test_what_a_decoder_saw_stands_in_for_tags_that_cannot_be_read(tmp_path):
    (tmp_path / "cut.mp3").write_bytes(id3({"TIT2": b"\3Title"})[:14])
    for name in ("cut.mp3", "gone.mp3"):
        assert read_tags(tmp_path / name, Tags("Seen")) == Tags("Seen")


@pytest.mark.parametrize(
    ("text", "page"), [("Ноктюрн", "cp1251"), ("아리랑", "cp949"), ("さくら変奏曲", "cp932"), ("Träumerei", "utf-8")]
)
def test_a_code_page_is_never_guessed_but_can_be_named(tmp_path, text, page):
    (mp3 := tmp_path / "a.mp3").write_bytes(id3({"TIT2": b"\0" + text.encode(page), "TALB": "\3Größe".encode()}))
    assert read(mp3).title == text.encode(page).decode("cp1252", "replace")
    assert read_tags(mp3, Tags(), page) == Tags(text, album="Größe")
    assert read_tags(with_chunks(tmp_path / "a.wav", info_chunk(text.encode(page))), Tags(), page).title == text


def packaged(version, flags=0, form=0):
    """A tag as the standard describes it. UTF-16's mark has the bytes that unsynchronisation changes."""

    def septets(number):
        return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))

    def unsynchronised(data):
        return re.sub(rb"\xff(?=[\0\xe0-\xff])", b"\xff\0", data)

    size = septets if version == 4 else lambda number: number.to_bytes(4)
    body = {3: size(6) + bytes(6), 4: size(6) + b"\1\0"}[version] if flags & 0x40 else b""
    for name, text in ((b"TIT2", "Träumerei"), (b"TCOM", "Schumann")):
        data = b"\1\xff\xfe" + text.encode("utf-16-le")
        data = size(len(data)) + zlib.compress(data) if form & (0x80 | 0x08) else data
        data = unsynchronised(data) if form & 0x02 else data
        body += name[:3].replace(b"TIT", b"TT2").replace(b"TCO", b"TCM") if version == 2 else name
        body += (len(data).to_bytes(3) if version == 2 else size(len(data)) + bytes([0, form])) + data
    body = unsynchronised(body) if flags & 0x80 and version < 4 else body
    return b"ID3" + bytes([version, 0, flags]) + septets(len(body)) + body


@pytest.mark.parametrize(
    "kind", [(2, 0x80), (3, 0x80), (3, 0x40), (3, 0xC0), (3, 0, 0x80), (4, 0x40), (4, 0x80, 2), (4, 0, 2), (4, 0, 9)]
)
def test_id3_is_read_however_it_is_packaged(tmp_path, kind):
    (path := tmp_path / "a.mp3").write_bytes(packaged(*kind))
    wav = with_chunks(tmp_path / "a.wav", (b"id3 ", packaged(*kind)))
    assert read(path) == read(wav) == Tags("Träumerei", composer="Schumann")


@pytest.mark.parametrize(
    ("frames", "work"),
    [
        ({"TIT1": "Kinderszenen", "MVNM": "Träumerei"}, "Kinderszenen"),
        ({"TIT1": "Kinderszenen", "TCOM": "Schumann", "TXXX": "WORK\0Op. 15"}, "Op. 15"),
        ({"TIT1": "Party"}, ""),
        ({"GRP1": "Favourites", "TCOM": "Schumann"}, ""),
    ],
)
def test_the_content_group_of_classical_music_is_its_work(tmp_path, frames, work):
    (path := tmp_path / "a.mp3").write_bytes(id3({name: b"\3" + text.encode() for name, text in frames.items()}))
    assert read(path).work == work
