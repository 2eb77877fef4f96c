"""Files as released versions wrote them. Never change a sample: a new format gets a new one beside it."""

import math
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from mirviewer.annotations.layers import Item, Layer
from mirviewer.audio.info import Tags
from mirviewer.gui.base import preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.search.features import FeatureChoices
from mirviewer.gui.search.rules import SearchRules
from mirviewer.library import schema
from mirviewer.library.cache import storage
from mirviewer.library.recording import Place, Recording
from mirviewer.library.search.hits import Passage
from mirviewer.project import kinds
from mirviewer.project.judgements import judgements_of
from mirviewer.project.labels import labels_in
from mirviewer.project.queries import queries_in, ticks_of
from mirviewer.project.scores import linked_scores
from mirviewer.project.values import View
from mirviewer.project.works import known_works
from mirviewer.project.workspace import model
from mirviewer.project.workspace.model import ListedFile
from mirviewer.project.workspace.reading import read_workspace
from mirviewer.rhythm.methods import Corrections, SpanCorrection
from mirviewer.score.following.model import Correction
from mirviewer.works.finding.decisions import KnownWork
from tests.support.descriptions import recording
from tests.support.work import study

SAMPLES = Path(__file__).resolve().parent
A, B, SOUND = "a" * 64, "b" * 64, "c" * 32


def test_each_present_format_has_a_sample():
    names = [
        f"library-{len(schema.MIGRATIONS)}.sqlite",
        f"settings-{preferences.FORMAT_VERSION}.ini",
        f"storage-{storage.FORMAT_VERSION}.json",
        f"workspace-{model.FORMAT_VERSION}.mirviewer",
    ]
    assert [name for name in names if not (SAMPLES / name).exists()] == []


@pytest.mark.parametrize("version", [3, 4, 5])
def test_library_and_storage_1(home, version):
    home.mkdir()
    shutil.copy(SAMPLES / f"library-{version}.sqlite", home / "library.sqlite")
    shutil.copy(SAMPLES / "storage-1.json", home / "storage.json")
    path, tags = Path("/music/Träumerei.flac"), Tags("Träumerei", "A pianist", "Kinderszenen")
    if version >= 4:  # the composer is the file's, and the rest the user's
        tags = replace(tags, composer="Robert Schumann", year="1950", album="")
    for _ in range(2):  # the second time from its records
        with study() as opened:
            library, project, sound = opened.library, opened.project, SOUND if version >= 5 else ""
            if os.name != "nt":  # the samples' paths are spelt as on Linux
                library.collection.add_newcomers([Path("/music/removed.wav")])
            assert (library.collection.files(), library.collection.folders()) == ([path], [path.parent])
            (known,) = (each.recording for each in library.catalogue.known())
            assert (known, known.tags) == (Recording(path, A, 30.5, 44100, 2, tags, 441.5, 415, "", (), sound), tags)
            assert known.estimated_tuning_curve == (((0.5, 443), (29.5, 432)) if version >= 4 else ())
            assert library.catalogue.with_unread_tags() == ({A} if version == 3 else set())
            assert judgements_of(project, Place(known.id, 0, 20)) == {Place(B, 3, 22.5): True}
            assert labels_in(project)["dance"] == {known.id: "Waltz"}
            assert labels_in(project, kinds.SUGGESTION)["dance"] == {B: "Tango"}
            assert library.storage.limit_bytes == 5 * 10**9
            if version >= 5:
                check_work(opened, 3, Path("/music"), Path("/cello.wav"))
    assert (home / f"library-format{version}.sqlite").exists() == (version < 5)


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


