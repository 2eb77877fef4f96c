"""Learning one kind of label from a collection, and suggesting it for the recordings that lack it."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mirviewer.common.arrays import Doubles
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.library.recording import Recording
from mirviewer.similar.codes import DEFAULT_CODE
from mirviewer.similar.description import Description
from mirviewer.similar.labels import Labels, speed_class
from mirviewer.similar.tempo_choice import level_strengths, levels, tempo_in_class
from mirviewer.similar.verdict import Verdict

if TYPE_CHECKING:
    from mirviewer.similar.learning import Model

_AT_ONCE = 500
_TIME = r"(?:0|[1-9]\d*)(?:[._:m]\d+)?s?"
_EXCERPT = re.compile(rf"[ _(\[]+(?:{_TIME}[-–]{_TIME}|(?:excerpt|clip|part|segment)[ _]?\d+)[)\]]?$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Learned:
    verdict: Verdict  # its trials' keys are the recordings' ids
    suggestions: dict[str, str]  # by id
    model: "Model"
    code: str = DEFAULT_CODE

    def plausibility(self, description: Description, tempi: Doubles) -> Doubles | None:
        """Of each tempo for this recording, 0..1, if it is the tempo that was learned."""
        with import_lock:
            from mirviewer.similar.tempo_bank import TempoBank

        return self.model.plausibility_of(description, tempi) if isinstance(self.model, TempoBank) else None


def track_of(recording: Recording) -> Hashable:
    """Shared by files with one title and artist, and by names that differ only in a span of time or a part's number."""
    if recording.tags.title and recording.tags.artist:
        return recording.tags.title.casefold(), recording.tags.artist.casefold()
    return recording.path.parent, _EXCERPT.sub("", recording.path.stem).casefold()


def learn_labels(
    kind: str,
    recordings: Sequence[Recording],
    descriptions: Mapping[str, Description],
    labels: Labels,
    progress: Progress = no_progress,
    *,
    seed: int = 0,
    code: str = DEFAULT_CODE,
) -> Learned:
    """`descriptions` are by id. Raises `MirviewerError` if there are too few examples."""
    with import_lock:
        from mirviewer.similar.learning import Example, learn

    described = {each.id: each for each in recordings if each.id in descriptions}
    given, tempi = labels[kind], {key: float(value) for key, value in labels["tempo"].items()}
    if kind == "speed":  # a tempo implies its class
        given = {key: speed_class(bpm) for key, bpm in tempi.items()} | given
    examples = []
    for key in sorted(described.keys() & given.keys()):
        bpm = tempi[key] if kind == "speed" and key in tempi and speed_class(tempi[key]) == given[key] else None
        examples.append(Example(key, descriptions[key], given[key], track_of(described[key]), bpm))
    others = [key for key in described if key not in given and descriptions[key].rhythm.any()]
    unlabelled = [(descriptions[key], track_of(described[key])) for key in sorted(others)]
    verdict, model = learn(kind, examples, part_of(progress, 0, 0.9), seed=seed, code=code, unlabelled=unlabelled)

    suggestions = {key: given[key] for key in described if key in given and key not in labels[kind]}
    for first in range(0, len(others), _AT_ONCE):
        progress(0.9 + 0.1 * first / len(others))
        keys = others[first : first + _AT_ONCE]
        answers = model.of_others([descriptions[key] for key in keys])
        suggestions |= {key: answer for key, answer in zip(keys, answers, strict=True) if answer}
    if kind == "tempo":
        for key in suggestions.keys() & labels["speed"].keys():
            speed = labels["speed"][key]
            if speed_class(float(suggestions[key])) != speed and (bpm := tempo_at(descriptions[key], speed)):
                suggestions[key] = f"{round(bpm, 1):g}"
    return Learned(verdict, suggestions, model, code)


def tempo_at(description: Description, speed: str) -> float | None:
    """The tempo, counted at the level that lies in this speed class."""
    return tempo_in_class(*levels(description.bpm, level_strengths()), speed) if description.bpm else None
