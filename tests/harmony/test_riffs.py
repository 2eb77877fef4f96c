import numpy as np
import pytest

from mirviewer.harmony.chords import KEYS, Key
from mirviewer.harmony.keys import key_strengths
from mirviewer.harmony.results import DOUBTFUL_BELOW
from mirviewer.harmony.spelling import numeral
from tests.harmony.test_finding import harmony_of
from tests.support.chords import progression
from tests.support.riffs import RIFFS, over_a_bass, played


@pytest.mark.parametrize("shift", [0, 4, 9])
@pytest.mark.parametrize(
    ("name", "is_minor"),
    [
        ("mixolydian vamp", False),
        ("one seventh chord", False),
        ("twelve bars", False),
        ("dorian", True),
        ("phrygian", True),
    ],
)
def test_a_riff_is_in_the_key_of_its_tonic_and_not_of_its_scale(name, is_minor, shift):
    found, key = harmony_of(played(RIFFS[name], shift)), Key(shift, is_minor)
    assert found.key == key and [each.key for each in found.keys] == [key]
    assert KEYS[key_strengths(found.key_fits, np.array([9.0]), 60).argmax()] == key


def test_a_blues_is_numbered_from_its_tonic():
    found = harmony_of(played(RIFFS["twelve bars"], 4))
    assert [numeral(each.chord.triad, each.key) for each in found.chords] == ["I", "IV", "I", "V", "IV", "I", "V"]


@pytest.mark.parametrize("shift", [0, 4, 9])
def test_blue_notes_leave_the_tonic_but_make_the_mode_doubtful(shift):
    found = harmony_of(played(RIFFS["twelve bars with blue notes"], shift))
    assert found.key.tonic == shift and found.key_confidence < DOUBTFUL_BELOW
    assert found.other_key == Key(shift, not found.key.is_minor)


@pytest.mark.parametrize("shift", [0, 4])
@pytest.mark.parametrize("name", ["power chords", "power chords with a flat sixth", "one fifth"])
def test_distorted_power_chords(name, shift):
    found = harmony_of(played(RIFFS[name], shift, drive=4))
    assert found.key.tonic == shift and (found.key.is_minor or name == "one fifth")


@pytest.mark.parametrize("line", [(36, 36, 36, 43), (33, 33, 33, 40)])
def test_only_the_bass_tells_the_tonic(line):
    assert harmony_of(played(over_a_bass(*line))).key.tonic == line[0] % 12


def test_cadences_and_notes_that_disagree_make_the_key_and_the_numerals_doubtful():
    """I, flat VII and IV are also V, IV and I."""
    riff, cadence = harmony_of(played(RIFFS["mixolydian"])), harmony_of(np.tile(progression(), 3))
    assert {riff.key, riff.other_key} == {Key(0), Key(5)} and riff.keys[0].is_doubtful
    assert riff.key_confidence < DOUBTFUL_BELOW < cadence.key_confidence


def test_a_piece_that_modulates_is_not_named_after_the_dominant_that_it_dwells_on():
    found = harmony_of(np.concatenate([np.tile(progression(), 5), np.tile(progression(shift=7), 6)]))
    assert found.key == Key(0) and [each.key for each in found.keys] == [Key(0), Key(7)]
