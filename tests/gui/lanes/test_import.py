from mirviewer.gui.lanes.exchange.columns_dialog import ColumnsDialog
from mirviewer.gui.search.hits import HitsPanel
from tests.support.music import music, sine, write


def asked(user):
    user.wait(lambda: any(each.isVisible() for each in user.window.findChildren(ColumnsDialog)))
    [dialog] = [each for each in user.window.findChildren(ColumnsDialog) if each.isVisible()]
    return dialog


def items(user):
    user.settle()
    return [(item.start, item.label) for item in user.app.annotator.store.current.layer.items]


def test_columns_are_asked_for_one_file_at_a_time_and_remembered(start, tmp_path):
    user = start()
    user.open(write(tmp_path / "a.wav", sine(440, 3)))
    first, second, performers = (tmp_path / f"{name}.csv" for name in ("first", "second", "performers"))
    first.write_text("Nr,Wann\n1,500\n2,1500\n")
    second.write_text("Nr,Wann\n7,250\n")
    performers.write_text("bar,Ada,Ben\n1,0.31,0.52\n2,1.87,1.63\n")
    user.app.annotator.import_files([first, performers])
    dialog = asked(user)
    assert not dialog.ok.isEnabled()
    for box, choice in ((dialog.roles[0], "label"), (dialog.roles[1], "time"), (dialog.units[1], "ms")):
        box.setCurrentIndex(box.findData(choice))
    assert "0:01.50 “2”" in dialog.outcome.text()
    dialog.ok.click()
    assert items(user) == [(0.5, "1"), (1.5, "2")]

    dialog = asked(user)
    dialog.only.setCurrentIndex(dialog.only.findData("Ben"))
    dialog.ok.click()
    assert items(user) == [(0.52, "1"), (1.63, "2")]

    user.app.annotator.import_files([second])
    assert items(user) == [(0.25, "7")]
    user.app.annotator.import_files([second], always_asks=True)
    assert list(map(str, asked(user).columns)) == ["label", "time:ms"]


def test_a_cd_image_gets_its_tracks_once_and_hits_name_them(start, tmp_path):
    sheet = tmp_path / "disc.cue"
    sheet.write_text(
        'FILE "disc.wav" WAVE\nTRACK 1 AUDIO\nINDEX 1 0:00:00\nTRACK 2 AUDIO\nTITLE Largo\nINDEX 1 0:09:00'
    )
    user = start()
    user.open(write(tmp_path / "disc.wav", music(1)))
    assert items(user) == [(0, "Track 1"), (9, "Largo")]
    user.app.annotator.import_files([sheet])
    user.app.search_for((10, 20))
    user.settle()
    assert len(user.app.annotator.store.timelines) == 1
    assert "Track 2: Largo" in user.rows(user.window.findChild(HitsPanel).list)[0]


def test_deleted_tracks_stay_away_until_their_cue_sheet_is_imported(start, tmp_path):
    sheet = tmp_path / "disc.cue"
    sheet.write_text('FILE "disc.wav" WAVE\nTRACK 1 AUDIO\nINDEX 1 0:00:00\nTRACK 2 AUDIO\nINDEX 1 0:02:00')
    user = start()
    user.open(disc := write(tmp_path / "disc.wav", sine(440, 4)))
    user.app.annotator.store.delete(0)
    user.settle()
    user.window.close_unasked()

    user = start()
    user.open(disc)
    assert not user.app.annotator.store.timelines
    user.app.annotator.import_files([sheet])
    user.settle()
    assert [each.layer.name for each in user.app.annotator.store.shown.values()] == ["Tracks"]


def test_of_many_layers_only_the_first_is_shown(start, tmp_path):
    user = start()
    user.open(write(tmp_path / "a.wav", sine(440, 3)))
    (tmp_path / "many.csv").write_text("layer,time\n" + "".join(f"p{number},0.5\n" for number in range(40)))
    user.app.annotator.import_files([tmp_path / "many.csv"])
    user.settle()
    store = user.app.annotator.store
    assert (len(store.timelines), list(store.shown)) == (40, [0])
    user.app.state.history.undo()
    assert not store.timelines and not store.signalsBlocked()
