"""What each format's specification says that a file sounds like, and the warning where that is not read."""

import io
import zipfile

import pytest

from mirviewer.common.errors import FileError
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.files import is_score, read_score, scores_beside
from tests.support.notation import (
    abc,
    heard,
    mei,
    mei_bar,
    mei_notes,
    mei_staff,
    midi,
    midi_notes,
    midi_track,
    musicxml,
    read,
    xml_notes,
    xml_words,
)

CE, CE_BAR, XML_CE = midi_notes(60, 64), mei_bar(mei_notes("ce")), xml_notes("CE")
CHORD = '<chord xml:id="c" dur="4"><note pname="e" oct="4"/><note pname="g" oct="4"/></chord>'
OCTAVE = '<octave staff="1" dis="8" dis.place="{}" {}/>'
MIXED_KEY = 'lines="5"><keySig><keyAccid pname="b" accid="f"/><keyAccid pname="f" accid="s"/></keySig>'
LUTE = 'lines="6" notationtype="tab.lute.french"><tuning tuning.standard="lute.renaissance.6"/>'
FRET = '<tabGrp dur="4"><note tab.course="{}" tab.fret="{}"/></tabGrp>'
KERN = "**kern\t**kern\n*M2/4\t*M2/4\n4c\t4e\n*^\t*\n4d\t4f\t4a\n*v\t*v\t*\n"


def attributes(text):
    return f"<attributes>{text}</attributes>"


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return data.getvalue()


def opus(*movements):
    links = "".join(f'<score xlink:href="m{n}.xml"/>' for n in range(len(movements)))
    return zipped(opus_xml=f"<opus>{links}</opus>", **{f"m{n}_xml": each for n, each in enumerate(movements)})


def with_second_channel(setup):
    return midi(midi_track(CE), midi_track(setup + midi_notes(36, 38, channel=10)))


