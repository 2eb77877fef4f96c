"""Files as released versions wrote them. Never change a sample: a new format gets a new one beside it."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from mirviewer.annotations.layers import Item, Layer
from mirviewer.audio.info import Tags
from mirviewer.gui.search.features import FeatureChoices
from mirviewer.gui.search.rules import SearchRules
from mirviewer.gui.shell import preferences
from mirviewer.gui.shell.state import State
from mirviewer.library.cache import storage
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import Passage
from mirviewer.library.user_data import schema
from mirviewer.library.user_data.labels import LabelStore
from mirviewer.library.user_data.marks import Mark, Place
from mirviewer.library.works.decisions import KnownWork
from mirviewer.rhythm.methods import Corrections, SpanCorrection
from mirviewer.score.following import Correction
from mirviewer.workspace import model
from mirviewer.workspace.model import SavedRecording, ScoreLink, View, Workspace
from mirviewer.workspace.reading import read_workspace

SAMPLES = Path(__file__).resolve().parent
A, B = "a" * 64, "b" * 64
MARK = Mark(Place(A, 0, 20), Place(B, 3, 22.5), True)


def test_each_present_format_has_a_sample():
    names = [
        f"library-{len(schema.MIGRATIONS)}.sqlite",
        f"settings-{preferences.FORMAT_VERSION}.ini",
        f"storage-{storage.FORMAT_VERSION}.json",
        f"workspace-{model.FORMAT_VERSION}.mirviewer",
    ]
    assert [name for name in names if not (SAMPLES / name).exists()] == []


@pytest.mark.parametrize("version", [3, 4])
def test_library_and_storage_1(tmp_path, version):
    shutil.copy(SAMPLES / f"library-{version}.sqlite", tmp_path / "library.sqlite")
    shutil.copy(SAMPLES / "storage-1.json", tmp_path / "storage.json")
    path, tags = Path("/music/Träumerei.flac"), Tags("Träumerei", "A pianist", "Kinderszenen")
    if version == 4:  # the composer is the file's, and the rest the user's
        tags = replace(tags, composer="Robert Schumann", year="1950", album="")
    with Library(Home.at(tmp_path), print) as library:
        library.collection.add_newcomers([Path("/music/removed.wav")])
        assert (library.collection.files(), library.collection.folders()) == ([path], [path.parent])
        assert [each.recording for each in library.catalogue.known()] == [
            Recording(path, A, 30.5, 44100, 2, tags, 441.5, 415, "")
        ]
        assert library.catalogue.known()[0].recording.tags == tags
        curve = library.catalogue.known()[0].recording.estimated_tuning_curve
        assert curve == (((0.5, 443), (29.5, 432)) if version == 4 else ())
        assert library.names.unread() == ({A} if version == 3 else set())
        assert library.marks.within({A}) == [MARK]
        labels = LabelStore(library.database)
        assert (labels.labels()["dance"], labels.suggestions()["dance"]) == ({A: "Waltz"}, {B: "Tango"})
        assert library.storage.limit_bytes == 5 * 10**9


def test_settings_1(tmp_path):
    stored = preferences.Preferences(shutil.copy(SAMPLES / "settings-1.ini", tmp_path / "settings.ini"))
    searched = FeatureChoices(stored).searched
    assert (searched.name, searched.settings.window, SearchRules(State(), stored).way) == (
        "cens",
        41,
        ("index", "trained"),
    )
    assert (stored.get("theme", ""), stored.get("playback/volume", 0), stored.get("search/transpose", True)) == (
        "dark",
        60,
        False,
    )


@pytest.mark.parametrize("version", [1, 2, 3])
def test_workspace(version):
    piano = SAMPLES / "audio" / "Träumerei.flac"
    layers = (
        Layer("Bars", "points", (Item(0.5, 0.5, "1.1"), Item(1.5, 1.5, "1.2")), "beats"),
        Layer("Phrases", "regions", (Item(0.5, 8, "“A”", 2, 0.5, (80, None)),)),
    )
    recordings = (
        SavedRecording(
            piano, A, 1000, 30.5, True, 415, Corrections(60, 4, 12), (0.5, 1.25), layers, frozenset({"Phrases"})
        ),
        SavedRecording(SAMPLES.parent / "cello.wav", B, 2000, 40, listed=False),
    )
    query, settings = (
        Passage(piano, 0, 20),
        {"search/feature": "cens", "features/cens": {"window": 41}, "window/layout": "Annotate"},
    )
    expected = Workspace(
        recordings, (query,), (MARK,), (piano.parent,), View(piano, (0, 25), (0, 20), 4, query), settings
    )
    if version >= 2:
        expected = replace(expected, ticks={query: {Passage(recordings[1].path, 3, 22.5): 2}})
    if version >= 3:
        levels = Layer("Level", "points", (Item(0, 0, value=-math.inf), Item(1, 1, value=3.4028235e38)))
        edits = {"onset_thresholds": {"superflux": 0.25}, "drum_labels": {"snare": "none"}, "layers": (*layers, levels)}
        corrections = Corrections(60, 4, 12, 3, 1.5, (SpanCorrection(5, 15, 0.5, 40, 2, 3, 6),))
        first = replace(recordings[0], corrections=corrections, work_layers=frozenset({"Phrases"}), **edits)
        expected = replace(
            expected,
            recordings=(first, recordings[1]),
            wording={"Spectrogram": "Spektrogramm"},
            scores=(
                ScoreLink(piano.with_name("score.mxl"), {A: (Correction("5", 2, 18.5),)}),
                ScoreLink(piano.with_name("other.mid"), is_linked=False),
            ),
            works=(KnownWork("k1", (Place(A, 0, 30.5),), "fixed", "Träumerei", ("k0",)),),
        )
    assert read_workspace(SAMPLES / f"workspace-{version}.mirviewer") == expected
