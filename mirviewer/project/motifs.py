"""The returns of a motif with the user's word on them, and where recordings play them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.errors import FileError
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress
from mirviewer.project.kinds import RETURN
from mirviewer.project.project import Project
from mirviewer.project.records import Change
from mirviewer.project.scores import read_known
from mirviewer.project.values import JudgedReturn
from mirviewer.score.following.model import LEAST_TRUST, Following
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.motifs.motif import Form, Motif, Tone
from mirviewer.score.motifs.returns import Found, Heard, Return
from mirviewer.score.motifs.texture import Texture, texture_of

_SAME_SHARE = 0.5  # of their notes, which two returns have in common


def find_returns(
    project: Project,
    motif: Motif,
    textures: Sequence[Texture],
    forms: Iterable[Form] = ("plain",),
    top: int = 100,
    progress: Progress = no_progress,
) -> Found:
    """The motif's own place, those that the user has added or confirmed, and the rest. Rejected ones are extra."""
    with import_lock:
        from mirviewer.score.motifs.search import measure, search

    _recognise_edited(project, textures)
    judged = [
        replace(measure(motif, texture, _in_place(each, texture)), is_corrected=True, is_rejected=each.is_rejected)
        for texture in textures
        for each in _judged(project, motif, texture).values()
    ]
    found = search(motif, textures, forms, top + len(judged), progress)
    rest = []
    for each in found.returns:
        twin = next((number for number, own in enumerate(judged) if _is_same(own, each)), None)
        if twin is None:
            rest.append(each)
        elif judged[twin].notes == each.notes:
            judged[twin] = replace(each, is_corrected=True, is_rejected=judged[twin].is_rejected)
    kept = sorted([*(each for each in judged if not each.is_rejected), *rest], key=lambda each: not each.is_query)
    return found._replace(returns=kept[:top] + [each for each in judged if each.is_rejected])


def judging(project: Project, motif: Motif, score: Score, tones: Sequence[Tone], is_right: bool | None) -> list[Change]:
    """These notes of the score are a return of the motif, or are none. None gives them back to the program."""
    texture, measure = texture_of(score), score.measures[score.measure_at(tones[0].start)]
    values: dict[str, JudgedReturn | None] = {
        key: None for key, each in _judged(project, motif, texture).items() if _share(_in_place(each, texture), tones)
    }
    if is_right is not None:
        key = f"{motif.key} {tones[0].start:.3f} {tones[0].staff}"
        values[key] = JudgedReturn(measure.bar, measure.start - measure.offset, tuple(tones), not is_right)
    return [project.change(RETURN, value, score, key=key) for key, value in values.items()]


def heard_in(found: Return, file: Path, following: Following) -> tuple[Heard, ...]:
    """Each time that the recording plays it."""
    heard: list[Heard] = []
    for run in (each for each in following.runs if each.holds(found.start_quarters)):
        start, end = run.time_of(found.start_quarters), run.time_of(found.end_quarters)
        # It may go on past a jump, as into a second ending.
        end = (following.span_of(found.start_quarters, found.end_quarters, start) or (start, end))[1]
        end = min(end, run.time_of(found.end_quarters) + 2 * run.pace() * (found.end_quarters - found.start_quarters))
        near = run.trust[(run.places > found.start_quarters - SAME_PLACE) & (run.places < found.end_quarters)]
        heard.append(Heard(file, start, end, len(heard) + 1, not len(near) or bool(near.mean() < LEAST_TRUST)))
    return tuple(heard)


def returns_layer(name: str, returns: Iterable[Return], following: Following) -> Layer:
    items = (
        Item(heard.start, heard.end, f"{each.part}: {each.difference}".removeprefix(": "), confidence=each.likeness)
        for each in returns
        if not each.is_rejected
        for heard in heard_in(each, Path(), following)
    )
    return Layer(name, "regions", tuple(sorted(items, key=lambda item: item.start)))


def _recognise_edited(project: Project, textures: Sequence[Texture]) -> None:
    """A score that was edited in its place has other notes, and so another id."""
    resolve, ids = project.store_of(RETURN).resolve, {each.path: each.id for each in textures}
    for (subject,) in project.subjects_of(RETURN):
        if (path := project.location(subject)) in ids and resolve(ids[path]) != resolve(subject):
            with suppress(FileError):
                read_known(project, subject)


def _judged(project: Project, motif: Motif, texture: Texture) -> dict[str, JudgedReturn]:
    store = project.store_of(RETURN)
    subject = next(filter(store.mentions, map(store.resolve, (texture.id, texture.fingerprint))), None)
    group = project.group(RETURN, subject) if subject else {}
    return {key: each for key, each in sorted(group.items()) if key.startswith(motif.key) and each.notes}


def _in_place(judged: JudgedReturn, texture: Texture) -> tuple[Tone, ...]:
    """Bars may have been put in or taken out of the score since."""
    starts = texture.measures["start"] - texture.measures["offset"]
    named = (start for start, bar in zip(starts.tolist(), texture.bars.split("\n"), strict=True) if bar == judged.bar)
    moved = min((start - judged.bar_start for start in named), key=abs, default=0.0)
    staves = len(texture.parts) - 1
    return tuple(
        Tone(round(start + moved, 3), round(end + moved, 3), pitch, min(staff, staves))
        for start, end, pitch, staff in judged.notes
    )


def _is_same(one: Return, other: Return) -> bool:
    return one.score == other.score and _share(one.notes, (*other.notes, *other.doublings))


def _share(ours: Sequence[Tone], theirs: Sequence[Tone]) -> bool:
    own, other = ({(round(each.start, 2), each.pitch) for each in tones} for tones in (ours, theirs))
    return len(own & other) > _SAME_SHARE * min(len(own), len(other))
