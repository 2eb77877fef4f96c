"""From made-up chroma, which is put straight into the index."""

from pathlib import Path

import numpy as np
import pytest

from mirviewer.common.progress import Cancelled
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.frames import unit_frames
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.works.finding import shared_passages
from mirviewer.works.finding.works import find_same_music, find_works
from tests.support.archives import frames, made_up_recording


def piece(seed, seconds=50):
    values = frames(seed, 10 * seconds, smoothing=9)
    return unit_frames(values - values.mean(axis=0))


def version(values, seed, *, tempo=1.0, shift=0, noise=0.3):
    played = np.roll(values, shift, axis=0)[:, np.arange(0, values.shape[1] - 1, tempo).astype(int)]
    return unit_frames(played + noise * frames(1000 + seed, played.shape[1], smoothing=9))


@pytest.fixture
def library():
    with Library(Home.default(), print) as opened:
        yield opened


def stored(library, applause=(), **chromas):
    recordings = []
    for name, values in chromas.items():
        recordings.append(made_up_recording(Path(f"/music/{name}.wav"), values.shape[1]))
        levels = np.tile(np.array([200, 160], np.uint8), (values.shape[1], 44))
        levels[slice(*applause) if applause else slice(0)] = 200
        library.index.store_of(choose_feature()).put(recordings[-1], values, levels)
    return recordings


def groups(works):
    return sorted(sorted(each.recording.path.stem for each in work.members) for work in works)


def test_keys_tempi_excerpts_and_a_faint_cover_in_another_order_belong_together(library):
    song = piece(1, 120)
    recordings = stored(
        library,
        song=song,
        higher=version(song, 1, tempo=1.3, shift=5),
        excerpt=version(song[:, 600:750], 2, tempo=0.9),
        cover=version(np.hstack([song[:, 600:], piece(9, 15), song[:, :600]]), 3, shift=-2, noise=1.5),
        other=piece(2),
    )
    assert groups(find_works(library, recordings)) == [["cover", "excerpt", "higher", "song"]]


def test_a_concert_is_in_each_of_its_works_for_its_stretch(library):
    a, b = piece(1), piece(2)
    recordings = stored(library, a=a, b=b, concert=np.hstack([version(a, 1), piece(3), version(b, 2, shift=4)]))
    works = find_works(library, recordings)
    assert groups(works) == [["a", "concert"], ["b", "concert"]]
    spans = sorted((m.start, m.end) for work in works for m in work.members if m.recording == recordings[2])
    assert np.allclose(spans, [(0, 50), (100, 150)], atol=5)


def test_the_same_applause_cadence_or_ground_makes_no_work(library):
    applause, cadence, ground = piece(7, 40), piece(8, 12), np.tile(piece(9, 12), 10)
    recordings = [
        *stored(library, (0, 400), a=np.hstack([applause, piece(1)]), b=np.hstack([applause, piece(2)])),
        *stored(library, c=np.hstack([piece(3), cadence]), d=np.hstack([piece(4), cadence])),
        *stored(library, e=version(ground, 1, noise=0.9), f=version(ground, 2, noise=0.9)),
    ]
    assert find_works(library, recordings) == []


def test_only_new_recordings_are_searched_for_and_the_key_stays(library, monkeypatch):
    searched, search = [], shared_passages._links_of_part
    monkeypatch.setattr(shared_passages, "_links_of_part", lambda *call: searched.append(call) or search(*call))
    recordings = stored(library, x=piece(1), y=version(piece(1), 1), z=piece(2))
    (before,) = find_works(library, recordings)
    searched.clear()
    (after,) = find_works(library, stored(library, a=version(piece(1), 2, tempo=0.8)) + recordings)
    assert (len(searched), after.key, groups([after])) == (1, before.key, [["a", "x", "y"]])
    assert groups(find_works(library, recordings[1:])) == []


def test_a_cancelled_search_goes_on_where_it_stopped(library, monkeypatch):
    monkeypatch.setattr(shared_passages, "core_count", lambda: 1)
    recordings = stored(library, **{f"r{n}": version(piece(n // 2, 30), n) for n in range(6)})

    def cancel(share):
        if share > 0.9:
            raise Cancelled

    with pytest.raises(Cancelled):
        find_same_music(library, recordings, cancel, spare_cores=True)
    reports = []
    assert len(find_same_music(library, recordings, reports.append, spare_cores=True)) == 3
    assert len(reports) == 2  # the first batch, of four, was kept
