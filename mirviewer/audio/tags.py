"""The names in a file's tags, whatever the format calls them.

Text is decoded as its standard says. What is not Unicode is Western, unless the caller names another code page.
"""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO, TypeAlias

from mirviewer.audio.id3 import read_id3
from mirviewer.audio.info import Tags
from mirviewer.common.imports import import_lock

WESTERN = "cp1252"  # Latin-1, with the signs that Windows puts in its gaps

_Values: TypeAlias = dict[str, list[str]]  # by key, in lower case and with letters and digits only

# The keys of each field, the best first. A reissue's date says less of a performance than the original's.
_KEYS = {
    "title": ("title",),
    "artist": ("artist",),
    "album": ("album",),
    "composer": ("composer",),
    "work": ("work", "composition"),
    "movement": ("movementname", "movement", "part"),
    "performer": ("performer", "soloist", "soloists", "leadperformer", "tmcl", "ipls", "orchestra", "ensemble"),
    "conductor": ("conductor", "wmconductor"),
    "album_artist": ("albumartist",),
    "year": (
        *("recordingdate", "recordingdates", "daterecorded", "trda", "originaldate", "originalyear", "tdor", "tory"),
        *("wmoriginalreleaseyear", "year", "date", "wmyear", "datereleased"),
    ),
}
_OF_PEOPLE = ("artist", "composer", "performer", "conductor", "album_artist")
_BEHIND_THE_SCENES = re.compile("produc|engineer|mix|arrang|master|record", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(?:18|19|20)\d\d")
_WITH_ID3 = ("mp3", "aac", "wav", "aiff", "dsf", "tta")
_LOST = "\ufffd"
_RAW_BYTE = re.compile("[\udc80-\udcff]")
_MOST_LETTERS = 500


def read_tags(path: Path, known: Tags, code_page: str = WESTERN) -> Tags:
    """`known` is what a decoder saw, and stands in for what cannot be read here. Never raises for a file's sake."""
    found = _fields(values) if (values := _by_tinytag(path, code_page)) is not None else {}
    damaged = {name for name, texts in found.items() if any(_LOST in text for text in texts)}
    if values is None or damaged:
        for name, texts in _fields(_by_ffmpeg(path)).items():
            if name not in found or (name in damaged and any(map(_RAW_BYTE.search, texts))):
                found[name] = [_decoded(text, code_page) for text in texts]
    names = {name: _joined(name, found.get(name, [text])) for name, text in vars(known).items()}
    if names["composer"] and not names["performer"]:  # beside a composer, an artist is someone who plays
        composer = set(re.findall(r"\w{3,}", names["composer"].casefold()))
        players = (each for each in names["artist"].split("; ") if not _is_called(each, composer))
        names["performer"] = "; ".join(each for each in players if each != names["conductor"])
    return Tags(**names)


def _is_called(name: str, words: set[str]) -> bool:
    """J.S. Bach is Johann Sebastian Bach, but Richard Goode is not Richard Strauss."""
    own = set(re.findall(r"\w{3,}", name.casefold()))
    return bool(own & words) and (own <= words or words <= own)


def _by_tinytag(path: Path, code_page: str) -> _Values | None:
    """None if it does not know the format."""
    with import_lock:
        from tinytag import TinyTag, TinyTagException

    try:
        with path.open("rb") as file:  # without a name it goes by the content, as the decoders do
            id3 = read_id3(file)
            file.seek(0)
            sources: list[BinaryIO] = [] if id3 and id3.is_packaged else [file]
            if id3 and (id3.is_packaged or id3.is_in_a_chunk):  # tinytag does not hand the code page on to a chunk
                sources.append(io.BytesIO(id3.plain()))
            found = [TinyTag.get(file_obj=each, duration=False, encoding=code_page).as_dict() for each in sources]
    except (OSError, TinyTagException):
        return None
    values = {_plain(key): texts for each in found for key, texts in each.items() if isinstance(texts, list)}
    # ID3's content group is the work in classical music, and a mood or a playlist elsewhere.
    if id3 and id3.has(b"TIT1", b"TT1") and values.keys() & {"composer", "movementname"}:
        values.setdefault("work", values.get("grouping", []))
    return values


def _decoded(text: str, code_page: str) -> str:
    return text.encode("utf-8", "surrogateescape").decode(code_page, "replace") if _RAW_BYTE.search(text) else text


def _by_ffmpeg(path: Path) -> _Values:
    """It is slower, but reads every format, and hands over bytes that are not UTF-8."""
    with import_lock:
        import av

    try:
        options = {"protocol_whitelist": "file"}  # a playlist in disguise must not open addresses on the network
        with av.open(f"file:{path}", metadata_errors="surrogateescape", options=options) as container:
            sources = [*(stream.metadata for stream in container.streams.audio[:1]), container.metadata]
            values = {_plain(key): [text] for source in sources for key, text in source.items()}
            if container.format.name in _WITH_ID3:  # FFmpeg calls ID3's conductor the performer
                values.setdefault("conductor", values.pop("performer", []))
    except (av.FFmpegError, OSError, UnicodeError):
        return {}
    return values


def _plain(key: str) -> str:
    return re.sub(r"[\W_]", "", key.lower())


def _fields(values: _Values) -> _Values:
    fields = {}
    for name, keys in _KEYS.items():
        candidates = (list(_usable(name, key, values.get(key, []))) for key in keys)
        if texts := next(filter(None, candidates), None):
            fields[name] = texts
    return fields


def _usable(name: str, key: str, texts: list[str]) -> Iterable[str]:
    if key in ("tmcl", "ipls"):  # roles and people by turns
        parts = "\0".join(texts).split("\0")
        return (who for role, who in zip(parts[::2], parts[1::2], strict=False) if not _BEHIND_THE_SCENES.search(role))
    if name == "year":
        return _YEAR.findall(" ".join(texts))
    if key == "movement":  # mostly its number
        return (text for text in texts if not re.fullmatch(r"[\d/ ]*", text))
    return (text for each in texts for text in each.split("\0")[: None if key == "performer" else 1] if text.strip())


def _joined(name: str, texts: list[str]) -> str:
    """Several people are all kept. Of other values the first is, as a file may hold one in two kinds of tag."""
    tidy = [" ".join(re.sub(r"[\x00-\x1f\ufeff]", " ", text[:_MOST_LETTERS]).split()) for text in texts]
    if name not in _OF_PEOPLE:
        return next(filter(None, tidy), "")
    people = list(dict.fromkeys(each.strip() for text in tidy for each in text.split(";") if each.strip()))
    # "A & B" may be followed by "A" and "B".
    return "; ".join(
        each for each in people if not any(f" {each} " in f" {other} " for other in people if other != each)
    )