READ = {
    "abc key with an accidental": (abc("EF", "Dphr^f"), "Eb4 F#4"),
    "abc key with accidentals and a clef": (abc("BC", "D_b=c clef=bass"), "Bb4 C4"),
    "abc explicit key": (abc("BF", "Dexp_b"), "Bb4 F4"),
    "abc chords in plus signs": (abc("+EG+ +ff+C | +F A+2"), "E4+G4 C4 F4+A4 F4+A4"),
    "abc text block": (abc("CE|\n%%begintext\nFace each\n\nother\n%%endtext\nFD|"), "C4 E4 F4 D4"),
    "abc midi transpose": (abc("V:1\nee|\nV:2\n%%MIDI transpose -2\nd[I:MIDI rtranspose -12]d|"), "C5+E5 C4+E5"),
    "abc drum voice": (abc("V:1\nGA|\nV:2\n%%MIDI channel 10\nEE|"), "G4 A4"),
    "mei copied chord": (mei(mei_bar(f'{CHORD}<chord copyof="#c"/>')), "E4+G4 E4+G4"),
    "mei copy of a later copy": (
        mei(f'<measure copyof="#b"/><measure xml:id="b" copyof="#a"/><measure xml:id="a">{mei_staff(CHORD)}</measure>'),
        "E4+G4 E4+G4 E4+G4",
    ),
    "mei octave line": (
        mei(mei_bar(mei_notes("c") + CHORD, OCTAVE.format("above", 'startid="#c" endid="#c"')) + CE_BAR),
        "C4 E5+G5 C4 E4",
    ),
    "mei octave line by beats": (
        mei(mei_bar(mei_notes("ce"), OCTAVE.format("below", 'tstamp="2" tstamp2="1m+1"')) + CE_BAR),
        "C4 E3 C3 E4",
    ),
    "mei mixed key": (mei(mei_bar(mei_notes("bf")), staff=MIXED_KEY), "Bb4 F#4"),
    "mei key within a bar": (mei(mei_bar(f'{mei_notes("f")}<keySig sig="1s"/>{mei_notes("f")}')), "F4 F#4"),
    "mei loose staffDef": (mei(f'{CE_BAR}<staffDef n="1" keysig="2s"/>{CE_BAR}'), "C4 E4 C#4 E4"),
    "mei foreign header": (mei(CE_BAR, head='<meiHead><xi:include href="a.mei"/></meiHead>'), "C4 E4"),
    "mei staff in variants": (
        mei(
            f"<measure><app><rdg>{mei_staff(mei_notes('ce'))}</rdg><lem>{mei_staff(mei_notes('ga'))}</lem></app></measure>"
        ),
        "G4 A4",
    ),
    "mei corrections": (
        mei(
            mei_bar(
                f"<choice><sic>{mei_notes('b')}</sic><corr>{mei_notes('d')}</corr></choice><del>{mei_notes('a')}</del>"
                f"<subst><del>{mei_notes('g')}</del><add>{mei_notes('f')}</add></subst>"
            )
        ),
        "D4 F4",
    ),
    "mei defaults": (mei(mei_bar('<note pname="c"/>'), 'dur.default="2" oct.default="5"'), "C5 C5"),
    "mei tablature": (mei(mei_bar(FRET.format(1, 2) + FRET.format(3, 0)), staff=LUTE), "A4 A3"),
    "mei space without a length": (mei(mei_bar(f"<space/>{mei_notes('ce')}")), "C4 E4"),
    "kern with split spines": (KERN + "*-\t*-\n", "C4+E4 D4+F4+A4"),
    "midi odd key": (midi(midi_track("00 ff5902feff" + CE)), "C4 E4 - -"),
    "midi padded track": (midi(midi_track("", "00 ff2f00 0000"), midi_track(CE)), "C4 E4 - -"),
    "midi short ending": (midi(midi_track(CE))[:-1], "C4 E4 - -"),
    "midi unknown chunk": (midi(midi_track(""), b"XFIH\0\0\0\2\0\0", midi_track(CE)), "C4 E4 - -"),
    "midi wrong length": (midi(b"MTrk\0\0\0\1" + midi_track(CE)[8:], midi_track(midi_notes(67))), "C4+G4 E4 - -"),
    "midi unknown meta event": (midi(midi_track("02 ff08024f62" + CE)), "- - C4 E4"),
    "midi running status after sysex": (midi(midi_track("00 903c50 00 f00201f7 01 3c00")), "C4 - - -"),
    "midi GS drums": (with_second_channel("00 f00a 41104212401a15020ff7"), "C4 E4 - -"),
    "midi XG drums": (with_second_channel("00 f008 43104c00007e00f7 00 ba007f"), "C4 E4 - -"),
    "midi GM2 drums": (with_second_channel("00 ba0078"), "C4 E4 - -"),
    "midi bank 127 outside XG": (with_second_channel("00 ba007f"), "C2+C4 D2+E4 - -"),
    "midi coarse tuning": (midi(midi_track("00 b06500 00 6402 00 0642" + CE)), "D4 F#4 - -"),
    "midi all notes off": (midi(midi_track("00 903050 01 b07b00" + CE)), "C3 C4 E4 -"),
    "midi surplus note-on": (midi(midi_track("00 903c50" + midi_notes(60, 62, 60))), "C4 D4 C4 -"),
    "midi voices on one key": (midi(midi_track("00 903c50 01 3c50 01 3c00 01 3c00")), "C4 C4+C4 C4 -"),
    "xml undeclared prefix": (musicxml(f'<link xlink:href="a"/>{XML_CE}'), "C4 E4"),
    "xml namespace": (musicxml(XML_CE).replace("<score-partwise>", '<score-partwise xmlns="urn:a">'), "C4 E4"),
    "xml doubling": (musicxml(attributes("<transpose><double/></transpose>") + XML_CE), "C3+C4 E3+E4"),
    "xml accidental alone": (musicxml(xml_notes("CF", "<accidental>sharp</accidental>")), "C#4 F#4"),
    "xml opus": (
        opus(musicxml(attributes("<transpose><chromatic>2</chromatic></transpose>") + XML_CE), musicxml(XML_CE)),
        "D4 F#4 C4 E4",
    ),
}


@pytest.mark.parametrize("case", READ)
def test_it_sounds_as_meant_without_a_warning(case):
    score = read(READ[case][0])
    assert (heard(score), score.warning) == (READ[case][1], "")


