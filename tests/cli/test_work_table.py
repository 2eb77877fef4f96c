import csv

import numpy as np
import pytest

from tests.support.studies import study_folder


def test_without_a_score_the_table_has_neither_bars_nor_metronome_marks(run, folder, tmp_path):
    assert run("works", folder / "a-original.wav", folder / "b-faster-higher.flac", "--csv", tmp_path / "t.csv")[0] == 0
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert {(row["bar"], row["tempo"]) for row in rows} == {("", "")}
    faster = [float(row["relative_tempo"]) for row in rows if row["performance"][0] == "b" and row["doubtful"] == "no"]
    assert np.median(faster) == pytest.approx(100 * 1.25**0.5, abs=1)


def test_a_single_performance_has_a_table_by_its_score(run, tmp_path):
    lines, table = study_folder(own := tmp_path / "study"), tmp_path / "t.csv"
    assert run("works", own / "a.flac", own / "other.flac", "--score", own / "piece.abc", "--csv", table)[0] == 0
    rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    assert {row["performance"] for row in rows} == {"a"}
    assert [float(row["tempo"]) for row in rows[:15]] == pytest.approx(180 / np.diff(lines), rel=0.04)


def test_wrong_calls(run, folder, tmp_path):
    assert run("works", folder, "--by", "beat")[0] == run("works", folder, "--csv", tmp_path / "t.wav")[0] == 2
