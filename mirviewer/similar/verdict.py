"""How well labels were learned. Light to import."""

from collections import Counter
from dataclasses import dataclass

from mirviewer.common.words import counted
from mirviewer.similar.labels import label_order, speed_class
from mirviewer.similar.tempo_choice import is_near

_RIGHT, _OTHER = "right", "other"
_RATIOS = {"a third": 1 / 3, "half": 1 / 2, _RIGHT: 1, "double": 2, "triple": 3}


@dataclass(frozen=True)
class Trial:
    """An example, judged by a classifier that was trained without its track."""

    key: str
    label: str
    answer: str | None
    untrained: str | None  # the answer that needs no training


@dataclass(frozen=True)
class Verdict:
    kind: str
    trials: tuple[Trial, ...]
    folds: int
    notes: tuple[str, ...]  # on the examples that were left out

    @property
    def accuracy(self) -> float:
        return sum(self._agree(each.answer, each.label) for each in self.trials) / len(self.trials)

    @property
    def untrained_accuracy(self) -> float:
        return sum(self._agree(each.untrained, each.label) for each in self.trials) / len(self.trials)

    @property
    def rows(self) -> list[str]:
        """Of the confusion matrix: the labels given, or for tempi their speed classes."""
        kind = "speed" if self.kind == "tempo" else self.kind
        return sorted({self.cell_of(each)[0] for each in self.trials}, key=lambda name: label_order(kind, name))

    @property
    def columns(self) -> list[str]:
        """The answers, or for tempi how they relate to the label."""
        if self.kind == "tempo":
            return [*_RATIOS, _OTHER]
        names = {name for each in self.trials for name in self.cell_of(each)}
        return sorted(names, key=lambda name: label_order(self.kind, name))

    @property
    def confusion(self) -> list[list[int]]:
        counts, columns = Counter(map(self.cell_of, self.trials)), self.columns
        return [[counts[row, column] for column in columns] for row in self.rows]

    @property
    def summary(self) -> str:
        right = "right within 4 %" if self.kind == "tempo" else "right"
        way = "The beat tracker alone" if self.kind in ("tempo", "speed") else "Always guessing the commonest label"
        doubt = "" if self.accuracy > self.untrained_accuracy else ", so training has gained nothing"
        return (
            f"{100 * self.accuracy:.0f} % {right}, in a {self.folds}-fold cross-validation of "
            f"{counted(len(self.trials), 'recording')}. {way} gets {100 * self.untrained_accuracy:.0f} %{doubt}."
        )

    def cell_of(self, trial: Trial) -> tuple[str, str]:
        if self.kind != "tempo":
            return trial.label, trial.answer or ""
        truth, answer = float(trial.label), float(trial.answer or 0)
        return speed_class(truth), next((name for name in _RATIOS if is_near(answer, _RATIOS[name] * truth)), _OTHER)

    def is_right(self, row: str, column: str) -> bool:
        return column == (_RIGHT if self.kind == "tempo" else row)

    def _agree(self, answer: str | None, label: str) -> bool:
        return is_near(float(answer or 0), float(label)) if self.kind == "tempo" else answer == label
