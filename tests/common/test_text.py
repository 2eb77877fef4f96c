import pytest

from mirviewer.common.errors import FileError
from mirviewer.common.text import decode, read_text

SHEET = 'FILE "a.flac" WAVE\r\n  TRACK 01 AUDIO\r\n    TITLE "{}"\r\n    INDEX 01 00:00:00\r\n'


@pytest.mark.parametrize(
    ("title", "encoding", "named"),
    [
        ("Überleitung – größer", "cp1252", "Windows-1252"),
        ("Dvořák: Můj žal, šťastný závěr", "cp1250", "Windows-1250"),
        ("Времена года. Осенняя песня", "cp1251", "Windows-1251"),
        ("아리랑 변주곡", "cp949", "CP949"),
        ("二泉映月", "gbk", "GB18030"),
        ("Durchführung", "mac_roman", "MacRoman"),
    ],
)
def test_a_code_page_is_read_and_named(title, encoding, named):
    decoded = decode(SHEET.format(title).encode(encoding))
    assert decoded.text == SHEET.format(title)
    assert f"it was read as {named}, which gives '{title.split()[0]}' in line 3" in decoded.doubt


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("title", ["C+7 A+maj- ~{", "Träume ♭ 𝄞"])
def test_unicode_and_ascii_need_no_note(title, encoding):
    decoded = decode(SHEET.format(title).encode(encoding))
    assert (decoded.text, decoded.doubt) == (SHEET.format(title), "")


def test_the_whole_file_counts():
    assert decode(b"1.5\t2.5\tintro\n" * 20_000 + "Träume".encode()).text.endswith("Träume")


def test_what_is_no_text_is_refused(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(bytes(range(256)) * 4)
    with pytest.raises(FileError, match=r"a\.csv: it is not a text file"):
        read_text(path)
