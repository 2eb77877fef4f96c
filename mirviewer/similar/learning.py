"""From labelled examples to a tested classifier. Loads scikit-learn."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, zip_longest
from typing import TypeAlias

import numpy as np

from mirviewer.common.arrays import Integers
from mirviewer.common.errors import MirviewerError
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.words import counted
from mirviewer.similar.boltzmann import MOST_TRAINING_ROWS
from mirviewer.similar.classifier import Classifier
from mirviewer.similar.codes import DEFAULT_CODE
from mirviewer.similar.description import Description
from mirviewer.similar.inputs import Inputs, RhythmCode
from mirviewer.similar.labels import KINDS, speed_class
from mirviewer.similar.machines import TrainingSet, dealt, folds
from mirviewer.similar.tempo_bank import TempoBank
from mirviewer.similar.verdict import Trial, Verdict

Model: TypeAlias = Classifier | TempoBank
_Trainer: TypeAlias = Callable[[Integers, Callable[[], None]], Model]

FEWEST_PER_CLASS, FEWEST_TEMPI, MOST_CLASSES = 3, 10, 40
MOST_ROWS = 2000  # of examples and their copies: time and memory grow with the square

_FOLDS = 10
# A dance has its tempo, so it bears only the little by which bands differ.
_STRETCHES = {
    "dance": (0.97, 1.03),
    "meter": (0.91, 1.1, 0.82, 1.21),
    "speed": (0.91, 1.1, 0.82, 1.21),
    "tempo": (0.88, 1.14),
}
# What stands beside the rhythm; the examples choose. Much timbre is for those who label instruments or genres.
_WEIGHTS: dict[str, list[dict[str, float]]] = {
    "dance": [{"timbre": 0.3}, {"timbre": 2}],
    "meter": [{}],
    "speed": [{"tempo": 0.3, "speed": 0.6}],
    "tempo": [{"tempo": 0.3}],
}
_NAMES_LISTED = 5


@dataclass(frozen=True)
class Example:
    key: str
    description: Description
    label: str
    track: Hashable  # the same for excerpts of one recording
    bpm: float | None = None  # of a speed class, if the tempo is labelled too


def learn(
    kind: str,
    examples: Sequence[Example],
    progress: Progress = no_progress,
    *,
    seed: int = 0,
    code: str = DEFAULT_CODE,
    unlabelled: Sequence[tuple[Description, Hashable]] = (),
) -> tuple[Verdict, Model]:
    """The model is trained on all the examples. Raises `MirviewerError` if they are too few.

    A Boltzmann machine also learns from the `unlabelled`, each of which comes with its track.
    """
    examples, notes = _usable(kind, examples, seed)
    labels = [each.label for each in examples]
    order = [float(label) for label in labels] if kind == "tempo" else labels
    places, everything = dealt(order, [each.track for each in examples], seed), np.arange(len(examples))
    parts = list(folds(everything, places, _FOLDS))
    train = (
        _rbm_trainer(kind, examples, places, unlabelled, seed) if code == "rbm" else _trainer(kind, examples, places)
    )
    answers: dict[int, str | None] = {}
    for number, (training, testing) in enumerate(parts):
        model = train(training, partial(progress, number / (len(parts) + 1)))
        answers |= zip(testing.tolist(), model.of_examples(testing), strict=True)
    commonest = Counter(labels).most_common(1)[0][0]
    trials = tuple(
        Trial(each.key, each.label, answers[place], _untrained(kind, each.description.bpm, commonest))
        for place, each in enumerate(examples)
    )
    return Verdict(kind, trials, len(parts), notes), train(everything, partial(progress, len(parts) / (len(parts) + 1)))


def _rbm_trainer(
    kind: str, examples: list[Example], places: Integers, unlabelled: Sequence[tuple[Description, Hashable]], seed: int
) -> _Trainer:
    """Each fold gets its own machine, which sees nothing of the tracks that it is tested on."""
    everything = [*((each.description, each.track) for each in examples), *unlabelled]
    shuffled = [everything[place] for place in np.random.default_rng(seed).permutation(len(everything))]

    def train(training: Integers, tick: Callable[[], None]) -> Model:
        tested = {each.track for each in examples} - {examples[place].track for place in training}
        seen = [description for description, track in shuffled if track not in tested][:MOST_TRAINING_ROWS]
        return _trainer(kind, examples, places, RhythmCode(seen, lambda share: tick(), seed))(training, tick)

    return train


def _trainer(kind: str, examples: list[Example], places: Integers, code: RhythmCode | None = None) -> _Trainer:
    descriptions = [each.description for each in examples]
    factors = (1, *_STRETCHES[kind][: (MOST_ROWS // len(examples) - 1) // 2 * 2])
    if kind == "speed" and not all(each.bpm for each in examples):  # a copy's class would be unknown
        factors = (1, *_STRETCHES["dance"])[: len(factors)]
    sets = [TrainingSet(descriptions, factors, Inputs(descriptions, code, **weights)) for weights in _WEIGHTS[kind]]
    if kind == "tempo":
        tempi = np.outer(factors, [float(each.label) for each in examples]).ravel()
        tracked = [each.bpm for each in descriptions]
        return lambda training, tick: TempoBank(sets[0], tempi, tracked, training, places, tick)
    targets = np.array([speed_class(each.bpm * by) if each.bpm else each.label for by in factors for each in examples])
    return lambda training, tick: Classifier(sets, targets, training, places, tick)


def _untrained(kind: str, bpm: float | None, commonest: str) -> str | None:
    if kind in ("dance", "meter"):
        return commonest
    return None if bpm is None else speed_class(bpm) if kind == "speed" else str(bpm)


def _usable(kind: str, examples: Sequence[Example], seed: int) -> tuple[list[Example], tuple[str, ...]]:
    title, notes = KINDS[kind].lower(), []
    if kind == "tempo":
        count = len({each.track for each in examples})
        if count < FEWEST_TEMPI:
            raise MirviewerError(
                f"learning the tempo takes at least {FEWEST_TEMPI} different recordings with a tempo label, "
                f"and there {'is' if count == 1 else 'are'} {count or 'none'}"
            )
    else:
        counts = Counter(label for label, _ in dict.fromkeys((each.label, each.track) for each in examples))
        rare = {label: count for label, count in counts.items() if count < FEWEST_PER_CLASS}
        if len(counts) - len(rare) < 2:
            raise MirviewerError(
                f"learning the {title} takes two labels with at least {FEWEST_PER_CLASS} different recordings each; "
                + (f"so far: {_listed(counts)}" if counts else "none is labelled yet")
            )
        if len(counts) - len(rare) > MOST_CLASSES:
            raise MirviewerError(f"there are {len(counts)} {title} labels; at most {MOST_CLASSES} can be told apart")
        if rare:
            notes.append(f"Left out, for having fewer than {FEWEST_PER_CLASS} recordings: {_listed(rare)}.")
        examples = [each for each in examples if each.label not in rare]
    if len(examples) > MOST_ROWS:
        notes.append(f"Trained on {MOST_ROWS:,} of the {counted(len(examples), 'labelled recording')}.")
        examples = _sample(kind, examples, seed)
    return list(examples), tuple(notes)


def _sample(kind: str, examples: Sequence[Example], seed: int) -> list[Example]:
    """From each class in turn, so that the rare ones stay whole."""
    by_class = defaultdict(list)
    for place in np.random.default_rng(seed).permutation(len(examples)):
        by_class["" if kind == "tempo" else examples[place].label].append(examples[place])
    return [each for each in chain.from_iterable(zip_longest(*by_class.values())) if each][:MOST_ROWS]


def _listed(counts: dict[str, int]) -> str:
    names = [f"{label} ({count})" for label, count in Counter(counts).most_common(_NAMES_LISTED)]
    return ", ".join(names) + (f" and {len(counts) - len(names)} more" if len(counts) > len(names) else "")
