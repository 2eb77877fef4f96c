"""How a return differs from its motif, in a musician's words."""

from statistics import mode

import numpy as np

from mirviewer.common.arrays import Integers
from mirviewer.common.words import ordinal
from mirviewer.score.motifs.costs import degrees
from mirviewer.score.motifs.kernels import SAME_RHYTHM
from mirviewer.score.motifs.motif import Contour
from mirviewer.score.motifs.texture import Rows, Texture

_FORMS = {"plain": "", "inverted": "inverted", "retrograde": "backwards", "rhythm": "rhythm alone"}
_INTERVALS = ("", "a semitone", "a tone", *["a third"] * 2, "a fourth", "a tritone", "a fifth")
_INTERVALS += (*["a sixth"] * 2, *["a seventh"] * 2)
_OCTAVES = ("", "an octave", "two octaves", "three octaves", "four octaves")
_VALUES = {1: "", 2: "in doubled values", 1 / 2: "in halved values", 4: "four times as long", 3: "three times as long"}
_VALUES |= {
    1 / 4: "a quarter as long",
    1 / 3: "a third as long",
    3 / 2: "half as long again",
    2 / 3: "two thirds as long",
}

# Krumhansl and Kessler (1982), major and minor.
_PROFILES = np.array(
    [
        [6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88],
        [6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17],
    ]
)
_KEYS = np.array([np.roll(each - each.mean(), tonic) / each.std() for each in _PROFILES for tonic in range(12)])
_LEAST_CORRELATION = 0.7
_LEAST_LIKE = 0.75  # of the notes, for the rest to be called adapted
_THIRDS_AND_SIXTHS = ((4, 9), (3, 8))
_MODAL_DEGREES = ((4, 9, 11), (3, 8, 10))
_SCALES = np.array(  # major, and harmonic and melodic minor
    [
        np.isin((np.arange(12) - tonic) % 12, scale)
        for scale in ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), (0, 2, 3, 5, 7, 9, 11))
        for tonic in range(12)
    ]
)


def compare(contour: Contour, played: Integers, rows: Rows, values: float, texture: Texture) -> tuple[int, str]:
    """The shift and the words, where `rows` of the `texture` play those of the contour's notes that are `played`."""
    wanted, found = contour.pitches[played], rows["pitch"].astype(np.int64)
    shift, of_pitch = int(found[0] - wanted[0]), list[str]()
    if contour.form != "rhythm":
        shift, of_pitch = _of_pitch(wanted, found, played, len(contour.pitches), rows, texture)
    ratios = np.diff(rows["start"]) / np.diff(np.r_[0, np.cumsum(contour.gaps)][played]) / values
    is_filled = (rows["onset"][1:] > rows["release"][:-1]) & (np.diff(rows["staff"]) == 0)
    words = [
        _FORMS[contour.form],
        *of_pitch,
        _VALUES[values],
        "rhythm varied" * bool(np.abs(np.log(ratios)).max() > np.log(SAME_RHYTHM)),
        "other notes in between" * bool(is_filled.any()),
        *_of_missing(played, len(contour.pitches)),
    ]
    return shift, ", ".join(filter(None, words)) or "the same notes"


def describe_interval(semitones: int, *, is_exact: bool = True) -> str:
    """Such as "an octave and a third lower"; empty for none."""
    octaves, rest = divmod(abs(semitones), 12)
    names = [_OCTAVES[octaves] if octaves < len(_OCTAVES) else f"{octaves} octaves"]
    names.append("a step" if rest in (1, 2) and not is_exact else _INTERVALS[rest])
    return f"{' and '.join(filter(None, names))} {'higher' if semitones > 0 else 'lower'}" if semitones else ""


