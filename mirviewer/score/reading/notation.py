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
from mirviewer.score.reading.limits import MOST_TEXT_MEGABYTES, check_counts, check_size
from mirviewer.score.reading.mei import MEI, MeiReader
from mirviewer.score.reading.musicxml import partwise, read_musicxml
from mirviewer.score.reading.pae.fields import pae_fields
from mirviewer.score.reading.pae.incipit import Incipit
from mirviewer.score.reading.pae.writing import mei_of
from mirviewer.score.reading.unpacking import Notation, notation_of, parsed, text_of, unzipped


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


def interpret_file(data: bytes) -> Score:
    if data.startswith(b"PK"):
        data = unzipped(data)
    if (start := data.find(b"MThd\0\0\0", 0, 200)) >= 0:  # RIFF and MacBinary put a header before it
        from mirviewer.score.reading.midi import read_midi

        check_size(len(data), MOST_TEXT_MEGABYTES)
        return read_midi(data[start:])
    decoded = text_of(data)
    text, notation = decoded.text, notation_of(decoded.text)
    if notation in ("abc", "humdrum"):
        check_size(len(data), MOST_TEXT_MEGABYTES)
    if notation == "musicxml":
        check_counts(notes=text.count("<pitch>"))
        score = _from_musicxml(partwise(parsed(text)))
    elif notation == "mei":
        check_counts(notes=text.count("<note "), measures=text.count("<measure "))
        parsed(text)  # Verovio neither refuses entities nor says what is damaged
        score = _through_mei(text[text.index("<") :], "mei")
    elif notation == "humdrum":
        score = _from_humdrum(text)
    elif notation == "abc":
        score = _from_abc(Tune(text))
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
    warnings = [f"only the first of its {tune.count} tunes is read"] * (tune.count > 1)
    warnings += [f"something in line {line} was passed over: {fault}" for line, fault in tune.faults[:1]]
    return replace(_from_musicxml(root), warning="; ".join(warnings))


def _from_pae(fields: dict[str, str]) -> Score:
    if not re.search("[A-G]", re.sub(r"[%$]\S*", "", fields["data"])):
        raise EngraverError("it has no notes; they are the capitals A to G")
    incipit = Incipit(fields)
    if not incipit.bars:
        raise EngraverError("it has no notes")
    return replace(_through_mei(mei_of(incipit), "mei"), warning=next(iter(incipit.faults), ""))


def _from_humdrum(text: str) -> Score:
    lines = [each.rstrip() for each in text.splitlines() if each.strip()]
    data = "\n".join(each for each in lines if each[0] not in "!*=")
    notes = sum(1 for _ in re.finditer(r"\d\.*([a-gA-G])\1*", data))
    check_counts(notes=notes, measures=sum(each[0] == "=" for each in lines))
    return _through_mei("\n".join(lines) + "\n", "humdrum")


def _from_musicxml(root: Element) -> Score:
    score = read_musicxml(root).score()
    for part in root.iterfind("part"):
        for element, measure in zip(part.iterfind("measure"), score.measures, strict=False):
            element.set("number", element.get("number") or measure.bar)
    mei = _loaded(ElementTree.tostring(root, "unicode"), "musicxml").getMEI()
    # The bars of a rest of several are one in the engraving.
    engraved, name, measures = set(re.findall(r'<measure xml:id="([^"]+)"', mei)), "", []
    for measure in score.measures:
        name = measure.id if measure.id in engraved else name
        measures.append(replace(measure, id=name))
    credits = {each.findtext("credit-type"): each.findtext("credit-words") for each in root.iterfind("credit")}
    credits = _untyped_credits(root) | credits
    work, movement = (_line(root.findtext(path)) for path in ("work/work-title", "movement-title"))
    title = ": ".join(filter(None, (work if work not in movement else "", movement))) or _line(credits.get("title"))
    composer = _line(root.findtext("identification/creator[@type='composer']") or credits.get("composer"))
    return replace(score, title=title, composer=composer, measures=tuple(measures), mei=mei.encode())


def _through_mei(text: str, notation: Notation) -> Score:
    engraver = _loaded(text, notation)
    timemap, mei = engraver.renderToTimemap({"includeMeasures": True, "includeRests": True}), engraver.getMEI()
    root = parsed(mei)
    contents = MeiReader(timemap, infers_accidentals=notation != "humdrum").read(root)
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
    words = [each for each in root.iterfind("credit/credit-words") if each.text and each.get("valign") != "bottom"]
    words.sort(
        key=lambda each: float(size) if (size := each.get("font-size", "")).replace(".", "", 1).isdecimal() else 0
    )
    roles = {"center": "title", "right": "composer"}
    return {roles[side]: each.text or "" for each in words if (side := each.get("justify", "")) in roles}
