"""Scores for the tests of engraving."""

from functools import cache

from mirviewer.score.reading.notation import interpret_file


@cache
def two_staves(bars=40):
    """Four quarters over a whole note in each bar. Key and lower clef change in bar 3; bars 5 and 6 are endings."""

    def measure(number):
        upper = "".join(f'<note xml:id="n{number}{step}" dur="4" oct="5" pname="{step}"/>' for step in "cdeg")
        lower = '<clef shape="G" line="2"/>' * (number == 3) + '<note dur="1" oct="4" pname="c"/>'
        marks = '<tempo tstamp="1" staff="1">Largo <rend glyph.auth="smufl">&#xECA5;</rend> = 50</tempo>' * (
            number == 1
        )
        marks += '<slur startid="#n8c" endid="#n10c"/>' * (number == 8)
        staves = "".join(f'<staff n="{n}"><layer>{notes}</layer></staff>' for n, notes in ((1, upper), (2, lower)))
        text = f'<measure n="{number}">{staves}{marks}</measure>'
        if number in (5, 6):
            return f'<ending n="{number - 4}">{text}</ending>'
        return '<scoreDef keysig="1f"/>' * (number == 3) + text

    mei = (
        '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1"><music><body><mdiv><score>'
        '<scoreDef meter.count="4" meter.unit="4"><staffGrp>'
        '<staffDef n="1" lines="5" clef.shape="G" clef.line="2" label="Flute"/>'
        '<staffDef n="2" lines="5" clef.shape="F" clef.line="4" label="Cello"/></staffGrp></scoreDef>'
        f"<section>{''.join(map(measure, range(1, bars + 1)))}</section></score></mdiv></body></music></mei>"
    )
    return interpret_file(mei.encode())