def _of_pitch(
    wanted: Integers, found: Integers, played: Integers, count: int, rows: Rows, texture: Texture
) -> tuple[int, list[str]]:
    shifts = found - wanted
    shift: int = mode(shifts.tolist())
    if (shifts == shift).all():
        return shift, [describe_interval(shift)]
    # A semitone's difference may be no change at all, but the same step of another scale.
    sizes = np.abs(degrees(found[:, None] - found) - degrees(wanted[:, None] - wanted)) <= 0.5
    is_kept = shifts == shift
    is_bent = (np.abs(shifts - shift) == 1) & (sizes[:, is_kept].mean(axis=1) > 0.5)
    colour = ""
    is_like = is_kept | is_bent
    if is_bent.any() and is_like.mean() >= _LEAST_LIKE:
        if mode_change := _mode_change(found[is_like], shifts[is_like], rows, texture):
            shift, colour = mode_change
        elif shift % 12 and _SCALES[:, found[is_like] % 12].all(axis=1).any():
            colour = "adapted to the key"
    changed = np.flatnonzero(~(is_kept | (is_bent & bool(colour))))
    steps, steps_wanted = np.diff(found), np.diff(wanted)
    other_steps = np.flatnonzero(
        np.abs(degrees(steps) - degrees(steps_wanted)) > 0.5 if colour else steps != steps_wanted
    )
    if 2 * min(len(changed), len(other_steps)) > len(found):
        return shift, [f"beginning {describe_interval(int(shifts[0]))}" * bool(shifts[0]), "most intervals changed"]
    change = _naming(played[changed], count, "note", "changed")
    if 0 < len(other_steps) < len(changed):
        step, size = steps[other_steps[0]], steps_wanted[other_steps[0]]
        how = "changed" if len(other_steps) > 1 or step * size <= 0 else "wider" if step / size > 1 else "narrower"
        change = _naming(played[other_steps], count - 1, "interval", how)
    return shift, [describe_interval(shift, is_exact=colour != "adapted to the key"), colour, change]


def _mode_change(found: Integers, shifts: Integers, rows: Rows, texture: Texture) -> tuple[int, str] | None:
    """If the notes differ as major and minor do, in the key that all parts suggest at that place."""
    notes = texture.notes
    start, end = rows["start"][0], rows["end"][-1]
    near = notes[np.flatnonzero((notes["start"] < end) & (notes["end"] > start))]
    lengths = near["end"].clip(max=end) - near["start"].clip(min=start)
    classes = np.bincount(near["pitch"] % 12, lengths, 12)
    correlations = _KEYS @ classes / (12 * classes.std() + 1e-9)
    if correlations.max() < _LEAST_CORRELATION:
        return None
    is_minor, tonic = divmod(int(correlations.argmax()), 12)
    shift = int(shifts.max() if is_minor else shifts.min())
    own, is_altered = (found - tonic) % 12, shifts != shift
    is_telling = np.isin(own, _THIRDS_AND_SIXTHS[is_minor])
    fits = np.ptp(shifts) == 1 and np.isin(own[is_altered], _MODAL_DEGREES[is_minor]).all()
    fits &= is_altered.mean() <= 0.5  # or the rest is what has moved
    if fits and is_altered[own == _THIRDS_AND_SIXTHS[is_minor][0]].all() and is_altered[is_telling].any():
        return shift, "in minor" if is_minor else "in major"
    return None


def _of_missing(played: Integers, count: int) -> list[str]:
    last = int(played[-1])
    if last < count - 2:
        inner = np.setdiff1d(np.arange(last), played)
        return [_naming(inner, count, "note", "left out"), f"breaks off after {len(played)} notes"]
    return [_naming(np.setdiff1d(np.arange(count), played), count, "note", "left out")]


def _naming(which: Integers, count: int, noun: str, how: str) -> str:
    """Such as "last note changed" or "3 notes changed"."""
    if len(which) == 1:
        return f"{'last' if which[0] == count - 1 else ordinal(int(which[0]) + 1)} {noun} {how}"
    if not len(which):
        return ""
    edge = "first " if which[-1] == len(which) - 1 else "last " if which[0] == count - len(which) else ""
    return f"{edge}{len(which)} {noun}s {how}"
