"""What to append to a typed motif so that a given pitch sounds, whatever key and accidentals are in force."""

import re
from fractions import Fraction

from mirviewer.score.pitches import FIFTHS, STEPS, key_signature
from mirviewer.score.reading.abc.fields import ACCIDENTALS
from mirviewer.score.reading.abc.tune import FIELD_LINE, Tune
from mirviewer.score.reading.pae.bars import ACCIDENTALS as PAE_ACCIDENTALS
from mirviewer.score.reading.pae.bars import VALUES, Value
from mirviewer.score.reading.pae.fields import pae_fields, sharps_in

_PAE_LENGTHS = {digit + "." * dots: Value(digit, dots).quarters for digit in VALUES for dots in range(3)}
_PAE_ACCIDENTALS = {alteration: sign for sign, alteration in PAE_ACCIDENTALS.items()}
_PAE_CHANGE = re.compile(r"[%@]\S*|\$[xbn]?[A-G\[\]]*")


def abc_note(pitch: int, quarters: float, text_before: str) -> str:
    tune = Tune(text_before, is_motif=True)
    voice, setting = tune.voice, tune.voice.setting
    step, alteration, octave = _spelled(pitch - setting.semitones, setting.key, setting.sharps)
    is_tied = voice.last is not None and any(each.starts_tie for each in voice.last.heads)
    is_plain = alteration == voice.alteration(step, octave, tune.reach) and not is_tied
    sign = "" if is_plain else next(sign for sign, each in ACCIDENTALS.items() if each == alteration)
    octave -= setting.octave + setting.clef_octave
    name = step.lower() + "'" * (octave - 5) if octave > 4 else step + "," * (4 - octave)
    units = Fraction(quarters).limit_denominator(96) / setting.unit
    length = re.sub(r"^1(?=/|$)", "", str(units))
    line = text_before.rpartition("\n")[2].lstrip()
    field = FIELD_LINE.match(line)
    needs_line = "%" in line or (field and (field[1] not in "KLMQ" or re.search(r"(?m)^\s*X:", text_before)))
    gap = "\n" if needs_line else " " if line and not line[-1].isspace() else ""
    return f"{gap}{sign}{name}{length}"


def pae_note(pitch: int, quarters: float, text_before: str) -> str:
    """With the note value that is nearest to `quarters`."""
    fields = pae_fields(text_before)
    key = key_signature(sharps_in(re.findall(r"\$([xbn]?[A-G\[\]]*)", f"${fields['keysig']} {fields['data']}")[-1]))
    step, alteration, octave = _spelled(pitch, key, sum(key.values()))
    data = _PAE_CHANGE.sub("", fields["data"])
    # Once a step has had an accidental in the bar, saying it again is right under every rule for octaves.
    is_plain = alteration == key[step] and not re.search(rf"[xbn][^A-G]*{step}", data.rpartition("/")[2])
    octave_mark = "'" * (octave - 3) if octave > 3 else "," * (4 - octave)
    value = min(_PAE_LENGTHS, key=lambda each: abs(_PAE_LENGTHS[each] - quarters))
    marks = [
        "" if re.findall(pattern, data)[-1:] == [mark] else mark
        for pattern, mark in ((r"'+|,+", octave_mark), (r"(?:\d\.*)+", value))
    ]
    line = text_before.rpartition("\n")[2]
    if re.findall(r"@([a-z]{3,}):", line)[-1:] not in ([], ["data"]):
        gap = "\n" if fields["data"] else "\n@data:"
    else:
        gap = " " if re.search(r"[%$@]\S*$", line.rpartition("@data:")[2]) else ""
    return f"{gap}{''.join(marks)}{'' if is_plain else _PAE_ACCIDENTALS[alteration]}{step}"


def _spelled(pitch: int, key: dict[str, int], sharps: int) -> tuple[str, int, int]:
    """Step, alteration and octave: a note of the key, else a natural, else the nearest on the circle of fifths."""

    def strangeness(name: tuple[str, int]) -> tuple[bool, bool, float]:
        step, alteration = name
        return alteration != key[step], alteration != 0, abs(FIFTHS.index(step) + 7 * alteration - sharps - 3.6)

    names = [(step, shift) for step in STEPS for shift in range(-2, 3) if (STEPS[step] + shift - pitch) % 12 == 0]
    step, alteration = min(names, key=strangeness)
    return step, alteration, (pitch - alteration) // 12 - 1
