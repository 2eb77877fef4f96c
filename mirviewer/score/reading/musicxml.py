"""The notes and measures of MusicXML, by its own durations.

Verovio works times out from note values, and goes astray in the long tuplets and hidden rests of piano music.
"""

import math
import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, SubElement

from mirviewer.score.model import SAME_PLACE, USUAL_TEMPO, Mark, Measure, Sign, TimeSignature
from mirviewer.score.pitches import STEPS, midi_number
from mirviewer.score.reading.builder import FASTEST, GRACE_LENGTH, SLOWEST, Note, ScoreBuilder, free_meter, staff_names
from mirviewer.score.reading.limits import check_counts, check_length
from mirviewer.score.reading.marks import musicxml_marks, musicxml_movements
from mirviewer.score.reading.omissions import MICROTONES, SLASHES, Omissions, unknown_element
from mirviewer.score.reading.playing_order import InnerLine
from mirviewer.score.reading.signs import is_da_capo_al_segno, passes_in, sign_in

_SOUNDS: dict[str, Sign] = {"dacapo": "da capo", "dalsegno": "dal segno", "tocoda": "to coda", "fine": "fine"}
_SOUNDS |= {"segno": "segno", "coda": "coda", "forward-repeat": "repeat start"}
_BEATS = {"whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25}
_PLACEHOLDER = re.compile(r"MusicXML Part|(Part|Midi|Track)[_ ]?\d*|Unnamed.*|\[.*\]|Instrument ?\d*", re.IGNORECASE)
_SHORTFALL, _EXCESS = 0.02, 0.27  # in quarters, by which exported tuplets and hidden rests miss a full bar
_MOST_STAVES = 16  # of a part
_ACCIDENTALS = {"sharp": 1, "flat": -1, "double-sharp": 2, "sharp-sharp": 2, "flat-flat": -2}
_DRUM_CHANNEL = "10"
# All that MusicXML 4.0 allows in these elements.
_KNOWN = {
    "measure": "note backup forward direction attributes harmony figured-bass print sound listening barline grouping "
    "link bookmark",
    "note": "grace cue chord pitch unpitched rest duration tie instrument footnote level voice type dot accidental "
    "time-modification stem notehead notehead-text staff beam notations lyric play listen",
    "attributes": "footnote level divisions key time staves part-symbol instruments clef staff-details transpose "
    "for-part directive measure-style",
}
_CHILDREN = {tag: frozenset(names.split()) for tag, names in _KNOWN.items()}


@dataclass
class _Column:
    """One measure in all parts. Its notes are timed from its start."""

    number: str
    id: str
    length: float = 0
    rest_length: float = 0  # of whole-bar rests, which are often written too long for an upbeat
    meter: TimeSignature | None = None
    sets_meter: bool = False
    tempo: float = 0
    notes: list[Note] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    repeats: list[tuple[int, int]] = field(default_factory=list)  # staves with a %, and how many bars it goes back
    signs: set[Sign] = field(default_factory=set)
    next_signs: set[Sign] = field(default_factory=set)
    previous_signs: set[Sign] = field(default_factory=set)
    ending: tuple[int, ...] = ()
    stops_ending: bool = False
    ends_section: bool = False
    is_final: bool = False
    inner_lines: list[InnerLine] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)


@dataclass
class _Staff:
    semitones: int = 0
    doubling: int = 0  # in semitones
    is_drums: bool = False
    is_alternative: bool = False  # an ossia, or the same music once more as tablature
    slashed_but: set[str] | None = None  # while it has slashes, the voices that keep their notes
    repeats_beats: bool = False
    repeats: int = 0  # how many bars a % goes back
    meter: TimeSignature | None = None


def partwise(root: Element) -> Element:
    if root.tag[0] == "{":  # MusicXML has no namespace, yet some programs give it one
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    if root.tag == "score-timewise":
        root.tag, parts = "score-partwise", dict[str, Element]()
        for measure in root.findall("measure"):
            root.remove(measure)
            for part in measure.iterfind("part"):
                if (name := part.get("id", "")) not in parts:
                    parts[name] = SubElement(root, "part", id=name)
                SubElement(parts[name], "measure", measure.attrib).extend(part)
    return root


