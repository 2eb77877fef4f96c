"""Which scores the user has linked, where they are now, and the bar lines that were moved."""

import hashlib
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.resources import DEMO_FOLDER
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import ASSIGNMENT, BAR_LINE, SCORE
from mirviewer.project.project import Project, is_unseen
from mirviewer.project.records import ALIAS, Change
from mirviewer.project.values import ScoreLink
from mirviewer.score.following.model import Assignment, Correction, Following
from mirviewer.score.model import Score
from mirviewer.score.reading.files import is_score, score_bytes
from mirviewer.score.stored import follow_score, load_score

_MOST_FOLDERS, _MOST_TRIED, _MOST_BARS_MOVED = 50, 8, 2  # in the search for a lost score


def linked_scores(project: Project, *, with_demo: bool = True) -> dict[str, Path]:
    """Their last known places by id, in the order in which they have their say."""
    store = project.store_of(SCORE)
    links = {subject: link for (subject,) in store.subjects_of(SCORE) if (link := store.get(SCORE, (subject,)))}
    linked = sorted((each for each in links if links[each].is_linked), key=lambda each: (-links[each].rank, each))
    return {
        each: path for each in linked if (path := project.location(each)) and (with_demo or not is_demo(path.parent))
    }


def is_demo(folder: Path) -> bool:
    return folder.name == DEMO_FOLDER.name and folder == absolute(DEMO_FOLDER)


def read_named(project: Project, path: Path, progress: Progress = no_progress) -> Score:
    """The score at that place, with whatever the user has said of it under another name. Raises `FileError`."""
    score, store = load_score(project.library, path, progress), project.store_of(SCORE)
    for former in store.located_at(path) - {_known_as(project, score)}:
        with suppress(FileError):
            read_known(project, former, progress=progress)
    _recognise(project, score)
    return score


def read_known(project: Project, subject: str, near: Iterable[Path] = (), progress: Progress = no_progress) -> Score:
    """Where it was, else renamed or moved to its recordings or the folders `near`, else as edited in its place.

    Raises `FileError` if it is none of these.
    """
    path, store = project.location(subject) or Path(), project.store_of(SCORE)
    there: Score | FileError
    try:
        there = load_score(project.library, path, progress)
    except FileError as error:
        there = error
    if isinstance(there, Score) and (is_unseen(subject) or _known_as(project, there) == store.resolve(subject)):
        return _take_for(project, subject, there)
    if moved := _moved(project, subject, path, near, progress):
        return _take_for(project, subject, moved)
    if isinstance(there, FileError):
        raise there
    if _known_as(project, there):
        raise FileError(path, "it is now another score, and the one that was linked is not near it; open that again")
    return _take_for(project, subject, there)


def resolve_unseen(project: Project, recording: Recording, score: Score) -> None:
    """An earlier release has kept bar lines of this recording by a path that may be this score's former one."""
    for _, former in project.subjects_of(BAR_LINE, recording):
        if is_unseen(former) and score.path:
            with suppress(FileError):
                read_known(project, former, [score.path.parent])


def linking(project: Project, score: Score) -> Change:
    """It also goes before the other scores of the same music from now on."""
    change = project.change(SCORE, ScoreLink(True, time.time()), score)
    return change._replace(before=change.before or ScoreLink(False))


def unlinking(project: Project, subject: str) -> Change:
    return project.change(SCORE, ScoreLink(False), subject)


def adopt(project: Project, score: Score) -> None:
    """One that was found beside a recording, unless the user has unlinked it."""
    project.note([project.change(SCORE, ScoreLink(True), score)._replace(before=None)])


def is_unlinked(project: Project, score: Score) -> bool:
    link = project.get(SCORE, score)
    return link is not None and not link.is_linked


def bar_lines(project: Project, recording: Recording | str, score: Score) -> tuple[Correction, ...]:
    return tuple(sorted(project.group(BAR_LINE, recording, score).values(), key=lambda each: each[:3]))


