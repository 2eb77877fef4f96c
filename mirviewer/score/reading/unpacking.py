"""From a file's bytes to its text, and the notation that the text is in."""

import io
import re
import zipfile
import zlib
from html.entities import name2codepoint
from posixpath import dirname, join, normpath
from typing import Literal, TypeAlias
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers.expat import errors

from mirviewer.common.text import Decoded, NotTextError, decode
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.limits import check_counts, check_size

Notation: TypeAlias = Literal["musicxml", "mei", "humdrum", "abc"]

_SNIFFED_BYTES = 16_384
_CONTAINER = "META-INF/container.xml"
_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:\w+:)?([A-Za-z][-\w]*)", re.DOTALL)
_ROOTS: dict[str, Notation] = {"score-partwise": "musicxml", "score-timewise": "musicxml", "mei": "mei", "music": "mei"}


def unzipped(data: bytes) -> list[bytes]:
    """The score inside an .mxl file, or the movements of its opus."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            named = parsed(text_of(_member(archive, _CONTAINER)).text).iter() if _CONTAINER in names else ()
            paths = [unquote(each.get("full-path", "")).removeprefix("./") for each in named]
            paths += [each for each in names if not each.startswith(("META-INF", "__MACOSX"))]
            for path in paths:
                if path in names and path.lower().endswith((".xml", ".musicxml", ".mei")):
                    return _movements(archive, path)
            if any(each.lower().endswith(".mscx") for each in names):
                raise EngraverError(foreign_format("MuseScore"))
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError) as error:
        raise EngraverError("its zip archive is damaged or incomplete") from error
    raise EngraverError("it is a zip archive without MusicXML in it")


def foreign_format(program: str) -> str:
    return f"it is in {program}'s own format; open it there and export it as MusicXML"


def _movements(archive: zipfile.ZipFile, first: str) -> list[bytes]:
    waiting, seen, size, found = [first], {first}, 0, []
    while waiting:
        data = _member(archive, path := waiting.pop())
        check_size(size := size + len(data), subject="unpacked, it")
        if root_of(text_of(data[:_SNIFFED_BYTES]).text) != "opus":
            found.append(data)
            continue
        links = (v for each in parsed(text_of(data).text).iter() for k, v in each.items() if k.endswith("href"))
        for link in reversed([normpath(join(dirname(path), unquote(each))) for each in links]):
            if link not in archive.NameToInfo:
                raise EngraverError(f"its opus names '{link[:60]}', which is not in the archive")
            waiting += [link] * (link not in seen)
            seen.add(link)
    return found or [b""]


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


def root_of(text: str) -> str:
    """The name of its first XML element."""
    return next((found[1] for found in _ROOT.finditer(text) if found[1]), "") if re.match(r"\s*<", text) else ""


def notation_of(text: str) -> Notation | None:
    """Of XML, the first few lines are enough."""
    if re.match(r"\s*<", text):
        return _ROOTS.get(root_of(text))
    if re.search(r"(?:^|[\t\r\n])\*\*(kern|mens)\b", text):
        return "humdrum"
    return "abc" if re.search(r"(?:^|[\r\n])[ \t]*K:", text) else None


def parsed(text: str) -> Element:
    if "<!ENTITY" in text:
        raise EngraverError("it defines XML entities, which are refused because they can fill the memory or read files")
    check_counts(elements=text.count("<") - text.count("</"))
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "", text).lstrip()
    # MusicXML's DTD, which is never fetched, defines the names of accented letters.
    text = re.sub(
        r"&(\w+);", lambda found: f"&#{name2codepoint[found[1]]};" if found[1] in name2codepoint else found[0], text
    )
    try:
        try:
            return ElementTree.fromstring(text)
        except ElementTree.ParseError as error:
            if error.code != errors.codes[errors.XML_ERROR_UNBOUND_PREFIX]:
                raise
            return ElementTree.fromstring(_with_prefixes_declared(text))
    except ElementTree.ParseError as error:
        raise EngraverError(f"its XML is damaged ({error})") from None


def _with_prefixes_declared(text: str) -> str:
    """MusicXML's DTD declares xlink, so files need not."""
    root = next(found for found in _ROOT.finditer(text) if found[1])
    used = {*re.findall(r"[<\s]([A-Za-z][-\w]{0,30}):[A-Za-z]", text)} - {"xml", "xmlns"}
    declared = re.findall(r"xmlns:([-\w]+)", text[root.end() : text.find(">", root.end())])
    added = "".join(f' xmlns:{each}="urn:{each}"' for each in sorted(used.difference(declared)))
    return text[: root.end()] + added + text[root.end() :]
