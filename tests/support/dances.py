"""A small collection with a folder per dance."""

from tests.support.grooves import groove, steady_beats
from tests.support.music import sine, write


def write_dances(folder):
    """Three marches, three waltzes, one more of each that is unsorted, and a file too short to compare."""
    for name in ("March", "Waltz", "unsorted"):
        (folder / name).mkdir(parents=True)
    for seed in range(4):
        for name, bpm, beats in (("March", 112, 4), ("Waltz", 168, 3)):
            path = folder / (name if seed < 3 else "unsorted") / f"{name.lower()} {seed + 1}.wav"
            write(path, groove(steady_beats(bpm + seed, 6.5), beats, seed=seed))
    write(folder / "unsorted" / "blip.wav", sine(440, 1))
    return folder
