import base64
import csv
import errno
import io
import os
import re
import shutil
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
import soundfile

from mirviewer.audio.info import Tags
from mirviewer.cli.main import main
from mirviewer.common.errors import FileError
from mirviewer.common.files import file_name
from mirviewer.common.progress import Cancelled
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.search.hits import Passage
from mirviewer.library.search.passages import search
from mirviewer.matching.archive import Windows
from mirviewer.matching.sweeps import matching_curves
from mirviewer.publishing import page
from mirviewer.publishing.excerpts import span_name, write_excerpts
from mirviewer.publishing.hit_table import write_hit_table
from mirviewer.publishing.listing import Listing, listing_of
from mirviewer.publishing.page import write_page
from tests.support.bars import waltz, with_repeat

MARKUP = '=1+1 </title><script>alert("$title")</script> & é'


@pytest.fixture(scope="module")
def found(folder, tmp_path_factory):
    choice = choose_feature()
    with Library(Home.at(tmp_path_factory.mktemp("home")), print) as library:
        analysed = [library.analyse(path, choice) for path in sorted(folder.iterdir())]
        corpus = library.corpus([each.recording for each in analysed], choice)
        result = search(analysed[0], 10, 15, corpus, top=3)
        yield result, listing_of(result, analysed[0].recording, result.hits, mark_of=lambda hit: hit.shift == 3 or None)


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def retitled(listing, title):
    entries = [replace(each, recording=replace(each.recording, tags=Tags(title, title))) for each in listing.entries]
    return replace(listing, source=replace(listing.source, tags=Tags(title)), entries=entries)


def with_lost_recording(listing, path):
    *others, last = listing.entries
    return replace(listing, entries=[*others, replace(last, hit=replace(last.hit, file=path))])


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def all(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]


def test_the_table_holds_the_hits_and_no_formula(found, out):
    result, listing = found
    write_hit_table(out / "hits.csv", [retitled(listing, MARKUP)])
    rows = rows_of(out / "hits.csv")
    assert [row["rank"] for row in rows] == ["0", "1", "2"]
    for row, hit in zip(rows, result.hits, strict=True):
        assert (row["file"], int(row["shift"])) == (str(hit.file), hit.shift)
        assert (float(row["start"]), float(row["end"])) == pytest.approx((hit.start, hit.end), abs=1e-3)
        assert (row["title"], row["marked"]) == (f"'{MARKUP}", "right" if hit.shift == 3 else "")


def test_exports_cite_bars_where_they_are_known(found, out):
    result, listing = found
    listing = replace(listing, entries=listing.others[:1], bars={listing.source.path: with_repeat(waltz()).bar_map})
    write_excerpts(out / "hits", [listing])
    write_page(out / "page.html", result, listing)
    (row,) = rows_of(out / "hits" / "hits.csv")
    assert (row["query_bars"], row["bars"]) == ("bars 3–6, second time", "")
    assert next((out / "hits").glob("00 query*")).name.endswith("0m15s b. 3-6 (2nd).wav")
    assert "bars 3–6, second time" in (out / "page.html").read_text(encoding="utf-8")


def test_excerpts_are_the_samples_of_the_hits(found, out):
    result, listing = found
    assert write_excerpts(out / "hits", [listing]) == []
    files = sorted((out / "hits").glob("*.wav"))
    assert files[0].name == "00 query a-original 0m10s-0m15s.wav"
    assert len(rows_of(out / "hits" / "hits.csv")) == len(files)
    for file, passage in zip(files, [result.query, *result.hits[1:]], strict=True):
        (excerpt, rate), whole = soundfile.read(file), soundfile.read(passage.file)[0]
        wanted = whole[round(passage.start * rate) : round(passage.end * rate)]
        np.testing.assert_allclose(excerpt[500:-500], wanted[500:-500], atol=1e-6)  # within the fades


def test_an_offline_recording_costs_only_its_own_sound(found, out):
    result, listing = found
    listing = with_lost_recording(listing, out / "offline.wav")
    assert [error.path.name for error in write_excerpts(out / "hits", [listing])] == ["offline.wav"]
    assert len(list((out / "hits").glob("*.wav"))) == 2
    nothing = Listing("1", Passage(out / "offline.wav", 0, 2), listing.source, [])
    with pytest.raises(FileError, match=r"offline\.wav: no such file"):
        write_excerpts(out / "none", [nothing])
    assert not (out / "none").exists()

    listing = replace(found[1], query=nothing.query)
    assert [error.path.name for error in write_page(out / "p.html", result, listing)] == ["offline.wav"]
    assert len(Page(out / "p.html").all("audio")) == 2
    assert "could not be read" in Page(out / "p.html").text


def test_a_recording_that_has_shrunk_is_not_passed_off_as_the_hit(found, out, folder):
    listing = replace(found[1], query=Passage(folder / "d-other.wav", 500, 505))
    assert "search again" in str(write_excerpts(out / "hits", [listing])[0])


