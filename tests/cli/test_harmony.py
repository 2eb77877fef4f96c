import json
import re

import pytest

from tests.support.chords import progression
from tests.support.music import write
from tests.support.scores import as_abc, played, random_score


def test_key_and_chords_of_a_detuned_recording(run, tmp_path):
    path = write(tmp_path / "cadence.wav", progression(shift=3.3))
    (answer,) = json.loads(run("analyze", path, "--what", "key,chords", "--json")[1])
    assert answer["key"] == "Eb major" and [each["key"] for each in answer["keys"]] == ["Eb major"]
    chords = answer["chords"]
    assert [each["chord"] for each in chords] == ["Eb:maj", "C:min", "F:min/b3", "Bb:7", "Eb:maj"]
    assert [each["end"] for each in chords] == pytest.approx([each["start"] for each in chords[1:]] + [7.5])
    assert "beats" not in answer and "scored" not in answer
    assert "0:00.0 Eb:maj, " in run("analyze", path, "--what", "chords")[1]
    assert run("analyze", path, "--what", "info", "--score", tmp_path / "score.abc")[0] == 2
    assert run("analyze", path, "--what", "key", "--score", tmp_path / "score.abc")[0] == 1


def test_a_semitone_between_the_score_and_the_sound_is_named(run, tmp_path):
    (score := tmp_path / "a.abc").write_text(as_abc(random_score(1, 10)))
    path = write(tmp_path / "a.wav", played(random_score(1, 10), shift=-1)[0])
    errors = run("analyze", path, "--what", "key", "--score", score)[2]
    assert re.search(r"it sounds −1 semitone from the score; .* give --tuning 41[56]", errors)
