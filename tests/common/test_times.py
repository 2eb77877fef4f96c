import numpy as np
import pytest

from mirviewer.common.times import format_time, parse_time


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("83.5", 83.5), ("1:23,5", 83.5), (" 1:02:03 ", 3723), ("90:00", 5400), ("4 s", 4), (".5", 0.5), ("1.5E+01", 15)],
)
def test_times_as_people_write_them(text, seconds):
    assert parse_time(text) == seconds


@pytest.mark.parametrize("text", ["", "-3", "nan", "inf", "1e999", "1:75", "1:75:00", "1::2", "soon"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(ValueError, match="not a time"):
        parse_time(text)


def test_rounding_carries_into_the_minute():
    assert format_time(59.96, 1) == "1:00.0"


def test_formatted_times_read_back():
    for seconds in np.random.default_rng(0).uniform(0, 20000, 300):
        assert parse_time(format_time(seconds, 2)) == pytest.approx(seconds, abs=0.0051)