def read_musicxml(root: Element, omissions: Omissions) -> ScoreBuilder:
    """It gives the notes and measures of `root` the ids by which they will be known in the engraving."""
    listed = {each.get("id"): each for each in root.iterfind("part-list/score-part")}
    columns: list[_Column] = []
    parts: list[tuple[str, int]] = []
    for number, note in enumerate(root.iter("note")):
        note.set("id", f"n{number}")
    check_counts(staves=len(root.findall("part")))
    for part in root.iterfind("part"):
        measures = part.findall("measure")
        check_counts(measures=len(measures))
        if columns and len(measures) != len(columns):
            omissions.add("its parts have different numbers of bars", min(len(measures), len(columns)))
        staves = max((_number(each.text, 1) for each in part.iterfind("measure/attributes/staves")), default=1)
        reader = _PartReader(sum(count for _, count in parts), int(min(max(staves, 1), _MOST_STAVES)))
        parts.append((_name(entry := listed.get(part.get("id"))), reader.count))
        total = sum(count for _, count in parts)
        check_counts(staves=total, staff_measures=total * max(len(measures), len(columns)))
        if staves > _MOST_STAVES:
            omissions.add(f"of a part with over {_MOST_STAVES} staves, the lowest are read as one")
        reader.is_drums = entry is not None and {each.text for each in entry.iter("midi-channel")} == {_DRUM_CHANNEL}
        for index, measure in enumerate(measures):
            if index == len(columns):
                columns.append(_Column((measure.get("text") or measure.get("number", "")).strip(), f"m{index}"))
            measure.set("id", columns[index].id)
            reader.read(measure, columns[index])
    contents = ScoreBuilder(staff_names(parts), has_tempo=any(each.tempo for each in columns), omissions=omissions)
    _join(columns, contents)
    contents.marks.update(musicxml_movements(root, contents.measures))
    return contents


def _join(columns: list[_Column], contents: ScoreBuilder) -> None:
    start, meter, ending = 0.0, None, tuple[int, ...]()
    tempo = next((each.tempo for each in columns if each.tempo), USUAL_TEMPO)
    firsts: list[int] = []  # each measure's first note
    for index, column in enumerate(columns):
        meter, tempo = column.meter if column.sets_meter else meter, column.tempo or tempo
        length = column.length or column.rest_length or (meter or TimeSignature()).quarters
        if meter and -_SHORTFALL < length - meter.quarters < _EXCESS:
            length = meter.quarters
        contents.marks.update(
            each._replace(start=start + min(each.start, length), end=start + min(each.end, length))
            for each in column.marks
        )
        firsts.append(len(contents.notes))
        for note in column.notes:
            onset = max(0, start + min(note.start, length - _SHORTFALL))
            contents.notes.append(Note(onset, start + min(note.end, length), *note[2:]))
        for staff, back in column.repeats:
            if back <= index and not any(each.staff == staff for each in column.notes):
                source = (each for each in contents.notes[firsts[index - back] :] if each.staff == staff)
                contents.repeat(source, start, start + length, start - contents.measures[-back].start, "")
        signs = column.signs.union(*(each.previous_signs for each in columns[index + 1 : index + 2]))
        signs |= columns[index - 1].next_signs if index else set()
        if index + 1 == len(columns) and "segno" in column.next_signs:
            signs.add("dal segno")
        ending = column.ending or (() if "repeat start" in signs else ending)
        place, own_meter = (start, length), meter or free_meter(length)
        contents.measures.append(
            Measure(column.number, *place, own_meter, 0, tempo, frozenset(signs), ending, column.id)
        )
        if column.stops_ending or "repeat end" in signs:
            ending = ()
        if column.ends_section or "repeat end" in signs:
            contents.section_starts.add(index + 1)
        if column.is_final:
            contents.beginnings.add(index + 1)
        if column.inner_lines:
            contents.inner_lines[index] = column.inner_lines
            for line in sorted(column.inner_lines, key=lambda each: each.place):
                ending = line.starts_ending or (() if "repeat end" in line.signs else ending)
            ending = () if column.stops_ending or "repeat end" in signs else ending
        for words in column.words:
            contents.read_words(words, index)
        for what in column.omissions:
            contents.omissions.add(what, index)
        start = round(start + length, 9)