def test_the_page_stands_alone_and_holds_each_hit_as_sound(found, out, folder):
    result, listing = found
    assert write_page(out / "p.html", result, retitled(listing, MARKUP)) == []
    written = Page(out / "p.html")
    assert len(written.all("script")) == 1
    assert MARKUP in written.text
    assert str(folder) not in written.text
    links = [value for _, each in written.elements for name, value in each.items() if name in ("src", "href")]
    assert all(link.startswith(("data:", "#")) for link in links)
    for audio, passage in zip(written.all("audio"), [result.query, *result.hits[1:]], strict=True):
        sound, rate = soundfile.read(io.BytesIO(base64.b64decode(audio["src"].partition(",")[2])))
        whole, own_rate = soundfile.read(passage.file)
        assert len(sound) / rate == pytest.approx(passage.end - passage.start, abs=0.1)  # the encoder pads
        assert sound.std() == pytest.approx(
            whole[int(passage.start * own_rate) : int(passage.end * own_rate)].std(), 0.1
        )
    for curve, hit in zip(written.all("polygon"), result.hits, strict=False):
        times, depths = np.array([point.split(",") for point in curve["points"].split()], float).T
        assert times[depths.argmin()] == pytest.approx(hit.end, abs=0.3)


def test_the_page_completes_the_curve_of_a_fast_search(found, out):
    result, listing = found
    window = Windows.merged(np.array([0]), np.array([140]), np.array([160]))
    fast = replace(result, method="scan", curves=matching_curves(result.variants, result.corpus.archive, window))
    write_page(out / "exact.html", result, listing)
    write_page(out / "fast.html", fast, listing)
    assert Page(out / "fast.html").all("polygon") == Page(out / "exact.html").all("polygon")
    assert "fast search" in Page(out / "fast.html").text


def test_the_page_says_where_its_sound_ends(found, out, monkeypatch):
    monkeypatch.setattr(page, "MOST_SOUND_MINUTES", 0.1)
    write_page(out / "p.html", *found)
    assert len(Page(out / "p.html").all("audio")) == 1
    assert Page(out / "p.html").text.count("a page holds at most") == 2


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), Cancelled()])
def test_a_full_disk_or_a_cancel_leaves_things_as_they_were(found, out, monkeypatch, failure):
    def fail(descriptor):
        raise failure

    (out / "hits.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    for name, write in (("hits.csv", write_hit_table), ("hits", write_excerpts)):
        with pytest.raises((FileError, Cancelled)) as caught:
            write(out / name, [found[1]])
        assert caught.value is failure or str(caught.value).endswith(
            f"{name}: it cannot be written (no space left on device)"
        )
    assert [(path.name, path.read_text()) for path in out.iterdir()] == [("hits.csv", "old")]


def test_recordings_are_never_overwritten_whatever_their_ending(found, out, folder):
    shutil.copy(folder / "d-other.wav", out / "sound.csv")
    with pytest.raises(FileError, match="it is a recording"):
        write_hit_table(out / "sound.csv", [found[1]])
    with pytest.raises(FileError, match="not an empty folder"):
        write_excerpts(out, [found[1]])
    assert (out / "sound.csv").read_bytes() == (folder / "d-other.wav").read_bytes()


def test_file_names_suit_every_system():
    assert file_name('../a: "b"?\n') == "_a. _b__"
    assert (file_name("NUL"), file_name(" . ")) == ("_NUL", "untitled")
    assert len(file_name("é" * 500).encode()) <= 120
    assert span_name(Passage(None, 65, 3725)) == "1m05s-1h02m05s"


def match(words, *paths):
    """The paths may have spaces."""
    return main(["match", *(word.format(*paths) for word in words.split())])


def test_match_writes_all_three(folder, out, capsys):
    query = "{0}/a-original.wav --end 4 --in {0}/b-faster-higher.flac --top 1"
    assert match(query + " --csv {1}/h.csv --excerpts {1}/e --page {1}/p.html", folder, out) == 0
    assert [row["shift"] for row in rows_of(out / "h.csv")] == ["3"]
    assert len(list((out / "e").glob("*.wav"))) == len(Page(out / "p.html").all("audio")) == 2
    assert re.search(r"^1 .*\+3 semitones", capsys.readouterr().out, re.MULTILINE)


def test_match_keeps_the_excerpts_of_many_queries_apart(folder, out):
    (out / "q.csv").write_text("id,file,start,end\n" + f"a/b,{folder / 'd-other.wav'},1,3\n" * 2, "utf-8")
    assert match("--queries {1}/q.csv --in {0}/d-other.wav --top 1 --excerpts {1}/e", folder, out) == 0
    stem = "a_b 00 query d-other 0m01s-0m03s"
    assert {path.stem for path in (out / "e").iterdir()} == {stem, f"{stem} (2)", "hits"}


def test_match_refuses_a_bad_destination_before_it_reads_anything(out, capsys):
    assert match("missing.wav --in . --page {}/nowhere/p.html", out) == 1
    assert "p.html: it cannot be written (no such file or folder)" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        match("missing.wav --in . --csv {}/song.wav", out)
