"""Reading annotation files on a worker, as far as that goes without asking the user."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from mirviewer.annotations.exchange import read_layers
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.tables.columns import Column
from mirviewer.annotations.tables.guess import ColumnGuess
from mirviewer.annotations.tables.rows import Table
from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.lanes.exchange.column_memory import header_key
from mirviewer.library.recording import Recording

_ROWS_PREVIEWED = 30


@dataclass(frozen=True)
class Request:
    paths: Sequence[Path]
    offset: float = 0.0
    always_asks: bool = False  # about the columns of a table, even if they are clear or remembered
    answers: Mapping[str, Sequence[Column]] = field(default_factory=dict)  # by `header_key`
    remembers: bool = False
    only_layer: str = ""


@dataclass(frozen=True)
class Question:
    request: Request  # for one file
    recording: Recording
    table: Table  # its first rows
    guess: ColumnGuess


@dataclass
class Outcome:
    layers: list[Layer] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    recalled: bool = False  # columns that the user chose before were used


class _UnansweredError(Exception):
    pass


def read_files(recording: Recording, request: Request, remembered: Mapping[str, Sequence[Column]], job: Job) -> Outcome:
    outcome = Outcome()

    def choose(table: Table, guess: ColumnGuess) -> Sequence[Column] | None:
        key = header_key(table)
        if len(request.answers.get(key, ())) == table.width:
            return request.answers[key]
        if len(remembered.get(key, ())) == table.width:
            if not request.always_asks:
                outcome.recalled = True
                return remembered[key]
            guess = ColumnGuess(tuple(remembered[key]))
        if table.rows and (request.always_asks or guess.doubt or guess.refusal or guess.loses_data):
            head = replace(table, rows=table.rows[:_ROWS_PREVIEWED])
            outcome.questions.append(Question(replace(request, paths=[path]), recording, head, guess))
            raise _UnansweredError
        return None

    for number, path in enumerate(request.paths):
        job.progress(number / len(request.paths))
        try:
            layers = read_layers(
                path,
                offset=request.offset,
                sample_rate=recording.sample_rate,
                duration=recording.duration,
                recording=recording.path,
                choose_columns=choose,
                only_layer=request.only_layer,
                notify=outcome.remarks.append,
            )
        except _UnansweredError:
            continue
        except MirviewerError as error:
            outcome.remarks.append(str(error))
        else:
            outcome.layers += layers
    return outcome
