"""From a file's bytes to its text, and the notation that the text is in."""

import io
import re
import zipfile
import zlib
from html.entities import name2codepoint
from typing import Literal, TypeAlias
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from mirviewer.common.text import Decoded, NotTextError, decode
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.limits import check_size

Notation: TypeAlias = Literal["musicxml", "mei", "humdrum", "abc"]

_CONTAINER = "META-INF/container.xml"
_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:\w+:)?([A-Za-z][-\w]*)", re.DOTALL)
_ROOTS: dict[str, Notation] = {"score-partwise": "musicxml", "score-timewise": "musicxml", "mei": "mei", "music": "mei"}


def unzipped(data: bytes) -> bytes:
    """The score inside an .mxl file."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            named = parsed(text_of(_member(archive, _CONTAINER)).text).iter() if _CONTAINER in names else ()
            paths = [unquote(each.get("full-path", "")).removeprefix("./") for each in named]
            paths += [each for each in names if not each.startswith(("META-INF", "__MACOSX"))]
            for path in paths:
                if path in names and path.lower().endswith((".xml", ".musicxml", ".mei")):
                    return _member(archive, path)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError) as error:
        raise EngraverError("its zip archive is damaged or incomplete") from error
    raise EngraverError("it is a zip archive without MusicXML in it")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    check_size(entry.file_size, subject="unpacked, it")
    # Of the other methods, Python unpacks any amount at once.
    if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise EngraverError("its zip archive is encrypted, or packed in a way that MusicXML does not allow")
    with archive.open(entry) as member:
        return member.read(entry.file_size)  # no more than it declares


def text_of(data: bytes) -> Decoded:
    try:
        return decode(data)
    except NotTextError:
        raise EngraverError("it is not MusicXML, MEI, Humdrum, ABC or MIDI") from None


def notation_of(text: str) -> Notation | None:
    """Of XML, the first few lines are enough."""
    if re.match(r"\s*<", text):
        return _ROOTS.get(next((found[1] for found in _ROOT.finditer(text) if found[1]), ""))
    if re.search(r"(?:^|[\t\r\n])\*\*(kern|mens)\b", text):
        return "humdrum"
    return "abc" if re.search(r"(?:^|[\r\n])[ \t]*K:", text) else None


def parsed(text: str) -> Element:
    if "<!ENTITY" in text:
        raise EngraverError("it defines XML entities, which are refused because they can fill the memory or read files")
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "", text).lstrip()
    # MusicXML's DTD, which is never fetched, defines the names of accented letters.
    text = re.sub(
        r"&(\w+);", lambda found: f"&#{name2codepoint[found[1]]};" if found[1] in name2codepoint else found[0], text
    )
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise EngraverError(f"its XML is damaged ({error})") from None
