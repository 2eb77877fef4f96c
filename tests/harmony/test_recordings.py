import numpy as np
import pytest

from mirviewer.features.catalogue import choose_feature
from mirviewer.harmony.chords import Chord, Key
from mirviewer.harmony.recordings import harmony_of
from mirviewer.harmony.results import stretch_at
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.score.following.model import Following, Run
from mirviewer.score.model import Measure, Notes, Score
from tests.support.chords import CHORD_SECONDS, progression
from tests.support.music import write

C_MINOR, G_MAJOR = (48, 60, 63, 67), (43, 59, 62, 67)


def harmony_with_score(folder, heard, written=None, graces=()):
    """Each chord fills a bar of four quarters. `graces` are start, end and pitch."""
    rows = [(4 * bar, 4 * bar + 4, pitch) for bar, chord in enumerate(written or heard) for pitch in chord]
    starts, ends, pitches = np.array(sorted([*rows, *graces]), float).T
    notes = Notes(starts, ends, pitches.astype(int), np.zeros(len(starts), int), np.ones(len(starts), bool))
    measures = tuple(Measure(str(bar + 1), 4 * bar, 4) for bar in range(len(heard)))
    score = Score(None, "", "", "", ("",), measures, notes)
    with Library(Home.at(folder), print) as library:
        recording = library.prepare(write(folder / "a.wav", progression(heard)), choose_feature())
        run = Run(np.array([0.0, 4 * len(heard)]), np.array([0, recording.duration]), np.ones(2))
        return harmony_of(library, recording, [Following(score, 0, (run,))])


def chords_by_bar(found):
    times = np.arange(CHORD_SECONDS / 2, found.chords[-1].end, CHORD_SECONDS)
    return [stretch_at(found.chords, each).chord for each in times]


def test_a_grace_note_that_the_pedal_holds_belongs_to_the_chord(tmp_path):
    found = harmony_with_score(tmp_path, [(49, 57, 64, 67, 69)], [(57, 64, 67, 69)], [(0, 0.1, 49)])
    assert {each.chord for each in found.chords if each.chord} == {Chord(9, "7", 1)}


@pytest.mark.parametrize(("heard", "inversion"), [((36, 55, 60, 64), 0), ((55, 60, 64), 2)])
def test_a_grace_note_before_the_bar_is_its_bass_if_it_is_held(tmp_path, heard, inversion):
    found = harmony_with_score(tmp_path, [G_MAJOR, heard], [G_MAJOR, (55, 60, 64)], [(3.875, 4, 36)])
    assert chords_by_bar(found) == [Chord(7, "maj"), Chord(0, "maj", inversion)]


def test_a_grace_note_between_two_frames_is_among_the_notes(tmp_path):
    found = harmony_with_score(tmp_path, [C_MINOR], graces=[(1.9, 2, 74)])
    assert found.notes[:, 2].sum() == 1


def test_the_written_bass_counts_where_the_sound_has_lost_it(tmp_path):
    found = harmony_with_score(tmp_path, [(60, 64, 67)] * 2, [(36, 60, 64, 67), (40, 60, 64, 67)])
    assert chords_by_bar(found) == [Chord(0, "maj"), Chord(0, "maj", 1)]


@pytest.mark.parametrize("unison", [(60,), (36, 48, 60), (43, 55, 67)])
def test_a_bar_of_one_pitch_has_no_minor_triad_but_keeps_the_key(tmp_path, unison):
    found = harmony_with_score(tmp_path, [C_MINOR, unison, C_MINOR, G_MAJOR, C_MINOR], graces=[(7.875, 8, 74)])
    assert chords_by_bar(found) == [Chord(0, "min"), None, Chord(0, "min"), Chord(7, "maj"), Chord(0, "min")]
    assert [each.key for each in found.keys] == [Key(0, True)]


@pytest.mark.parametrize(("unison", "chord"), [((43, 55, 67), Chord(7, "maj")), ((39, 51, 63), None)])
def test_one_pitch_may_prolong_a_major_chord_but_makes_none(tmp_path, unison, chord):
    found = harmony_with_score(tmp_path, [G_MAJOR, unison, G_MAJOR])
    assert chords_by_bar(found)[1] == chord
