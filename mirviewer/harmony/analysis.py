"""From a recording's pitch energies to its chords and keys."""

from dataclasses import replace

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.harmony.keys import key_fits, key_spans, overall_keys
from mirviewer.harmony.network import ChordEvidence, weigh
from mirviewer.harmony.results import Harmony, stretch_at
from mirviewer.harmony.segments import chord_spans


def find_harmony(energies: Floats, duration: float, progress: Progress = no_progress) -> Harmony:
    """`energies` are those of the feature "pitch"."""
    return interpret(weigh(energies, part_of(progress, 0, 0.5)), duration, part_of(progress, 0.5, 1))


def interpret(evidence: ChordEvidence, duration: float, progress: Progress = no_progress) -> Harmony:
    chords = chord_spans(evidence, duration, progress)
    fits = key_fits(evidence, chords)
    keys = key_spans(fits, chords)
    spelt = tuple(replace(each, key=stretch_at(keys, each.start).key) for each in chords)
    ranked = overall_keys(fits, keys)
    if not ranked:
        return Harmony(spelt, tuple(keys), None, 0.0, None, fits, evidence.notes)
    (key, confidence), visited = ranked[0], {each.key for each in keys}
    if key not in visited:  # a compromise between passages in other keys is at best as likely as not
        confidence /= 2
    other = next((each for each, _ in ranked[1:] if each in visited), ranked[1][0])
    return Harmony(spelt, tuple(keys), key, confidence, other, fits, evidence.notes)
