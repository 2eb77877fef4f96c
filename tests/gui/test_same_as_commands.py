"""After each kind of correction, the window's exports and the commands' are the same."""

import csv
import json

import pytest

from mirviewer.annotations.layers import Item, Layer
from mirviewer.cli.main import main
from mirviewer.gui.figures import actions
from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from mirviewer.gui.layouts.performances import exports
from mirviewer.gui.layouts.performances.comparer import Comparer
from mirviewer.gui.layouts.rhythm.groove.analysis import GrooveAnalysis
from mirviewer.harmony.report import report_of
from mirviewer.rhythm.methods import Corrections
from tests.support.studies import study_folder
from tests.support.work import choose_item, move_item


class Scholar:
    def __init__(self, user, folder, monkeypatch, capsys):
        self.user, self.app, self.folder, self.capsys, self.options = user, user.app, folder, capsys, []
        self.out = folder.parent / "window.csv"
        for module in (actions, exports):
            monkeypatch.setattr(module, "ask_for_file", lambda *arguments: arguments[-1](self.out))

    def enter(self, layout):
        self.user.window.docks.switch_to(layout)
        self.user.settle()

    def command(self, *words):
        self.user.settle()
        if self.options:
            self.app.workspaces.save(self.app.workspaces.path)
            self.user.settle()
        assert main([*map(str, words), *self.options]) == 0
        out, self.said = self.capsys.readouterr()
        return out

    def table(self, entry, *words):
        """The command's rows, once they are found to be the window's."""
        self.user.settle()
        self.user.choose(entry)
        self.command(*words, "--csv", theirs := self.out.with_name("command.csv"))
        window, command = (
            list(csv.DictReader(each.read_text("utf-8-sig").splitlines())) for each in (self.out, theirs)
        )
        assert len(window) > 1
        assert window == command[: len(window) if "match" in words else None]
        return window

    def works(self):
        self.enter("Performances")
        return self.table("Export the Table", "works", self.folder)

    def hits(self):
        query = self.user.state.result.query
        return self.table(
            "Table of Hits", "match", query.file, "--start", query.start, "--end", query.end, "--in", self.folder
        )

    def analysis(self, topics):
        return json.loads(self.command("analyze", self.user.state.path, "--what", topics, "--json"))[0]


@pytest.fixture(params=["collection", "workspace"])
def scholar(start, tmp_path, monkeypatch, capsys, request):
    times, user = study_folder(tmp_path / "music"), start()
    user.open(tmp_path / "music")
    scholar = Scholar(user, tmp_path / "music", monkeypatch, capsys)
    scholar.times = times
    if request.param == "workspace":
        user.app.workspaces.save(tmp_path / "w.mirviewer")
        scholar.options = ["--workspace", str(tmp_path / "w.mirviewer")]
    user.settle()
    return scholar


def bar_5(rows):
    return next(row for row in rows if row["file"].endswith("a.flac") and row["bar"] == "5")


def test_the_tables_of_a_work_and_of_hits(scholar):
    user, app, times = scholar.user, scholar.app, scholar.times
    tables, recording = [scholar.works()], user.state.recording

    def move_bar_line():
        move_item(user, "Bars", 4, times[4] + 0.4)

    def number_bars():
        lines = (Item(time + 0.2, time + 0.2, str(bar)) for bar, time in enumerate(times[2:8].tolist(), 3))
        app.annotator.store.add_here("Add", Layer("Mine", "points", tuple(lines)))

    def work():
        return app.controller(Comparer).work

    for correct in (
        move_bar_line,
        lambda: app.naming.rename([recording], {"performer": "Clara", "year": "1950"}),
        lambda: user.window.commands.works.rename_work(work(), "Op. 1"),
        lambda: app.editor.do("Mark", app.layers.marking_in_work(recording, Item(times[0], times[8], "Theme"))),
        number_bars,
        lambda: app.identities.set_tuning(430),
        lambda: app.scores.unlink(app.scores.current),
        lambda: app.annotator.store.toggle_hidden(1),
        lambda: app.controller(Comparer).use_as_reference(
            next(e for e in work().members if e.recording.id == recording.id)
        ),
    ):
        correct()
        tables.append(scholar.works())
        assert tables[-1] != tables[-2]
        assert "with your corrections" in scholar.said
    assert [bar_5(tables[step])["corrected"] for step in (0, 1, 5)] == ["no", "yes", "yes"]
    assert [float(bar_5(tables[step])["time"]) for step in (1, 5)] == pytest.approx(
        [times[4] + 0.4, times[4] + 0.2], abs=1e-3
    )
    assert len(tables[5]) == len(tables[0])  # the score goes on where the layer ends

    for _ in range(3):
        user.state.history.undo()
    scholar.enter("Find")
    app.search_for((round(times[8], 2), round(times[14], 2)))
    user.settle()
    app.judging.toggle_mark(user.state.result.clear_hits[0], True)
    query, hit = scholar.hits()[:2]
    assert (query["performer"], query["bars"], hit["bars"], hit["marked"]) == (
        "Clara",
        "bars 9–14",
        "bars 9–14",
        "right",
    )


def test_beats_onsets_chords_and_keys(scholar):
    user, app, store = scholar.user, scholar.app, scholar.app.annotator.store

    def beats():
        found = scholar.analysis("beats,onsets")
        assert found["beats"] == pytest.approx(app.beats.shown_beats.times.tolist(), abs=1e-3)
        assert found["downbeats"] == pytest.approx(app.beats.shown_beats.downbeats.tolist(), abs=1e-3)
        assert found["onsets"] == pytest.approx(app.beats.found.onsets.tolist(), abs=1e-3)
        app.annotator.snapping.set_kind("beats")
        user.settle()
        assert app.annotator.snapping.targets(None).tolist() == app.beats.shown_beats.times.tolist()
        return found

    scholar.enter("Rhythm")
    answers = [beats()]
    for correct in (
        lambda: app.beats.set_threshold(2 * app.beats.found.threshold),
        lambda: app.scores.unlink(app.scores.current),
        lambda: app.beats.correct(Corrections(65, 4)),
        lambda: move_item(user, "Beats", 3, app.beats.shown_beats.times[3] + 0.2),
        lambda: store.add_here("Add", Layer("Beats", "points", tuple(Item(t, t) for t in range(1, 9)), "beats")),
    ):
        correct()
        answers.append(beats())
        assert answers[-1] != answers[-2]
    assert [each["beats_from"] for each in answers] == ["score", "score", "sound", "sound", "sound", "layer"]
    scholar.enter("Rhythm")
    assert app.controller(GrooveAnalysis).whole is not None

    def harmony():
        found, shown = scholar.analysis("key,chords"), report_of(app.controller(HarmonyAnalysis).found.harmony)
        assert [(e["start"], e["chord"], e["numeral"]) for e in found["chords"]] == [
            (e.start, e.chord, e.numeral) for e in shown.chords
        ]
        assert found["key"] == shown.key
        return found

    scholar.enter("Harmony")
    assert not any(each["corrected"] for each in harmony()["chords"])
    choose_item(user, "Chords", 1)
    app.annotator.marking.set_label("Abm7")
    assert [each["chord"] for each in harmony()["chords"] if each["corrected"]] == ["Ab:min7"]
    store.add_here("Add", Layer("Key", "regions", (Item(0, 99, "Gb major"),), "keys"))
    found = harmony()
    assert (found["key"], found["key_corrected"], found["chords"][1]["numeral"]) == ("F# major", True, "ii⁷")
