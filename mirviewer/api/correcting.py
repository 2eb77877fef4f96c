"""Setting what the user would set in the window. It is stored in the collection, or in a `workspace`."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal, get_args

from mirviewer.annotations.form import form_layer
from mirviewer.annotations.layers import Layer, Role, Shape
from mirviewer.api.common import PathLike, check_counting, checked_tuning, open_study
from mirviewer.audio.info import TAG_NAMES
from mirviewer.common.errors import FileError
from mirviewer.form.model import MOST_LEVELS, Part
from mirviewer.harmony.spelling import harte_of, key_of
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.melody.curve import EditKind
from mirviewer.project import assignments, bar_lines, forms, harmony, motifs, onsets, pitch_edits, scores
from mirviewer.project.answers.form import SaidForm, choose_form
from mirviewer.project.kinds import NAME, RHYTHM, TUNING
from mirviewer.project.records import Change
from mirviewer.project.study import Study
from mirviewer.project.values import in_order
from mirviewer.project.workspace.model import Workspace
from mirviewer.project.workspace.writing import write_workspace
from mirviewer.rhythm.methods import Corrections
from mirviewer.score.bars import measures_of
from mirviewer.score.following.model import BarLine, Following
from mirviewer.score.motifs.motif import Motif, motif_in
from mirviewer.score.motifs.returns import Return
from mirviewer.score.searching.query import NoteQuery


def set_bar_line(
    score: PathLike,
    file: PathLike,
    bar: str | int,
    time: float | None,
    *,
    pass_number: int = 1,
    workspace: PathLike | None = None,
) -> None:
    """That printed `bar` begins at `time`, and its neighbours are aligned anew. None gives it back to the program.

    The score is linked, too.
    """
    with _correcting(file, workspace) as (study, recording, changes):
        following = study.following(study.score(absolute(score)), recording)
        line = next((each for each in following.bar_lines if each[:2] == (str(bar), pass_number)), None)
        if line is None:
            again = f" in pass {pass_number}" * (pass_number != 1)
            raise FileError(recording.path, f"bar {bar} of that score was not found in it{again}")
        changes += _moving(study, recording, following, line, time, f"bar {bar} must begin")


def set_hold(
    score: PathLike,
    file: PathLike,
    bar: str | int,
    start: float | None,
    end: float | None,
    *,
    pass_number: int = 1,
    workspace: PathLike | None = None,
) -> None:
    """The first fermata or pause that ends in that `bar` lasts from `start` to `end`. None gives an end back."""
    with _correcting(file, workspace) as (study, recording, changes):
        following = study.following(study.score(absolute(score)), recording)
        found = zip(following.holds, following.hold_ends, strict=True)
        ends = next((own for hold, own in found if (hold.bar, hold.pass_number) == (str(bar), pass_number)), None)
        if ends is None:
            raise FileError(recording.path, f"no fermata or pause was found in bar {bar}")
        if start is not None and end is not None and start >= end:
            raise ValueError("it must end later than it starts")
        for line, time, verb in zip(ends, (start, end), ("start", "end"), strict=True):
            changes += _moving(study, recording, following, line, time, f"it must {verb}")


def set_onset(
    score: PathLike,
    file: PathLike,
    bar: str | int,
    beat: float,
    pitch: int,
    time: float | None,
    *,
    pass_number: int = 1,
    staff: int | None = None,
    workspace: PathLike | None = None,
) -> None:
    """The note with that `bar`, `beat` and `pitch` in `note_table` begins at `time`. None gives it back."""
    with _correcting(file, workspace) as (study, recording, changes):
        notes = study.notes(study.score(absolute(score)), recording)
        meant = [
            note
            for note in range(len(notes))
            if (notes.measures[note].bar, notes.passes[note], notes.measured.pitches[note])
            == (str(bar), pass_number, pitch)
            and abs(notes.beats[note] - beat) < 0.01
            and staff in (None, notes.played.staves[note] + 1)
        ]
        if not meant:
            raise FileError(recording.path, f"pitch {pitch} on beat {beat:g} of bar {bar} was not found in it")
        for note in meant:
            earliest, latest = onsets.reach_of(notes, note)
            if time is not None and not earliest <= time <= latest:
                raise ValueError(f"it must begin between {earliest:.3f} and {latest:.3f} s; move the bar line first")
            changes += onsets.setting(study.project, notes, note, None if time is None else float(time))


def set_pitch(
    file: PathLike,
    start: float,
    end: float,
    edit: EditKind | None,
    *,
    band: tuple[float, float] | None = None,
    staff: int | None = None,
    workspace: PathLike | None = None,
) -> None:
    """That stretch of the curve is "erased", moved an "octave up" or "octave down", or "sought" in a `band` of Hz.

    None gives it back to the program. With a `staff`, it is the curve that follows that staff of a score.
    """
    if edit not in (None, *get_args(EditKind)) or (edit == "sought") != (band is not None):
        raise ValueError(f"the edits are {', '.join(get_args(EditKind))}; the last, and only that, takes a band")
    if (band and not 1 <= band[0] < band[1] <= 100_000) or (staff is not None and not 1 <= staff <= 1000):
        raise ValueError("a band is two rising frequencies in Hz, and staves count from 1")
    with _correcting(file, workspace) as (study, recording, changes):
        span, hz = _stretch(recording, start, end), band and (float(band[0]), float(band[1]))
        changes += pitch_edits.editing(study.project, recording, staff and staff - 1, edit, span, hz)


def assign_bars(
    score: PathLike, file: PathLike, bars: str | None, start: float, end: float, *, workspace: PathLike | None = None
) -> None:
    """That stretch of sound plays these printed `bars`, such as "1-21". None gives the stretch back to the program.

    A score that is assigned whole is sought nowhere else in the recording. The score is linked, too.
    """
    with _correcting(file, workspace) as (study, recording, changes):
        written = study.score(absolute(score))
        measures = None if bars is None else measures_of(written.measures, str(bars))
        changes += assignments.assigning(study.project, recording, written, measures, (float(start), float(end)))


def set_return(
    motif: Return,
    score: PathLike,
    start_quarters: float,
    end_quarters: float,
    is_return: bool | None,
    *,
    staff: int = 1,
    workspace: PathLike | None = None,
) -> None:
    """Whether the top line of that staff there is a return of `motif`, such as the first found. None says nothing."""
    with _open(workspace) as study:
        written = study.score(absolute(score))
        found = motif_in(NoteQuery(written, float(start_quarters), float(end_quarters), frozenset({staff - 1})))
        study.correct(motifs.judging(study.project, Motif(written, motif.notes), written, found.tones, is_return))


def link_score(score: PathLike, *, workspace: PathLike | None = None) -> None:
    """From now on it gives the bars of the recordings that play it."""
    with _open(workspace) as study:
        study.correct([scores.linking(study.project, study.score(absolute(score)))])


def set_chord(
    file: PathLike, start: float, end: float, chord: str | None, *, workspace: PathLike | None = None
) -> None:
    """A symbol such as "Bbm7", or in Harte's syntax. None gives the stretch back to the program."""
    if chord is not None and not harte_of(chord):
        raise ValueError(f"'{chord}' is not a chord such as C, F#m7, Bb:min7/b3 or N")
    _set_harmony(file, "chords", start, end, chord, workspace)


