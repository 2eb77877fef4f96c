"""What the engraver's process does to read a score. The results lack their path and fingerprint."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from mirviewer.score.model import Score
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.abc.tune import Tune
from mirviewer.score.reading.abc.writing import musicxml_of
from mirviewer.score.reading.humdrum import checked_humdrum
from mirviewer.score.reading.limits import MOST_TEXT_MEGABYTES, check_counts, check_size
from mirviewer.score.reading.mei import MEI, MeiReader
from mirviewer.score.reading.mei_preparing import note_losses, prepare
from mirviewer.score.reading.musicxml import partwise, read_musicxml
from mirviewer.score.reading.omissions import Omissions
from mirviewer.score.reading.opus import joined
from mirviewer.score.reading.pae.fields import pae_fields
from mirviewer.score.reading.pae.incipit import Incipit
from mirviewer.score.reading.pae.writing import mei_of
from mirviewer.score.reading.unpacking import Notation, foreign_format, notation_of, parsed, root_of, text_of, unzipped

_MOST_FAULTS = 3  # that a warning names


def toolkit(**options: object) -> Any:
    import verovio

    fonts = str(Path(verovio.__file__).with_name("data"))
    if not fonts.isascii():  # on Windows it takes the name for one in the ANSI code page, and reads fonts at any time
        os.chdir(fonts)
        fonts = "."
    verovio.setDefaultResourcePath(fonts)
    verovio.enableLog(verovio.LOG_OFF)
    made = verovio.toolkit()
    made.setOptions({"expandNever": True, "mdivAll": True, **options})
    return made


def interpret_file(data: bytes, engraves: bool = True) -> Score:
    """MusicXML is read several times as fast if it need not be engraved."""
    data, *movements = unzipped(data) if data.startswith(b"PK") else [data]
    if (start := data.find(b"MThd\0\0\0", 0, 200)) >= 0:  # RIFF and MacBinary put a header before it
        from mirviewer.score.reading.midi import read_midi

        check_size(len(data), MOST_TEXT_MEGABYTES)
        return read_midi(data[start:])
    decoded = text_of(data)
    text, notation = decoded.text, notation_of(decoded.text)
    if notation in ("abc", "humdrum"):
        check_size(len(data), MOST_TEXT_MEGABYTES)
    if notation == "musicxml":
        score = _from_movements([text, *(text_of(each).text for each in movements)], engraves)
    elif notation == "mei":
        check_counts(notes=text.count("<note "), measures=text.count("<measure "))
        score = _from_mei(parsed(text))
    elif notation == "humdrum":
        omissions = Omissions()
        score = _through_mei(checked_humdrum(text, omissions), "humdrum", omissions)
    elif notation == "abc":
        score = _from_abc(Tune(text))
    elif root_of(text) == "museScore":
        raise EngraverError(foreign_format("MuseScore"))
    elif root_of(text) == "opus":
        raise EngraverError("it is a MusicXML opus, which only lists other files; open one of those")
    else:
        raise EngraverError("it is not MusicXML, MEI, Humdrum, ABC or MIDI" if text.strip() else "it is empty")
    return replace(score, warning="; ".join(filter(None, (score.warning, decoded.doubt))))


def interpret_motif(text: str, notation: str) -> Score:
    if notation == "abc":
        tune = Tune(text.translate(str.maketrans("‘’“”", "''\"\"")), is_motif=True)
        if tune.faults:
            raise EngraverError(tune.faults[0][1])
        score = _from_abc(tune)
    else:
        score = _from_pae(pae_fields(text))
    if not len(score.notes):
        raise EngraverError("it has no notes")
    return score


def _from_abc(tune: Tune) -> Score:
    root = musicxml_of(tune)
    if root.find("part") is None:
        raise EngraverError("it has no notes")
    contents = read_musicxml(root, tune.omissions)
    if tune.count > 1:
        contents.omissions.add(f"only the first of its {tune.count} tunes is read")
    for line, fault in tune.faults[:_MOST_FAULTS]:
        contents.omissions.add(f"something in line {line} was passed over: {fault}")
    if len(tune.faults) > _MOST_FAULTS:
        contents.omissions.add(f"so was more, up to line {tune.faults[-1][0]}")
    contents.beginnings |= contents.section_starts  # in ABC a repeat also goes back to a double bar
    contents.orders, contents.orders_list_repeats = tune.orders(len(contents.measures)), False
    return _engraved(root, contents.score())


def _from_pae(fields: dict[str, str]) -> Score:
    if not re.search("[A-G]", re.sub(r"[%$]\S*", "", fields["data"])):
        raise EngraverError("it has no notes; they are the capitals A to G")
    incipit = Incipit(fields)
    if not incipit.bars:
        raise EngraverError("it has no notes")
    return replace(_through_mei(mei_of(incipit), "mei", Omissions()), warning=next(iter(incipit.faults), ""))


def _from_mei(root: Element) -> Score:
    prepare(root, omissions := Omissions())
    return _through_mei(ElementTree.tostring(root, "unicode"), "mei", omissions, root)


def _from_movements(texts: list[str], engraves: bool) -> Score:
    def count(tag: str) -> int:
        return sum(each.count(tag) for each in texts)

    check_counts(notes=count("<pitch>"), rests=count("<rest"), staff_measures=count("<measure "))
    root, starts = joined([partwise(parsed(each)) for each in texts], omissions := Omissions())
    contents = read_musicxml(root, omissions)
    for index in (each for each in starts if each < len(contents.measures)):
        contents.measures[index] = replace(contents.measures[index], starts_movement=True)
    return (_engraved if engraves else _named)(root, contents.score())


def _engraved(root: Element, score: Score) -> Score:
    """MusicXML that has been read, with its names and Verovio's MEI."""
    check_counts(repeats=sum("repeat end" in each.signs for each in score.measures))
    # Verovio works out an order of playing from these, which is never used and can take it hours.
    for element in (*root.iter("repeat"), *root.iter("sound")):
        for name in ("times", "dacapo", "dalsegno", "tocoda"):
            element.attrib.pop(name, None)
    bars = {each.id: each.bar for each in score.measures}
    for part in root.iterfind("part"):
        for element in part.iterfind("measure"):
            element.set("number", element.get("number") or bars[element.attrib["id"]])
    mei = _loaded(ElementTree.tostring(root, "unicode"), "musicxml").getMEI()
    # The bars of a rest of several are one in the engraving.
    engraved, name, measures = set(re.findall(r'<measure xml:id="([^"]+)"', mei)), "", []
    for measure in score.measures:
        name = measure.id if measure.id in engraved else name
        measures.append(replace(measure, id=name))
    return replace(_named(root, score), measures=tuple(measures), mei=mei.encode())


