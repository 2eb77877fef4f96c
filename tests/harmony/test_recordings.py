import numpy as np

from mirviewer.features.catalogue import choose_feature
from mirviewer.harmony.recordings import harmony_of
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.score.following.model import Following, Run
from mirviewer.score.model import Measure, Notes, Score
from tests.support.chords import progression
from tests.support.music import write


def test_a_grace_note_that_the_pedal_holds_belongs_to_the_chord(tmp_path):
    pitches = np.array([49, 57, 64, 67, 69])  # A7 over a C sharp that is written as a grace note
    notes = Notes(np.zeros(5), np.array([0.1, 4, 4, 4, 4]), pitches, np.zeros(5, int), np.ones(5, bool))
    score = Score(None, "", "", "", ("",), (Measure("1", 0, 4),), notes)
    with Library(Home.at(tmp_path), print) as library:
        recording = library.prepare(write(tmp_path / "a.wav", progression([tuple(pitches)] * 2)), choose_feature())
        run = Run(np.array([0.0, 4]), np.array([0, recording.duration]), np.ones(2))
        found = harmony_of(library, recording, [Following(score, 0, (run,))])
    assert {(each.chord.root, each.chord.quality) for each in found.chords if each.chord} == {(9, "7")}
