"""A folder with a score, two performances of it and other music."""

import soundfile

from tests.support.music import write
from tests.support.scores import as_abc, played, random_score

PIECE = random_score(5, 16)


def study_folder(folder):
    """Gives the times of the bar lines in a.flac."""
    folder.mkdir(parents=True)
    (folder / "piece.abc").write_text(as_abc(PIECE))
    samples, times = played(PIECE, bpm=130)
    write(folder / "a.flac", samples)
    write(folder / "b.flac", played(PIECE, bpm=105)[0])
    write(folder / "other.flac", played(random_score(6, 16), bpm=130)[0])  # as long as a.flac
    return times


def retag(path, new_name=None):
    samples, rate = soundfile.read(path, dtype="int16")
    path.unlink()
    return write(path.with_name(new_name or path.name), samples, rate, title=f"Tagged {path.stem}")
