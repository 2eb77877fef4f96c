"""Small files that would fill the memory or hang the engraver."""

import pytest

from mirviewer.score.process import EngraverError
from mirviewer.score.reading import notation
from tests.support.notation import (
    abc,
    mei,
    mei_bar,
    mei_notes,
    midi,
    midi_notes,
    midi_track,
    musicxml,
    read,
    xml_line,
    xml_notes,
    xml_words,
)

BAR = xml_notes("CE")
BACK = xml_line('<repeat direction="backward"/>')
COPIES = "".join(f'<beam xml:id="b{n + 1}">' + f'<beam copyof="#b{n}"/>' * 9 + "</beam>" for n in range(9))
REFUSED = {
    "midi of three days": (midi(midi_track("00 903c50 9fd200 803c00")), "4 hours"),
    "slow abc": (abc("C256|" * 10, head="Q:1/4=10\n"), "4 hours"),
    "huge duration": (musicxml(xml_notes("C", duration=10**20)), "100,000 quarter notes"),
    "huge kern value": ("**kern\n1%90000000c\n*-\n", "100,000 quarter notes"),
    "huge meter": (musicxml(BAR).replace("<beats>2", "<beats>90000000"), "200,000 beats"),
    "huge rest": (mei(mei_bar('<multiRest num="90000000"/>')), "20,000 bars"),
    "repeat times": (musicxml(BAR + BACK.replace("/>", ' times="90000000"/>')), "100 passes"),
    "closing repeats": (musicxml(*[BAR + BACK] * 400), "300 closing repeat signs"),
    "returns": (musicxml(*[BAR + xml_words("D.S.")] * 301), "300 signs"),
    "nested order": (abc("P:A\nCE", head="P:((A99)99)99\n"), "2,000 sections"),
    "copies of copies": (mei(mei_bar(f'<beam xml:id="b0">{mei_notes("c")}</beam>{COPIES}')), "500,000 copied"),
    "xml parts": (musicxml(BAR, parts=3000), "256 staves"),
    "abc voices": (abc("".join(f"V:{n}\nCE|\n" for n in range(3000))), "256 staves"),
    "kern spines": ("".join("\t".join([each] * 3000) + "\n" for each in ("**kern", "4c", "*-")), "256 staves"),
    "midi tracks": (midi(*[midi_track(midi_notes(60))] * 3000), "256 staves"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_it_is_refused_before_the_engraver_starts(case, monkeypatch):
    monkeypatch.setattr(notation, "toolkit", lambda **options: pytest.fail("the engraver was started"))
    with pytest.raises(EngraverError, match=f"limit of {REFUSED[case][1]}"):
        read(REFUSED[case][0])
