import csv
import json
import os
import shutil

SHEET = """FILE "CDImage.wav" WAVE
TRACK 01 AUDIO\nTITLE "Allegro"\nINDEX 01 00:00:00
TRACK 02 AUDIO\nTITLE "<Largo>"\nINDEX 01 00:09:00
"""


def test_a_hit_in_a_cd_image_names_its_track(run, folder, tmp_path):
    image = shutil.copy(folder / "b-faster-higher.flac", tmp_path / "CDImage.flac")
    (tmp_path / "Sonatas.cue").write_text(SHEET)
    search = ["match", folder / "a-original.wav", "--start", 10, "--end", 20, "--in", image, "--top", 1]
    _, out, _ = run(*search, "--json", "--csv", tmp_path / "hits.csv", "--page", tmp_path / "hits.html")
    (hit,) = json.loads(out)[0]["hits"]
    assert hit["start"] < 9
    assert (hit["track_number"], hit["track"]) == (2, "<Largo>")  # where most of it lies
    (row,) = csv.DictReader((tmp_path / "hits.csv").read_text("utf-8-sig").splitlines())
    assert (row["track_number"], row["track"]) == ("2", "<Largo>")
    assert "Track 2: &lt;Largo&gt;" in (tmp_path / "hits.html").read_text("utf-8")
    assert "Track 2: <Largo>" in run(*search)[1]


def test_a_list_of_queries_in_another_code_page_is_pointed_out(run, folder, tmp_path):
    recording = folder / "d-other.wav"
    near = os.path.relpath(recording, tmp_path)  # the user's name may have letters that the code page lacks
    table = f"id,file,start,end\nГлавная тема и побочная партия,{near},1,9\n"
    (tmp_path / "list.csv").write_bytes(table.encode("cp1251"))
    status, _, errors = run("match", "--queries", tmp_path / "list.csv", "--in", recording)
    assert status == 0
    assert "list.csv: it was read as Windows-1251, which gives 'Главная' in line 2" in errors
