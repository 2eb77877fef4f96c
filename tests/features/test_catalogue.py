import subprocess
import sys

import numpy as np
import pytest

from mirviewer.features.catalogue import FEATURES, choose_feature
from mirviewer.features.frames import unit_frames
from mirviewer.publishing.feature_table import write_feature
from tests.support.music import music

MUSIC = music(1, chords=8)
HIGHER = music(1, chords=8, shift=3)


@pytest.mark.parametrize(
    ("name", "changes"),
    [*((name, {}) for name in FEATURES), ("cens", {"step": 2}), ("mfcc", {"keep": 9}), ("bands-custom", {"growth": 1})],
)
def test_the_catalogue_tells_the_truth(extract, name, changes):
    choice, feature = choose_feature(name, changes), extract(MUSIC, name, **changes)
    assert feature.values.dtype == np.float32
    assert feature.values.nbytes == 4 * choice.bytes_per_second
    assert len(set(feature.labels)) == len(feature.values)
    assert max(map(len, feature.labels)) <= 5
    assert (feature.values.min() < 0) == (choice.kind.scale == "signed")
    assert choice.kind.defaults == type(choice.settings)()  # what a form's "Defaults" button restores
    if choice.kind.is_chroma:
        np.testing.assert_allclose(np.linalg.norm(feature.values, axis=0), 1, atol=1e-5)


@pytest.mark.parametrize("name", [name for name, kind in FEATURES.items() if kind.transposition])
def test_a_semitone_is_a_row(extract, name):
    low, high = (unit_frames(extract(samples, name).values) for samples in (MUSIC, HIGHER))
    assert np.argmax([(np.roll(low, rows, axis=0) * high).sum() for rows in range(12)]) == 3


def test_csv_columns_have_different_names_even_where_labels_coincide(extract, tmp_path):
    feature = extract(MUSIC, "bands-custom", last=21, growth=0.2, overlap=0.8, highest=40)
    assert len(set(feature.labels)) < len(feature.labels)
    write_feature(tmp_path / "out.csv", feature)
    header, *lines = (tmp_path / "out.csv").read_text().splitlines()
    assert (len(set(header.split(","))), len(lines)) == (1 + len(feature.labels), 40)


def test_a_whole_number_may_be_written_with_a_point():
    assert repr(choose_feature("cens", {"window": 41.0, "step": "10.0"}).settings) == repr(
        choose_feature("cens", {"window": 41, "step": 10}).settings
    )
    with pytest.raises(ValueError, match="whole number"):
        choose_feature("cens", {"window": 41.5})


def test_the_catalogue_loads_without_scipy():
    code = "import sys, mirviewer.features.catalogue; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
