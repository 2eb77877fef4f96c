"""Files in each format, and the process that reads them."""

import io
import os
import pickle
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mido
import pytest

from mirviewer.common.child_process import SERVE_FLAG
from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.progress import Cancelled
from mirviewer.score.bars import jumps
from mirviewer.score.process import Engraver, EngraverError
from mirviewer.score.reading.files import read_motif, read_score, scores_beside
from mirviewer.score.reading.notation import interpret_file

TIME = "<attributes><divisions>48</divisions><time><beats>2</beats><beat-type>4</beat-type></time></attributes>"
HEAD = '<work><work-title>Träumerei</work-title></work><part-list><score-part id="P"/></part-list>'
REST = '<note><rest measure="yes"/><duration>96</duration></note>'


@pytest.fixture(scope="module")
def engraver():
    with Engraver() as made:
        yield made


def note(step, ticks=96, more=""):
    return f"<note><pitch><step>{step}</step><octave>4</octave></pitch><duration>{ticks}</duration>{more}</note>"


def musicxml(*bars):
    measures = "".join(f'<measure number="{n}">{TIME * (n == 1)}{bar}</measure>' for n, bar in enumerate(bars, 1))
    return f'<score-partwise>{HEAD}<part id="P">{measures}</part></score-partwise>'


def attributes(text):
    return f"<attributes>{text}</attributes>"


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