class _PartReader:
    def __init__(self, first_staff: int, count: int) -> None:
        self.count, self._first = count, first_staff
        self._divisions = 1.0
        self._staves = [_Staff() for _ in range(count)]
        self.is_drums = False

    def read(self, measure: Element, column: _Column) -> None:
        place = onset = 0.0
        graces: list[list[Note]] = []
        directions: list[tuple[float, Element]] = []
        lines: list[tuple[float, Element]] = []
        column.omissions += _unknown_in(measure)
        for element in measure:
            duration = self._duration(element)
            column.marks += musicxml_marks(element, onset, place, duration)
            if element.tag == "note":
                is_chord = element.find("chord") is not None
                if element.find("grace") is not None:
                    graces += [] if is_chord and graces else [[]]
                    graces[-1] += self._sounding(element, place, 0, column)
                    continue
                if not is_chord:
                    onset, place = place, place + duration
                if element.find("duration") is None:
                    column.omissions.append("notes and rests without a duration take no time")
                column.notes += self._sounding(element, onset, duration, column)
                rest = element.find("rest")
                if rest is not None and not onset and (rest.get("measure") == "yes" or element.find("type") is None):
                    column.rest_length = max(column.rest_length, place)
                else:
                    column.length = max(column.length, place)
            elif element.tag == "backup":
                place = max(0, place - duration)
            elif element.tag == "forward":
                place += duration
                column.length = max(column.length, place)
            elif element.tag == "attributes":
                self._read_attributes(element, column)
            elif element.tag == "barline":
                lines.append((place, element))
            elif element.tag in ("direction", "sound"):
                directions.append((place, element))
            if graces and element.tag in ("note", "backup"):
                column.notes += _before_the_beat(graces)
                graces = []
        column.notes += _before_the_beat(graces)
        column.repeats += [(self._first + n, each.repeats) for n, each in enumerate(self._staves) if each.repeats]
        meters = {each.quarters for each in (column.meter, *(staff.meter for staff in self._staves)) if each}
        if column.sets_meter and len(meters) > 1:
            column.omissions.append("its parts are in different meters, and beats are counted in that of the first")
        for place, line in lines:
            _read_barline(line, column, place, max(column.length, column.rest_length))
        for place, direction in directions:
            _read_direction(direction, column, is_at_end=place > max(column.length, column.rest_length) - SAME_PLACE)

    def _duration(self, element: Element) -> float:
        duration = max(0, _number(element.findtext("duration"), most=math.inf)) / self._divisions
        check_length(quarters=duration)
        return duration

    def _sounding(self, note: Element, start: float, duration: float, column: _Column) -> list[Note]:
        pitch, staff = note.find("pitch"), min(max(int(_number(note.findtext("staff"), 1)), 1), self.count) - 1
        own = self._staves[staff]
        if pitch is None and own.repeats_beats:
            column.omissions.append("signs for a repeated beat that stand over rests are silent")
        if pitch is None or self.is_drums or own.is_drums or own.is_alternative:
            return []
        is_slashed = own.slashed_but is not None and note.findtext("voice") not in own.slashed_but
        if is_slashed or note.findtext("notehead") == "slash":
            column.omissions.append(SLASHES)
            return []
        if (step := pitch.findtext("step", "").strip().upper()) not in STEPS:
            column.omissions.append("notes without a proper pitch are left out")
            return []
        alteration = _number(pitch.findtext("alter"), _ACCIDENTALS.get(note.findtext("accidental", ""), 0))
        column.omissions += [MICROTONES] * (alteration != round(alteration))
        if "time-only" in note.attrib:
            column.omissions.append("notes that are meant for some passes only sound in all")
        if any(
            each.tag in ("artificial", "touching-pitch") for each in note.iterfind("notations/technical/harmonic/*")
        ):
            column.omissions.append("harmonics sound where they are fingered")
        number = midi_number(step, round(alteration), int(_number(pitch.findtext("octave"), 4))) + own.semitones
        ties = {each.get("type") for tag in ("tie", "tied") for each in note.iter(tag)}
        # Beside a start, "continue" only says how the tie goes over the end of a system.
        is_struck = "stop" not in ties and ("start" in ties or "continue" not in ties)
        pitches = sorted({number, number + own.doubling})
        return [Note(start, start + duration, e, self._first + staff, is_struck, note.attrib["id"]) for e in pitches]

    def _read_attributes(self, attributes: Element, column: _Column) -> None:
        for element in attributes:
            number = int(_number(element.get("number"), 1 if element.tag == "clef" else 0))
            staves = [each for each in range(self.count) if number in (0, each + 1)]
            if element.tag == "divisions" and _number(element.text) > 0:
                self._divisions = _number(element.text)
            elif element.tag == "time" and not column.sets_meter:
                column.meter, column.sets_meter = _meter(element), True
            for staff in staves:
                _set(self._staves[staff], element, column)


def _set(staff: _Staff, element: Element, column: _Column) -> None:
    if element.tag == "transpose":
        staff.semitones = round(
            _number(element.findtext("chromatic")) + 12 * _number(element.findtext("octave-change"))
        )
        double = element.find("double")
        staff.doubling = 0 if double is None else 12 if double.get("above") == "yes" else -12
    elif element.tag == "clef":
        staff.is_drums = element.findtext("sign") == "percussion"
    elif element.tag == "time":
        staff.meter = _meter(element)
    elif kind := element.findtext("staff-type"):
        staff.is_alternative = kind in ("ossia", "alternate")
        column.omissions += ["an ossia staff is left out"] * (kind == "ossia")
    for sign in element if element.tag == "measure-style" else ():
        starts = sign.get("type") == "start"
        if sign.tag == "measure-repeat":
            staff.repeats = max(1, int(_number(sign.text))) if starts else 0
        elif sign.tag == "beat-repeat":
            staff.repeats_beats = starts
        elif sign.tag == "slash":
            staff.slashed_but = {each.text or "" for each in sign.iterfind("except-voice")} if starts else None
        elif sign.tag == "multiple-rest":
            check_counts(measures=_number(sign.text))