SLASH_STYLE = attributes('<measure-style><slash type="start"/></measure-style>')
WARNED = {
    "rhythm slashes are silent (bar 2)": (musicxml(XML_CE, xml_notes("BB", "<notehead>slash</notehead>")), "C4 E4 - -"),
    "slashes are silent (bar 1 and 1 more)": (musicxml(SLASH_STYLE + XML_CE, XML_CE), "- - - -"),
    "microtones": (musicxml(XML_CE.replace("<octave>", "<alter>0.4</alter><octave>")), "C4 E4"),
    "<swing> is passed over": (musicxml(f"<swing/>{XML_CE}"), "C4 E4"),
    "'bis' is not followed (bar 1)": (musicxml(xml_words("bis") + XML_CE), "C4 E4"),
    "no sign to go to": (musicxml(XML_CE + xml_words("D.S.")), "C4 E4"),
    "only 1 of its 2 movements": (opus(musicxml(XML_CE), musicxml(XML_CE, parts=2)), "C4 E4"),
    "repeated beat": (mei(mei_bar(f"{mei_notes('c')}<beatRpt/>") + CE_BAR), "C4 - C4 E4"),
    "<swirl> is passed over": (mei(mei_bar(f"<swirl/>{mei_notes('ce')}")), "C4 E4"),
    "from other files": (mei(f'{CE_BAR}<xi:include href="a.mei"/>'), "C4 E4"),
    "longer than their meter": (mei(mei_bar(mei_notes("ceg"))), "C4 E4 G4"),
    "may be cut off": (KERN, "C4+E4 D4+F4+A4"),
    "from line 8 on": (f"{KERN}*-\t*-\n**kern\n4g\n*-\n", "C4+E4 D4+F4+A4"),
    "macros": (abc("CE", head="m: ~n = n/o/\n"), "C4 E4"),
    "'sound=_Bc' in the field V:": (abc("V:1 sound=_Bc\nCE"), "C4 E4"),
    "'zygian' in the field K:": (abc("CE", "C zygian"), "C4 E4"),
    "!8va(! is passed over (bar 1)": (abc("!8va(!CE"), "C4 E4"),
    "'transpose' is passed over": (abc("CE", head="%%transpose 2\n"), "C4 E4"),
    "ends at the empty line": (abc("CE|\n\nSecond part\nFG|AB|"), "C4 E4"),
    "different numbers of bars": (abc("V:1\nCE|CE|\nV:2\nz2|"), "C4 E4 C4 E4"),
    "pitch bends are passed over (bar 1)": (midi(midi_track("00 e0007f" + CE)), "C4 E4 - -"),
    "track 1 is damaged or cut off": (midi(midi_track(CE + "00 90", "")), "C4 E4 - -"),
    "never released": (midi(midi_track("00 903050" + CE)), "C3+C4 C3+E4 - -"),
}


@pytest.mark.parametrize("warning", WARNED)
def test_what_is_not_read_is_named(warning):
    score = read(WARNED[warning][0])
    assert warning in score.warning
    assert heard(score) == WARNED[warning][1]


def test_a_tie_that_continues_over_a_system_starts_with_a_struck_note():
    tied = '<notations><tied type="{}"/><tied type="{}"/></notations>'
    bar = xml_notes("F", tied.format("start", "continue")) + xml_notes("F", tied.format("continue", "stop"))
    assert read(musicxml(bar)).notes.is_struck.tolist() == [True, False]


@pytest.mark.parametrize(
    ("data", "tempo"),
    [
        (mei(mei_bar(mei_notes("ce"), '<tempo tstamp="1" mm="60" mm.unit="4" mm.dots="1">x</tempo>')), 90),
        (mei(CE_BAR, 'midi.mspb="1000000"'), 60),
    ],
    ids=["dotted", "microseconds"],
)
def test_the_tempo_of_mei(data, tempo):
    assert read(data).measures[0].tempo == tempo


@pytest.mark.parametrize(
    ("cause", "data"),
    [
        ("line 1 has spaces", "**kern  **kern\t**kern\n4c\t4d\t4e\n*-\t*-\t*-\n"),
        ("line 7 has 1 fields for 2 spines", KERN + "4c 4e\n"),
        ("MuseScore's own format", zipped(a_mscx="<museScore/>")),
        ("copy of '#c'", mei(mei_bar('<chord copyof="#c"/>'))),
    ],
    ids=["spaces", "tab", "mscz", "copy"],
)
def test_a_refusal_says_what_to_mend(cause, data):
    with pytest.raises(EngraverError, match=cause):
        read(data)


def test_a_notation_programs_own_file_is_refused_when_named_and_ignored_beside_a_recording(tmp_path):
    (path := tmp_path / "air.sib").write_bytes(b"\x0fSIBELIUS")
    assert is_score(path)
    assert not scores_beside(tmp_path / "air.wav")
    with pytest.raises(FileError, match=r"air\.sib: .*Sibelius.*export it as MusicXML"):
        read_score(path)