def _named(root: Element, score: Score) -> Score:
    credits = {each.findtext("credit-type"): each.findtext("credit-words") for each in root.iterfind("credit")}
    credits = _untyped_credits(root) | credits
    work, movement = (_line(root.findtext(path)) for path in ("work/work-title", "movement-title"))
    title = ": ".join(filter(None, (work if work not in movement else "", movement))) or _line(credits.get("title"))
    composer = _line(root.findtext("identification/creator[@type='composer']") or credits.get("composer"))
    return replace(score, title=title, composer=composer)


def _through_mei(text: str, notation: Notation, omissions: Omissions, source: Element | None = None) -> Score:
    engraver = _loaded(text, notation)
    timemap, mei = engraver.renderToTimemap({"includeMeasures": True, "includeRests": True}), engraver.getMEI()
    root = parsed(mei)
    if source is not None:
        note_losses(source, root, omissions)
    reader = MeiReader(timemap, lambda name: engraver.getMIDIValuesForElement(name)["pitch"], notation != "humdrum")
    contents = reader.read(root, omissions)
    contents.has_tempo = re.search(r' (midi\.bpm|mm|midi\.mspb)="', mei) is not None

    def first_of(*paths: str) -> str:
        found = (each for path in paths for each in root.iterfind(f".//{path}".replace("/m:", f"/{MEI}")))
        return next(filter(None, (_line(each.text) or _line("".join(each.itertext())) for each in found)), "")

    title = first_of("m:titleStmt/m:title", "m:pgHead/m:rend[@halign='center']")
    composer = first_of("m:composer", "m:persName[@role='composer']", "m:pgHead/m:rend[@halign='right']")
    return replace(contents.score(), title=title, composer=composer, mei=mei.encode())


def _loaded(text: str, notation: Notation) -> Any:
    engraver = toolkit(breaks="none", xmlIdSeed=1, mensuralToCmn=True)
    engraver.setInputFrom(notation)
    if not engraver.loadData(text):
        raise EngraverError("the engraver cannot read its notation")
    return engraver


def _line(text: str | None) -> str:
    return " ".join((text or "").split())


def _untyped_credits(root: Element) -> dict[str, str]:
    """Many programs say only where a text stands: the title is the largest at the top, the composer on the right."""
    texts = {  # the first words of a credit say where all of them stand
        first: " ".join(each.text or "" for each in credit.iterfind("credit-words"))
        for credit in root.iterfind("credit")
        if (first := credit.find("credit-words")) is not None
    }
    words = [each for each in texts if each.text and each.get("valign") != "bottom"]
    words.sort(
        key=lambda each: float(size) if (size := each.get("font-size", "")).replace(".", "", 1).isdecimal() else 0
    )
    roles = {"center": "title", "right": "composer"}
    return {roles[side]: texts[each] for each in words if (side := each.get("justify", "")) in roles}