def set_key(file: PathLike, start: float, end: float, key: str | None, *, workspace: PathLike | None = None) -> None:
    """Such as "F# minor". The numerals follow. None gives the stretch back to the program."""
    if key is not None and not key_of(key):
        raise ValueError(f"'{key}' is not a key such as C major or F# minor")
    _set_harmony(file, "keys", start, end, key, workspace)


def set_form(file: PathLike, parts: Iterable[Part] | None, *, workspace: PathLike | None = None) -> None:
    """For all performances of its work. None gives the form back to the program."""
    with _correcting(file, workspace) as (study, recording, changes):
        form, said = study.form(recording)
        if parts is None:
            changes += forms.forgetting(study.layers, said)
            return
        own = [replace(each, is_corrected=True) for each in parts]
        if not own or not all(1 <= each.level <= MOST_LEVELS and 0 <= each.start < each.end for each in own):
            raise ValueError(f"a form needs parts that end after their start, on levels from 1 to {MOST_LEVELS}")
        form = choose_form([SaidForm(0, form_layer((tuple(own),)), recording)], form, recording)
        changes += forms.keeping(study.layers, recording, said, form)


def set_rhythm(
    file: PathLike,
    *,
    bpm: float | None = None,
    beats_per_bar: int | None = None,
    downbeat: float | None = None,
    workspace: PathLike | None = None,
) -> None:
    """In place of all earlier corrections of its tempo and meter. `downbeat` is the time of a beat that is "one"."""
    check_counting(bpm, beats_per_bar)
    with _correcting(file, workspace) as (study, recording, changes):
        if downbeat is not None and not 0 <= downbeat <= recording.duration:
            raise ValueError("the downbeat must lie within the recording")
        changes.append(study.project.change(RHYTHM, Corrections(bpm, beats_per_bar, downbeat=downbeat), recording))


