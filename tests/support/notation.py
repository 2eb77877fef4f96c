"""Small scores in each format, and their notes as text."""

import struct

from mirviewer.score.reading.notation import interpret_file

_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")


def read(data):
    return interpret_file(data.encode() if isinstance(data, str) else data)


def heard(score):
    """Such as "C4 E4+G4 - F4": what sounds in the middle of each quarter."""
    notes = score.notes
    chords = (notes.within(each + 0.4, each + 0.6).pitches for each in range(round(score.borders[-1])))
    return " ".join("+".join(f"{_NAMES[p % 12]}{p // 12 - 1}" for p in sorted(each)) or "-" for each in chords)


def xml_notes(steps, more="", duration=1):
    pitches = (f"<pitch><step>{step}</step><octave>4</octave></pitch>" for step in steps)
    return "".join(f"<note>{each}<duration>{duration}</duration>{more}</note>" for each in pitches)


def xml_words(text):
    return f"<direction><direction-type><words>{text}</words></direction-type></direction>"


def xml_line(inner, location="right"):
    return f'<barline location="{location}">{inner}</barline>'


def musicxml(*bars, parts=1, numbers=None):
    """In 2/4, with durations in quarters."""
    head = "<attributes><divisions>1</divisions><time><beats>2</beats><beat-type>4</beat-type></time></attributes>"
    numbered = zip(numbers or range(1, len(bars) + 1), [head + bars[0], *bars[1:]], strict=True)
    measures = "".join(f'<measure number="{number}">{bar}</measure>' for number, bar in numbered)
    listed = "".join(f'<score-part id="P{each}"/>' for each in range(parts))
    music = "".join(f'<part id="P{each}">{measures}</part>' for each in range(parts))
    return f"<score-partwise><part-list>{listed}</part-list>{music}</score-partwise>"


def mei_notes(steps):
    return "".join(f'<note pname="{step}" oct="4" dur="4"/>' for step in steps)


def mei_staff(layer):
    return f'<staff n="1"><layer n="1">{layer}</layer></staff>'


def mei_bar(layer, more=""):
    return f"<measure>{mei_staff(layer)}{more}</measure>"


def mei(section, score="", staff='lines="5">', head=""):
    """In 2/4. `score` are attributes of its definition, and `staff` continues that of the staff."""
    return (
        '<mei xmlns="http://www.music-encoding.org/ns/mei" xmlns:xi="http://www.w3.org/2001/XInclude" meiversion="5.0">'
        f'{head}<music><body><mdiv><score><scoreDef meter.count="2" meter.unit="4" {score}><staffGrp>'
        f'<staffDef n="1" {staff}</staffDef></staffGrp></scoreDef><section>{section}</section></score></mdiv></body>'
        "</music></mei>"
    )


def abc(body, key="C", head=""):
    return f"X:1\nM:2/4\nL:1/4\n{head}K:{key}\n{body}\n"


def midi_track(events, end="00 ff2f00"):
    """From hexadecimal text."""
    body = bytes.fromhex(events + end)
    return b"MTrk" + struct.pack(">I", len(body)) + body


def midi_notes(*pitches, channel=0):
    """A quarter each, which is one tick."""
    return "".join(f"00 9{channel:x}{each:02x}50 01 8{channel:x}{each:02x}00 " for each in pitches)


def midi(*chunks):
    tracks = sum(each.startswith(b"MTrk") for each in chunks)
    return b"MThd" + struct.pack(">IHHH", 6, 1, tracks, 1) + b"".join(chunks)
