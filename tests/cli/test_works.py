import json
from pathlib import Path


def test_works(run, folder):
    status, out, _ = run("works", folder, "--json")
    (work,) = json.loads(out)
    assert (status, sorted(Path(each).name[0] for each in work["recordings"])) == (0, ["a", "b", "c"])
    status, out, err = run("works", folder / "d-other.wav", folder / "e-another.wav")
    assert (status, out, "no two" in err) == (0, "", True)
