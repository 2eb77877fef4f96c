"""An edition as MusicXML."""

from collections.abc import Iterator, Sequence, Set
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement, tostring

from editions import Edition, Section, Staff
from engraving_rules import accidentals, beams, beat_of, clef_for, tied_over_beats
from notation import Bar, Event, midi_key, spelling

_DIVISIONS = 4  # of a quarter note
_REMEMBERED_BARS = 2  # for cautionary accidentals
_VALUES = {16: "whole", 8: "half", 4: "quarter", 2: "eighth", 1: "16th"}
_SIGNS = {-1: "flat", 0: "natural", 1: "sharp"}
_CLEF_LINES = {"G": 2, "F": 4}


def musicxml(edition: Edition) -> bytes:
    root = Element("score-partwise", version="4.0")
    _add(root, "work", {"work-title": edition.title})
    SubElement(SubElement(root, "identification"), "creator", type="composer").text = edition.composer
    part_list = SubElement(root, "part-list")
    for number, (name, staves) in enumerate(edition.instruments.items(), start=1):
        _add(part_list, "score-part", {"part-name": name}).set("id", f"P{number}")
        part = SubElement(root, "part", id=f"P{number}")
        _PartWriter(edition, staves, part, has_tempo=number == 1).write()
    for element in root.iter():
        if element.tag in ("part-list", "measure", "note"):
            element.tail = "\n"
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _add(parent: Element, tag: str, children: dict[str, object]) -> Element:
    element = SubElement(parent, tag)
    for name, value in children.items():
        SubElement(element, name).text = str(value)
    return element


def _bars_of(section: Section) -> Iterator[dict[str, Bar]]:
    for phrase in section.phrases:
        for voices in zip(*phrase.written.values(), strict=True):
            yield dict(zip(phrase.written, voices, strict=True))


class _PartWriter:
    def __init__(self, edition: Edition, staves: Sequence[Staff], part: Element, *, has_tempo: bool) -> None:
        self._edition, self._part, self._has_tempo = edition, part, has_tempo
        self._staves = dict(enumerate(staves, start=1))
        self._beat, self._bar_length = beat_of(edition.meter), 4 * Fraction(*edition.meter)
        self._clefs: dict[int, str] = {}
        self._earlier: list[dict[int, list[Event]]] = []  # by bar and staff

    def write(self) -> None:
        for section in self._edition.sections:
            for index, voices in enumerate(_bars_of(section)):
                measure = SubElement(self._part, "measure", number=str(len(self._part) + 1))
                if section.is_repeated and index == 0 and len(self._part) > 1:
                    _add_bar_line(measure, "left", "heavy-light", "forward")
                self._write_bar(measure, voices)
            is_heavy = section.is_repeated or section is self._edition.sections[-1]
            style = "light-heavy" if is_heavy else "light-light"
            _add_bar_line(self._part[-1], "right", style, "backward" if section.is_repeated else None)

    def _write_bar(self, measure: Element, voices: dict[str, Bar]) -> None:
        layers = {number: self._layers(staff, voices) for number, staff in self._staves.items()}
        events = {number: [event for bar in bars for event in bar] for number, bars in layers.items()}
        self._write_attributes(measure, events)
        if self._has_tempo and len(self._part) == 1:
            direction = SubElement(measure, "direction", placement="above")
            _add(direction, "direction-type", {"words": self._edition.tempo_words})[0].set("font-weight", "bold")
            SubElement(direction, "staff").text = "1"
            SubElement(direction, "sound", tempo=str(self._edition.quarters_per_minute))
        for staff, bars in layers.items():
            recent = [event for bar in self._earlier[-_REMEMBERED_BARS:] for event in bar[staff]]
            signed = accidentals(events[staff], recent, self._edition.sharps)
            for layer, bar in enumerate(bars):
                if measure.find("note") is not None:
                    _add(measure, "backup", {"duration": self._bar_length * _DIVISIONS})
                stem = ("up", "down")[layer] if len(bars) > 1 else None
                beamed = beams(bar, self._beat)
                for event in bar:
                    voice = 2 * staff - 1 + layer
                    measure.extend(self._notes(event, staff, voice, stem, signed, beamed.get(event, [])))
        self._earlier.append(events)

    def _layers(self, staff: Staff, voices: dict[str, Bar]) -> list[Bar]:
        """A voice that is silent for a whole bar leaves the staff to the other."""
        bars = [tuple(tied_over_beats(voices[name], self._beat)) for name in staff.voices if name in voices]
        return [bar for bar in bars if any(event.names for event in bar)] or bars[:1]

    def _write_attributes(self, measure: Element, events: dict[int, list[Event]]) -> None:
        edition, attributes = self._edition, Element("attributes")
        if len(self._part) == 1:
            SubElement(attributes, "divisions").text = str(_DIVISIONS)
            _add(attributes, "key", {"fifths": edition.sharps, "mode": edition.mode})
            _add(attributes, "time", {"beats": edition.meter[0], "beat-type": edition.meter[1]})
            SubElement(attributes, "staves").text = str(len(self._staves))
        for number, staff in self._staves.items():
            if (clef := clef_for(events[number], staff.clef)) != self._clefs.get(number):
                _add(attributes, "clef", {"sign": clef, "line": _CLEF_LINES[clef]}).set("number", str(number))
                self._clefs[number] = clef
        if len(attributes):
            measure.append(attributes)

    def _notes(
        self,
        event: Event,
        staff: int,
        voice: int,
        stem: str | None,
        signed: Set[tuple[Fraction, str]],
        beamed: list[str],
    ) -> Iterator[Element]:
        """One for each note of a chord, with the children in the order that the schema demands."""
        duration = int(event.length * _DIVISIONS)
        fills_bar = not event.names and event.length == self._bar_length
        ties = ["stop"] * event.ends_tie + ["start"] * event.starts_tie
        for index, name in enumerate(event.names or [""]):
            note = Element("note")
            if index:
                SubElement(note, "chord")
            if name:
                _add(note, "pitch", dict(zip(("step", "alter", "octave"), spelling(name), strict=True)))
            else:
                SubElement(note, "rest", {"measure": "yes"} if fills_bar else {})
            SubElement(note, "duration").text = str(duration)
            note.extend([Element("tie", type=tie) for tie in ties])
            SubElement(note, "voice").text = str(voice)
            if not fills_bar:
                SubElement(note, "type").text = _VALUES.get(duration) or _VALUES[duration * 2 // 3]
                if duration not in _VALUES:
                    SubElement(note, "dot")
            if (event.onset, name) in signed:
                SubElement(note, "accidental").text = _SIGNS[spelling(name)[1]]
            if name and stem:
                SubElement(note, "stem").text = stem
            SubElement(note, "staff").text = str(staff)
            for number, word in enumerate([] if index else beamed, start=1):
                SubElement(note, "beam", number=str(number)).text = word
            if ties:
                SubElement(note, "notations").extend([Element("tied", type=tie) for tie in ties])
            if event.ornament_neighbour and name == event.names[-1]:
                sign = "mordent" if midi_key(event.ornament_neighbour) < midi_key(name) else "inverted-mordent"
                SubElement(SubElement(SubElement(note, "notations"), "ornaments"), sign)
            yield note


def _add_bar_line(measure: Element, location: str, style: str, repeat: str | None) -> None:
    line = _add(measure, "barline", {"bar-style": style})
    line.set("location", location)
    if repeat:
        SubElement(line, "repeat", direction=repeat)