def _unknown_in(measure: Element) -> list[str]:
    holders = (each for each in (measure, *measure) if each.tag in _CHILDREN)
    return [unknown_element(child.tag) for each in holders for child in each if child.tag not in _CHILDREN[each.tag]]


def _before_the_beat(graces: list[list[Note]]) -> list[Note]:
    """A long run is taken faster, so as to last a quarter at most."""
    length = min(GRACE_LENGTH, 1 / max(len(graces), 1))
    return [
        note._replace(start=note.start - back * length, end=note.start - (back - 1) * length)
        for back, chord in enumerate(reversed(graces), 1)
        for note in chord
    ]


def _read_barline(line: Element, column: _Column, place: float, length: float) -> None:
    side = line.get("location")
    check_counts(passes=max((_number(each.get("times"), most=math.inf) for each in line.iter("repeat")), default=0))
    if side == "middle" and SAME_PLACE < place < length - SAME_PLACE:
        _read_barline(line, own := _Column("", ""), 0, 0)
        if (signs := own.signs | own.previous_signs) or own.ending:
            column.inner_lines.append(InnerLine(place, frozenset(signs), own.ending))
        return
    if side == "middle":
        side = "right" if place > SAME_PLACE else "left"
    is_left = side == "left"
    for element in line:
        if element.tag == "repeat" and element.get("direction") == "backward":
            (column.previous_signs if is_left else column.signs).add("repeat end")
        elif element.tag == "repeat":
            (column.next_signs if side == "right" or (not side and place > SAME_PLACE) else column.signs).add(
                "repeat start"
            )
        elif element.tag == "ending" and element.get("type") == "start":
            column.ending = passes_in(element.get("number", "")) or passes_in(element.text or "") or (1,)
        elif element.tag == "ending":
            column.stops_ending = True
        elif element.tag == "bar-style" and not is_left:
            column.ends_section |= element.text in ("light-light", "light-heavy", "heavy-heavy")
            column.is_final |= element.text == "light-heavy"
        elif sign := sign_in(element.tag):
            (column.signs if is_left else column.next_signs).add(sign)


def _read_direction(direction: Element, column: _Column, *, is_at_end: bool) -> None:
    sound = next((each.attrib for each in direction.iter("sound")), {})
    signs = {sign for name, sign in _SOUNDS.items() if sound.get(name, "no") != "no"}
    words = " ".join(each.text or "" for each in direction.iter() if each.tag in ("words", "rehearsal", "symbol"))
    texts = (words, *(tag for tag in ("segno", "coda") if direction.find(f"direction-type/{tag}") is not None))
    if not signs and (named := next(filter(None, map(sign_in, filter(None, texts))), None)):
        signs = {named}
    if words:
        column.words.append(words)
        signs = {"da capo"} if is_da_capo_al_segno(words) else signs
    for sign in signs:
        (column.next_signs if is_at_end and sign in ("segno", "coda") else column.signs).add(sign)
    tempo = _number(sound.get("tempo"))
    if not tempo and (mark := direction.find("direction-type/metronome")) is not None:
        beat = _BEATS.get(mark.findtext("beat-unit", ""), 0) * (1 if mark.find("beat-unit-dot") is None else 1.5)
        tempo = beat * float(next(iter(re.findall(r"\d+", mark.findtext("per-minute", ""))), 0))
    if SLOWEST <= tempo <= FASTEST:
        column.tempo = column.tempo or tempo


def _meter(time: Element) -> TimeSignature | None:
    counts = [sum(map(int, re.findall(r"\d+", each.text or ""))) for each in time.iterfind("beats")]
    units = [int(_number(each.text)) for each in time.iterfind("beat-type")]
    if not counts or not units or min(*counts, *units) <= 0:
        return None
    return TimeSignature(
        sum(count * max(units) // unit for count, unit in zip(counts, units, strict=False)), max(units)
    )


def _name(part: Element | None) -> str:
    paths = () if part is None else ("part-name", "score-instrument/instrument-name")
    names = (" ".join(part.findtext(path, "").split()) for path in paths if part is not None)
    return next((each for each in names if each and not _PLACEHOLDER.fullmatch(each)), "")


def _number(text: str | None, default: float = 0, most: float = 1e12) -> float:
    try:
        number = float(text) if text else default
    except ValueError:
        return default
    return number if abs(number) <= most else default
