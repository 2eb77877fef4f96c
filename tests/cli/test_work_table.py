import csv
import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.support.music import RATE, write
from tests.support.studies import study_folder


def test_without_a_score_the_table_has_neither_bars_nor_metronome_marks(run, folder, tmp_path):
    assert run("works", folder / "a-original.wav", folder / "b-faster-higher.flac", "--csv", tmp_path / "t.csv")[0] == 0
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert {(row["bar"], row["tempo"]) for row in rows} == {("", "")}
    faster = [float(row["relative_tempo"]) for row in rows if row["performance"][0] == "b" and row["doubtful"] == "no"]
    assert np.median(faster) == pytest.approx(100 * 1.25**0.5, abs=1)


@pytest.fixture
def study(run, tmp_path):
    """Runs `works` on some of a.flac, b.flac, other.flac and cut.ogg, which is bars 5–12 of the first."""
    lines, table = study_folder(own := tmp_path / "study"), tmp_path / "t.csv"
    samples = soundfile.read(own / "a.flac")[0] / 2
    samples *= 1 + np.interp(np.arange(len(samples)) / 600, range(2000), np.random.default_rng(0).normal(0, 0.2, 2000))
    write(own / "a.flac", samples)  # wavering, as real sound does
    write(own / "cut.ogg", samples[round(lines[4] * RATE) - 999 : round(lines[12] * RATE)] / 2)

    def works(*names):
        status, out, err = run(
            "works", *(own / each for each in names), "--score", own / "piece.abc", "--csv", table, "--json"
        )
        assert status == 0
        return list(csv.DictReader(table.read_text("utf-8-sig").splitlines())), json.loads(out), err

    return works, lines


def test_a_single_performance_has_a_table_and_an_excerpt_the_same_tempi(study):
    works, lines = study
    whole, _, _ = works("a.flac", "other.flac")
    assert {row["performance"] for row in whole} == {"a"}
    assert [float(row["tempo"]) for row in whole[:15]] == pytest.approx(180 / np.diff(lines), rel=0.04)

    rows, (work,), _ = works("cut.ogg")
    theirs = {row["bar"]: float(row["tempo"]) for row in rows if row["shared"] == "yes"}
    ours = {row["bar"]: float(row["tempo"]) for row in whole if row["bar"] in theirs}
    assert (len(theirs) >= 6, theirs) == (True, pytest.approx(ours, rel=0.02))
    assert work["tempi"][0]["tempo"] == pytest.approx(len(ours) / sum(1 / each for each in ours.values()), rel=0.02)


def test_a_trimmed_and_encoded_copy_is_pointed_out_and_counts_once(study):
    rows, (work,), err = study[0]("cut.ogg", "a.flac", "b.flac")
    assert ({row["performance"] for row in rows}, work["shared_bars"]) == ({"a", "b"}, "bars 1–15")
    assert [Path(each).name for copy in work["copies"] for each in copy.values()] == ["cut.ogg", "a.flac"]
    assert "it is the same recording as" in err


def test_wrong_calls(run, folder, tmp_path):
    assert run("works", folder, "--by", "beat")[0] == run("works", folder, "--csv", tmp_path / "t.wav")[0] == 2
