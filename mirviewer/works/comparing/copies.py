"""Two files of one recording: another encoding, an excerpt, or a transfer at a slightly different speed."""

from dataclasses import replace
from functools import cache

import numpy as np

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.errors import printable
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.envelope import ENVELOPE_RATE
from mirviewer.library.library import Library
from mirviewer.score.following.model import LEAST_TRUST
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.sound import levels_of, reach_of
from mirviewer.works.finding.decisions import place_of

_LEAST_SHARED = 0.7  # of a copy's steps, for it to add nothing
_SPAN_STEPS = 8
# Of the time that these steps take in one, against the other: the usual difference, and the scatter around that.
_MOST_SPEED, _MOST_SCATTER = 0.07, 0.015
_PROBES, _PROBE_SECONDS, _REACH_SECONDS = 7, 4, 0.25
_TREND_FRAMES = 9
_LEAST_LIKENESS = 0.7


def without_copies(
    library: Library, comparison: Comparison, progress: Progress = no_progress, *, keeps_first: bool
) -> Comparison:
    """Of each recording the most complete file stays, or of equal ones that with the user's corrections."""
    members, sizes = comparison.members, np.isfinite(comparison.starts).sum(axis=1)
    times = np.where(comparison.start_trust >= LEAST_TRUST, comparison.starts, np.nan)

    @cache
    def flutter(row: int) -> Doubles:
        return _flutter(levels_of(library, members[row], no_progress))

    def is_copy(row: int, of: int) -> bool:
        for steps in _counterparts(comparison, of):
            is_shared = np.isfinite(comparison.starts[row] + comparison.starts[of, steps])
            ours, theirs = times[row] - reach_of(members[row])[0], times[of, steps] - reach_of(members[of])[0]
            known = np.isfinite(ours + theirs)
            ours, theirs = ours[known], theirs[known]
            is_likely = is_shared.sum() >= _LEAST_SHARED * sizes[row] and _runs_alike(ours, theirs)
            if is_likely and _likeness(flutter(row), flutter(of), ours, theirs) >= _LEAST_LIKENESS:
                return True
        return False

    def rank(row: int) -> tuple[bool, int, bool]:
        return row > 0 or not keeps_first, -sizes[row], not comparison.corrected.get(members[row])

    kept, copies = list[int](), {}
    for row in sorted(range(len(members)), key=rank):
        progress(1)
        if (original := next((each for each in kept if is_copy(row, each)), None)) is None:
            kept.append(row)
        else:
            copies[members[row]] = members[original]
    kept.sort()
    # Files with the very same sound were left out before they were aligned.
    twins = {each: other for each, _ in comparison.left_out for other in members if place_of(each) == place_of(other)}
    originals = {each: copies.get(other, other) for each, other in twins.items()} | copies
    causes = {
        each: f"it is the same recording as {printable(other.recording.path)}" for each, other in originals.items()
    }
    arrays = {name: getattr(comparison, name)[kept] for name in ("starts", "ends", "start_trust", "end_trust", "power")}
    return replace(
        comparison,
        members=tuple(members[row] for row in kept),
        accounts=tuple(comparison.accounts[row] for row in kept),
        left_out=tuple((dict(comparison.left_out) | causes).items()),
        originals=originals,
        **arrays,
    )


def _likeness(ours: Doubles, theirs: Doubles, our_times: Doubles, their_times: Doubles) -> float:
    """The median correlation of a few probes of two flutters. The times say which moments belong together."""
    speed = _speed(our_times, their_times)
    length, reach = round(_PROBE_SECONDS * ENVELOPE_RATE), round(_REACH_SECONDS * ENVELOPE_RATE)
    length = min(length, int(np.ptp(our_times) * ENVELOPE_RATE))
    found = []
    for start in np.linspace(our_times[0], our_times[-1] - length / ENVELOPE_RATE, _PROBES):
        nearest = np.argsort(np.abs(our_times - start - _PROBE_SECONDS / 2))[:_SPAN_STEPS]
        offset = np.median(their_times[nearest] - speed * our_times[nearest]) * ENVELOPE_RATE
        frames = round(start * ENVELOPE_RATE) + np.arange(-reach, length + reach)
        probe, best = ours.take(frames[reach:-reach], mode="clip"), 0.0
        for fraction in (0, 0.5):  # the frames of one may lie between the other's
            other = np.interp(offset + fraction + speed * frames, np.arange(len(theirs)), theirs)
            energy = np.correlate(other**2, np.ones(length)) * (probe @ probe)
            best = max(best, (np.correlate(other, probe) / np.sqrt(energy + 1e-12)).max())
        found.append(best)
    return float(np.median(found))


def _counterparts(comparison: Comparison, of: int) -> list[Integers]:
    """The same steps, and those of the other's last pass: an excerpt of a repeat stands in the first."""
    steps, places = np.arange(len(comparison.axis)), comparison.axis.places
    played = np.flatnonzero(np.isfinite(comparison.starts[of]))
    last = np.full(len(steps), -1)
    np.maximum.at(last, places[played], played)
    later = np.where(last[places] >= 0, last[places], steps)
    return [steps] if np.array_equal(later, steps) else [steps, later]


def _runs_alike(ours: Doubles, theirs: Doubles) -> bool:
    """A quick test by the beats, which steady players also pass."""
    if len(ours) < 3:
        return False
    span = min(_SPAN_STEPS, len(ours) // 2)
    ratios = (theirs[span:] - theirs[:-span]) / np.maximum(ours[span:] - ours[:-span], 1e-3)
    usual = np.median(ratios)
    return bool(abs(usual - 1) <= _MOST_SPEED and np.median(np.abs(ratios - usual)) <= _MOST_SCATTER)


def _speed(ours: Doubles, theirs: Doubles) -> float:
    half = len(ours) // 2
    return float(np.median((theirs[half:] - theirs[:-half]) / np.maximum(ours[half:] - ours[:-half], 1e-3)))


def _flutter(levels: Floats) -> Doubles:
    """How the level wavers from one hundredth of a second to the next, which no second performance repeats.

    Attacks count for no more than the rest, as two that play to a click share those.
    """
    logs = np.log(np.convolve(np.square(levels, dtype=float), (1, 2, 1), "same") + 1e-10)
    detail = logs - np.convolve(
        np.pad(logs, _TREND_FRAMES // 2, "edge"), np.ones(_TREND_FRAMES) / _TREND_FRAMES, "valid"
    )
    return np.asarray(np.tanh(detail / (np.median(np.abs(detail)) + 1e-6)))