def check_work(opened, version, folder, cello):
    """What a workspace of that version holds, and the collection's autosave did."""
    project, piano = opened.project, recording(folder / "Träumerei.flac", A)
    layers = [
        Layer("Bars", "points", (Item(0.5, 0.5, "1.1"), Item(1.5, 1.5, "1.2")), "beats"),
        Layer("Phrases", "regions", (Item(0.5, 8, "“A”", 2, 0.5, (80, None)),)),
        Layer("Level", "points", (Item(0, 0, value=-math.inf), Item(1, 1, value=3.4028235e38))),
    ][: 2 + (version >= 3)]
    assert [each.layer for each in opened.layers.of(piano)] == layers
    assert opened.layers.shown(piano) == (layers[0], *layers[2:])
    assert project.get(kinds.ONSET_MARKS, piano) == (0.5, 1.25)
    (query,) = queries_in(project)
    assert (project.location(query.recording_id), query.start, query.end) == (piano.path, 0, 20)
    assert judgements_of(project, query) == {Place(B, 3, 22.5): True}
    assert ticks_of(project, piano, (0, 20)) == ({Place(B, 3, 22.5): 2} if version >= 2 else None)
    assert version < 2 or project.location(B) == cello
    if version < 3:
        assert project.get(kinds.RHYTHM, piano) == Corrections(60, 4, 12)
        return
    assert project.get(kinds.RHYTHM, piano) == Corrections(
        60, 4, 12, 3, 1.5, (SpanCorrection(5, 15, 0.5, 40, 2, 3, 6),)
    )
    assert project.group(kinds.ONSET_THRESHOLD, piano) == {"superflux": 0.25}
    assert project.group(kinds.DRUM_LABEL, piano) == {"snare": "none"}
    assert (opened.layers.of_work(piano), project.group(kinds.WORDING)) == (
        (layers[1],),
        {"Spectrogram": "Spektrogramm"},
    )
    ((score, path),) = linked_scores(project).items()
    assert (path, list(project.group(kinds.BAR_LINE, piano, score).values())) == (
        folder / "score.mxl",
        [Correction("5", 2, 18.5)],
    )
    assert {project.location(each) for (each,) in project.subjects_of(kinds.SCORE)} == {path, folder / "other.mid"}
    assert known_works(project) == (
        KnownWork("k1", (Place(query.recording_id, 0, 30.5),), "fixed", "Träumerei", ("k0",)),
    )


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_workspace(version):
    path, piano = SAMPLES / f"workspace-{version}.mirviewer", SAMPLES / "audio" / "Träumerei.flac"
    assert replace(read_workspace(path), records={}) == model.Workspace(
        (ListedFile(piano, SOUND if version >= 4 else A, A, 1000, 30.5),),
        {},
        (piano.parent,),
        {"search/feature": "cens", "features/cens": {"window": 41}, "window/layout": "Annotate"},
    )
    with study(workspace=path) as opened:
        check_work(opened, version, piano.parent, SAMPLES.parent / "cello.wav")
        assert opened.project.get(kinds.TUNING, A) == 415
        assert opened.project.get(kinds.VIEW) == View(piano, (0, 25), (0, 20), 4, Passage(piano, 0, 20))
        if version >= 4:
            (score,) = linked_scores(opened.project)
            assert list(opened.project.group(kinds.ASSIGNMENT, SOUND, score).values()) == [("1", "8", 2, 25, 1)]
            assert list(opened.project.group(kinds.RETURN, score).values()) == [("4", 12, ((13, 14, 60, 0),), True)]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_autosave_is_taken_over_once_and_kept(home, version):
    home.mkdir()
    content = (SAMPLES / f"workspace-{version}.mirviewer").read_bytes()
    (home / "collection.mirviewer").write_bytes(content)
    with study() as opened:
        check_work(opened, version, home / "audio", home.parent / "cello.wav")
        opened.correct([opened.project.change(kinds.ONSET_MARKS, (), A)])
    with study() as opened:
        assert (opened.project.get(kinds.ONSET_MARKS, A), len(opened.layers.of(A))) == ((), 2 + (version == 3))
    assert (opened.said[:-1], (home / "collection.mirviewer").read_bytes()) == ([], content)