def set_tuning(file: PathLike, hz: float | None, *, workspace: PathLike | None = None) -> None:
    """The pitch of A. None returns to the estimate."""
    with _correcting(file, workspace) as (study, recording, changes):
        changes.append(study.project.change(TUNING, checked_tuning(hz), recording))


def set_names(file: PathLike, **names: str | None) -> None:
    """By the fields of `Recording.tags`. None returns to the file's tag. Names hold in every workspace."""
    if unknown := names.keys() - set(TAG_NAMES):
        raise ValueError(f"'{min(unknown)}' is not one of {', '.join(TAG_NAMES)}")
    with _correcting(file, None) as (study, recording, changes):
        for field, name in names.items():
            own = None if name is None else " ".join(str(name).split())
            changes.append(study.project.change(NAME, own, recording, key=field))


def set_layer(file: PathLike, layer: Layer, *, workspace: PathLike | None = None) -> None:
    """It replaces the recording's layer of that name, if there is one. Without items it deletes that."""
    if layer.shape not in get_args(Shape) or layer.role not in get_args(Role):
        raise ValueError(f"the shapes are {', '.join(get_args(Shape))}, and the roles {', '.join(get_args(Role)[1:])}")
    if not all(math.isfinite(item.end - item.start) and item.start <= item.end for item in layer.items):
        raise ValueError("an item needs finite times, and cannot end before its start")
    layer = replace(layer, name=" ".join(layer.name.split()), items=in_order(layer.items))
    with _correcting(file, workspace) as (study, recording, changes):
        own = next((each for each in study.layers.of(recording) if each.layer.name == layer.name), None)
        if own:
            changes += (
                study.layers.rewriting(recording, own, layer) if layer.items else study.layers.deleting(recording, own)
            )
        elif layer.items:
            changes += study.layers.adding(recording, [layer])


def _moving(
    study: Study, recording: Recording, following: Following, line: BarLine, time: float | None, demand: str
) -> list[Change]:
    project, score = study.project, following.score
    if time is None:
        return bar_lines.setting(project, recording, following, line, None)
    before, after = bar_lines.neighbours(following, line)
    earliest, latest = before.time if before else -1e-9, after.time if after else recording.duration
    if not earliest < time < latest:
        raise ValueError(f"{demand} between {max(earliest, 0):.3f} and {latest:.3f} s; move its neighbour first")
    changes = bar_lines.moving(project, study.layers, recording, following, line, round(float(time), 3))
    return changes if score.id in scores.linked_scores(project) else [*changes, scores.linking(project, score)]


def _set_harmony(
    file: PathLike,
    role: Literal["chords", "keys"],
    start: float,
    end: float,
    label: str | None,
    workspace: PathLike | None,
) -> None:
    with _correcting(file, workspace) as (study, recording, changes):
        changes += harmony.correcting(study.layers, recording, role, *_stretch(recording, start, end), label)


def _stretch(recording: Recording, start: float, end: float) -> tuple[float, float]:
    if not 0 <= start < min(end, recording.duration):
        raise ValueError("the stretch must start within the recording, and end later")
    return float(start), min(float(end), recording.duration)


def _open(workspace: PathLike | None) -> Study:
    """A workspace that is not there yet is made."""
    if workspace is not None and not absolute(workspace).exists():
        write_workspace(absolute(workspace), Workspace())
    return open_study(workspace=workspace)


@contextmanager
def _correcting(file: PathLike, workspace: PathLike | None) -> Iterator[tuple[Study, Recording, list[Change]]]:
    with _open(workspace) as study:
        recording, changes = study.recording(absolute(file)), list[Change]()
        yield study, recording, changes
        study.correct(changes, [recording])