PLAIN = musicxml(note("C"))
CONTAINER = '<container><rootfiles><rootfile full-path="a/b.xml"/></rootfiles></container>'
SAVED = {
    "utf-16": f'<?xml version="1.0" encoding="UTF-16"?>{PLAIN}'.encode("utf-16"),
    "mac": f'<?xml version="1.0" encoding="macintosh"?>{PLAIN}'.encode("mac-roman"),
    "misdeclared": f'\n<?xml version="1.0" encoding="UTF-8"?><!-- <a> -->{PLAIN}'.encode("cp1252"),
    "named letter": PLAIN.replace("ä", "&auml;").encode(),
    "mxl": zipped({"part.xml": musicxml(note("D")), "META-INF/container.xml": CONTAINER, "a/b.xml": PLAIN}),
    "timewise": (
        f'<score-timewise>{HEAD}<measure number="1"><part id="P">{TIME}{note("C")}</part></measure></score-timewise>'
    ).encode(),
    "humdrum": "!!!OTL: Träumerei\r\n**kern\r\n*M2/4\r\n=1\r\n2c\r\n==\r\n*-\r\n\r\n".encode("cp1252"),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved_it_is_the_same_score(way):
    score = interpret_file(SAVED[way])
    assert (score.title, score.notes.pitches.tolist(), score.notes.ends.tolist()) == ("Träumerei", [60], [2])


def test_times_come_from_durations_and_not_from_note_values():
    ratio = "<time-modification><actual-notes>{}</actual-notes><normal-notes>8</normal-notes></time-modification>"
    bars = [note("C", 48, f"<type>16th</type>{ratio.format(count)}") * 2 for count in (11, 13, 17, 19, 23)]
    score = interpret_file(musicxml(*bars, note("D", 99), note("E")).encode())  # one bar slightly overfull
    assert score.borders.tolist() == list(range(0, 16, 2))
    assert score.notes.starts.tolist() == [*range(11), 12]


def test_transpositions_bar_repeats_long_rests_and_drums():
    score = interpret_file(
        musicxml(
            attributes("<staves>2</staves><transpose><chromatic>-2</chromatic></transpose>") + note("C"),
            attributes('<measure-style><measure-repeat type="start">1</measure-repeat></measure-style>') + REST,
            attributes('<measure-style><measure-repeat type="stop"/></measure-style>')
            + attributes("<measure-style><multiple-rest>2</multiple-rest></measure-style>")
            + REST,
            REST,
            attributes("<transpose><chromatic>0</chromatic><octave-change>-1</octave-change></transpose>") + note("C"),
            attributes("<clef><sign>percussion</sign></clef>") + note("C"),
        ).encode()
    )
    assert (score.notes.pitches.tolist(), score.notes.starts.tolist()) == ([58, 58, 48], [0, 2, 8])
    assert score.parts == ("Piano", "Piano")
    assert [each.bar for each in score.measures] == list("123456")
    assert all(f'<measure xml:id="{each.id}"'.encode() in score.mei for each in score.measures)


def test_mei_takes_accidentals_from_the_key_and_repeats_within_a_movement():
    def movement(first):
        return (
            '<mdiv><score><scoreDef keysig="1s" meter.count="2" meter.unit="4"><staffGrp><staffDef n="1" lines="5"/>'
            f'</staffGrp></scoreDef><section><measure><staff n="1"><layer n="1"><note pname="{first}" oct="4" dur="2"/>'
            '</layer></staff></measure><measure right="rptend"><staff n="1"><layer n="1"><mRpt/></layer></staff>'
            "</measure></section></score></mdiv>"
        )

    body = f"<music><body>{movement('f')}{movement('g')}</body></music>"
    score = interpret_file(f'<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.0">{body}</mei>'.encode())
    assert score.notes.pitches.tolist() == [66, 66, 67, 67]
    assert [each.bar for each in score.measures] == list("1212")
    assert jumps(score.measures) == {(1, 0), (3, 2)}


def test_mei_with_a_tuplet_span_and_a_last_rest():
    notes = "".join(f'<note xml:id="{step}" pname="{step}" oct="4" dur="8"/>' for step in "cde")
    score = interpret_file(
        '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.0"><music><body><mdiv><score><scoreDef>'
        '<staffGrp><staffDef n="1" lines="5"/></staffGrp></scoreDef><section><measure><staff n="1"><layer n="1">'
        f'{notes}<rest dur="4"/></layer></staff><tupletSpan startid="#c" endid="#e" num="3" numbase="2"/></measure>'
        "</section></score></mdiv></body></music></mei>".encode()
    )
    assert score.notes.starts.tolist() == pytest.approx([0, 1 / 3, 2 / 3])
    assert score.borders.tolist() == [0, 2]


def test_small_notes_sound():
    """MuseScore exports the notes of a cadenza as cues."""
    assert len(interpret_file(musicxml(note("C").replace("<pitch>", "<cue/><pitch>")).encode()).notes) == 1


def test_midi_has_an_upbeat_and_no_drums():
    track = [
        mido.MetaMessage("time_signature", numerator=1),
        mido.Message("note_on", note=60),
        mido.Message("note_on", note=36, channel=9),
        mido.MetaMessage("time_signature", numerator=3, time=480),
        mido.Message("note_on", note=60, velocity=0, time=1440),
    ]
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(file=(data := io.BytesIO()))
    score = interpret_file(data.getvalue())
    assert (score.notes.pitches.tolist(), score.notes.ends.tolist()) == ([60], [4])
    assert [(each.bar, each.offset) for each in score.measures] == [("0", 2), ("1", 0)]


def claiming_a_gigabyte():
    data = bytearray(zipped({"a.xml": PLAIN}))
    size = data.index(b"PK\1\2") + 24
    data[size : size + 4] = (1 << 30).to_bytes(4, "little")
    return bytes(data)


REFUSED = {
    "it is empty": b"",
    "not MusicXML": b"<html/>",
    "XML is damaged": PLAIN[:-9].encode(),
    "entities": f'<!DOCTYPE score-partwise [<!ENTITY a "b">]>{PLAIN}'.encode("utf-16"),
    "unpacked, it is larger": claiming_a_gigabyte(),
    "damaged or incomplete": SAVED["mxl"][:90],
    "without MusicXML": zipped({"a.txt": ""}),
    "200,000 notes": b"<score-partwise>" + b"<pitch>" * 200_001,
    "20,000 bars": b"**kern\n" + b"=\n" * 20_001,
    "they end early": b"MThd\0\0\0\6\0",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_named_with_its_cause(tmp_path, engraver, cause):
    (tmp_path / "bad.xml").write_bytes(REFUSED[cause])
    with pytest.raises(FileError, match=f"bad.xml: .*{cause}"):
        read_score(tmp_path / "bad.xml", engraver=engraver)


def test_what_is_too_large_is_refused_unread(tmp_path):
    (path := tmp_path / "large.mei").touch()
    os.truncate(path, 101 << 20)
    with pytest.raises(FileError, match="limit of 100 MB"):
        read_score(path)
    with pytest.raises(MirviewerError, match="2,000 characters"):
        read_motif("C" * 2001)


def test_a_crash_a_hang_and_cancelling_cost_one_call_each(engraver):
    def cancel(share):
        raise Cancelled

    with pytest.raises(EngraverError, match="crashed"):
        engraver.call("os:_exit", 1)
    with pytest.raises(EngraverError, match="still not done"):
        engraver.call("time:sleep", 60, patience=0.1)
    with pytest.raises(Cancelled):
        engraver.call("time:sleep", 60, progress=cancel)
    with ThreadPoolExecutor(1) as short_lived:
        child = short_lived.submit(engraver.call, "os:getpid").result()
    assert read_motif("CE", engraver=engraver).notes.pitches.tolist() == [60, 64]
    assert engraver.call("os:getpid") == child


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a hanging child waits for its patience to run out")
def test_a_hanging_child_ends_with_its_parent():
    import select

    hang = "import ctypes, os; os.kill(os.getppid(), 9); ctypes.PyDLL(None).sleep(60)"
    code = (
        "from mirviewer.score.process import Engraver; e = Engraver(); print(e.call('os:getpid'), flush=True); "
        f"input(); e.call('builtins:exec', {hang!r})"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=Path(__file__).parents[2], **pipes) as parent:
        child = os.pidfd_open(int(parent.stdout.readline()))
        parent.communicate(b"\n")
    has_ended = select.select([child], [], [], 30)[0]
    os.close(child)
    assert parent.returncode == -9
    assert has_ended


def test_the_scores_beside_a_recording_come_most_likely_first(tmp_path):
    for name in ("air.wav", "air.mid", "Air.xml", "a gigue.mid", "zarabanda.krn", "._air.mxl"):
        (tmp_path / name).write_text(PLAIN, "utf-16")
    (tmp_path / "tags.xml").write_text("<album><music/></album>")
    found = scores_beside(tmp_path / "air.wav")
    assert [each.name for each in found] == ["Air.xml", "air.mid", "zarabanda.krn", "a gigue.mid"]


def test_the_bundle_serves_as_its_own_engraver():
    root = Path(__file__).parents[2]
    command = [sys.executable, root / "packaging/bundle/launch.py", SERVE_FLAG]
    request, environment = pickle.dumps(("math:sqrt", (9,), 60)), os.environ | {"PYTHONPATH": str(root)}
    answer = subprocess.run(command, input=request, env=environment, capture_output=True, check=True).stdout
    assert pickle.loads(answer) == (True, 3)
