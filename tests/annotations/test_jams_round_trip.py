"""Files written by the jams package come back with the same namespaces and observations."""

import pytest

import mirviewer
from mirviewer.annotations.exchange import read_layers, write_layers
from tests.support.music import sine, write
from tests.support.needs import peer

STEP = 256 / 44100


def part(time, duration, label, level, confidence=None):
    return time, duration, {"label": label, "level": level}, confidence


def point(frame, index, frequency, voiced, confidence=None):
    return frame * STEP, 0, {"index": index, "frequency": frequency, "voiced": voiced}, confidence


ANNOTATIONS = {
    "levels": (
        "multi_segment",
        [part(0, 8, "A", 0, 0.9), part(0, 4, "a", 1), part(0, 2, "", 4), part(4, 4, "a'", 1), part(8, 2, "1", 0)],
    ),
    "levels named like chords": ("multi_segment", [part(0, 4, "H", 0), part(4, 3, "Bm", 0), part(7, 3, "G7", 0)]),
    "levels without length": ("multi_segment", [part(0, 0, "A", 0), part(0, 0, "a", 1)]),
    "two contours": (
        "pitch_contour",
        [point(n, index, 220.123456 * (index + 1) + n, True, 0.5) for n in range(30) for index in (0, 1)],
    ),
    "unvoiced points": ("pitch_contour", [point(0, 0, 0, False), point(1, 0, 219.5, False), point(2, 3, 220, True)]),
    "voiced without a frequency": ("pitch_contour", [point(0, 0, 0, True), point(1, 0, 220, True)]),
    "contour with durations": ("pitch_contour", [(0.5, 0.25, {"index": 0, "frequency": 220, "voiced": True}, 1)]),
    "a chord and a bent note": ("note_midi", [(0, 1, 64, 0.8), (0, 2, 60, None), (1 / 3, 1 / 7, 67.25, 0)]),
    "the lowest notes": ("note_midi", [(0, 1, 0, None), (1, 1, -0.5, None)]),
    "notes without length": ("note_midi", [(0, 0, 60, None), (1, 0, 62, None)]),
    "notes and a rest": ("note_hz", [(0, 1, 261.6255653, 1), (1, 1, 0, None), (2, 0.5, 440, None)]),
} | {f"empty {name}": (name, []) for name in ("multi_segment", "pitch_contour", "note_midi", "note_hz")}


def saved(path, annotations):
    jams = peer("jams")
    document = jams.JAMS(file_metadata={"duration": 10})
    for namespace, observations in annotations:
        document.annotations.append(annotation := jams.Annotation(namespace))
        for time, duration, value, confidence in observations:
            annotation.append(time=time, duration=duration, value=value, confidence=confidence)
    document.save(str(path))
    return path


def contents(path):
    """Times are kept to the nanosecond."""
    return [
        (each.namespace, [(round(o.time, 9), round(o.duration, 8), o.value, o.confidence) for o in each.data])
        for each in peer("jams").load(str(path)).annotations
    ]


@pytest.mark.parametrize("case", ANNOTATIONS)
def test_an_annotation_comes_back_as_it_went_in(tmp_path, case):
    source = original = saved(tmp_path / "in.jams", [ANNOTATIONS[case]])
    for name in ("once.jams", "twice.jams"):
        (source,) = write_layers(tmp_path / name, read_layers(source), duration=10)
        assert contents(source) == contents(original)


def test_and_so_after_being_stored_in_the_collection(tmp_path):
    recording = write(tmp_path / "a.wav", sine(440, 10))
    original = saved(tmp_path / "in.jams", [each for each in ANNOTATIONS.values() if each[1]])
    for number, layer in enumerate(read_layers(original)):
        mirviewer.set_layer(recording, mirviewer.Layer(f"Layer {number}", layer.shape, layer.items, layer.role))
    write_layers(tmp_path / "out.jams", mirviewer.get_layers(recording), duration=10)
    assert contents(tmp_path / "out.jams") == contents(original)