def assignments(project: Project, recording: Recording | str, score: Score) -> tuple[Assignment, ...]:
    return tuple(sorted(project.group(ASSIGNMENT, recording, score).values()))


def is_corrected(project: Project, recording: Recording, score: Score) -> bool:
    """If so, the recording is followed however little it resembles the score."""
    return bool(project.group(BAR_LINE, recording, score) or project.group(ASSIGNMENT, recording, score))


def bar_line_key(line: Correction) -> str:
    return f"{line.bar}/{line.nth}" + ("" if line.offset is None else f"+{line.offset:g}")


def _known_as(project: Project, score: Score) -> str | None:
    store = project.store_of(SCORE)
    return next(filter(store.mentions, map(store.resolve, (score.id, score.fingerprint))), None)


def _recognise(project: Project, score: Score) -> None:
    if subject := _known_as(project, score):
        former = project.location(subject)
        is_copy = former and former != score.path and _is_file_of(project, subject, former)
        _take_for(project, subject, score, moves=not is_copy)


def _take_for(project: Project, subject: str, score: Score, *, moves: bool = True) -> Score:
    store = project.store_of(SCORE)
    if (former := store.resolve(subject)) != store.resolve(score.id):
        project.join(store, former, store.resolve(score.id))
    if store.resolve(score.fingerprint) != store.resolve(score.id):
        project.note([project.change(ALIAS, True, score.id, key=score.fingerprint)])
    if moves and score.path:
        project.relocate(score.id, score.path)
    return score


def _moved(project: Project, subject: str, former: Path, near: Iterable[Path], progress: Progress) -> Score | None:
    """One with the content that it had. If that was never seen, one that its moved bar lines fit."""
    catalogue = project.library.catalogue
    players = [each[0] for each in project.subjects_of(BAR_LINE) if each[-1] == subject]
    places = [path for each in players for path in catalogue.present_places_of(each)]
    folders = list(dict.fromkeys([former.parent, *near, *(path.parent for path in places)]))[:_MOST_FOLDERS]
    if not is_unseen(subject):
        files = (path for folder in _with_subfolders([*folders, former.parent.parent]) for path in _scores_in(folder))
        files = (path for path in files if path != former and _is_file_of(project, subject, path))
        return next(_readable(project, files, progress), None)
    if player := next(filter(None, map(catalogue.unchanged, places)), None):
        beside = sorted((path for each in folders for path in _scores_in(each)), key=lambda p: p.name != former.name)
        for score in _readable(project, beside[:_MOST_TRIED], progress):
            following = follow_score(project.library, score, player, (), progress)
            if all(_fits(following, line) for line in project.group(BAR_LINE, player, subject).values()):
                return score
    return None


def _fits(following: Following, line: Correction) -> bool:
    lines = following.bar_lines
    place = next((number for number, each in enumerate(lines) if each[:2] == line[:2]), None)
    around = [] if place is None else lines[max(0, place - _MOST_BARS_MOVED) : place + _MOST_BARS_MOVED + 1]
    return bool(around) and around[0].time - 1 <= line.time <= around[-1].time + 1


def _readable(project: Project, paths: Iterable[Path], progress: Progress) -> Iterator[Score]:
    for path in paths:
        with suppress(FileError):
            yield load_score(project.library, path, progress)


def _scores_in(folder: Path) -> list[Path]:
    return sorted(filter(is_score, map(Path, _entries(folder))))


def _is_file_of(project: Project, subject: str, path: Path) -> bool:
    store = project.store_of(SCORE)
    with suppress(FileError):
        return store.resolve(hashlib.sha256(score_bytes(path)).hexdigest()) == store.resolve(subject)
    return False


def _with_subfolders(folders: list[Path]) -> Iterator[Path]:
    yield from folders
    below = (Path(entry) for folder in folders for entry in _entries(folder) if entry.is_dir(follow_symlinks=False))
    yield from [folder for folder in below if folder not in folders][:_MOST_FOLDERS]


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    with suppress(OSError), os.scandir(folder) as entries:
        return [entry for entry in entries if not entry.name.startswith(".")]
    return []
