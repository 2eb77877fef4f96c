from pathlib import Path

import pytest

from mirviewer.audio.info import Tags
from mirviewer.publishing.years import year_of


@pytest.mark.parametrize(
    ("name", "year"),
    [
        ("Karajan1946", 1946),
        ("Beethoven_Op067-01_Bruno_1958_remastered_2011", 1958),
        ("1955-06-10 Gould", 1955),
        ("Piano1932", 1932),
        ("Bach BWV 2004", None),
        ("Bartók (1881-1945) Allegro barbaro", None),
        ("Overture 1812", None),
        ("ZOOM2003", None),
        ("take 19460", None),
        ("sine 2000 Hz", None),
    ],
)
def test_a_files_name_suggests_the_year_unless_the_tags_have_one(name, year):
    assert [year_of(Path(f"{name}.flac"), tags) for tags in (Tags(), Tags(year="1977-01"))] == [year, 1977]
