"""The search for a motif in notation, for commands and scripts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.library.recording import Recording
from mirviewer.project.motifs import find_returns, heard_in
from mirviewer.project.study import Study
from mirviewer.score.motifs.collection import load_textures
from mirviewer.score.motifs.motif import Form, Motif
from mirviewer.score.motifs.returns import Found, Return


def returns_in(
    study: Study, motif: Motif, files: Sequence[Path], forms: Iterable[Form], top: int, progress: Progress = no_progress
) -> tuple[Found, list[FileError]]:
    """Without those that the user has rejected; and the files that cannot be read."""
    textures, unread = load_textures(study.library, files, progress)
    found = find_returns(study.project, motif, textures, forms, top)
    cited = {each.score for each in found.returns}
    for texture in (each for each in textures if each.path in cited or len(textures) == 1):
        study.warn_of(texture.path, texture.warning)
    return found._replace(returns=[each for each in found.returns if not each.is_rejected]), unread


def heard_returns(
    study: Study, returns: Sequence[Return], recordings: Sequence[Recording], progress: Progress = no_progress
) -> list[Return]:
    paths, players = list(dict.fromkeys(each.score for each in returns)), {}
    for done, path in enumerate(paths):
        share = part_of(progress, done / len(paths), (done + 1) / len(paths))
        players[path] = study.players(study.score(path), recordings, share)
    return [
        replace(each, heard=tuple(h for own, played in players[each.score] for h in heard_in(each, own.path, played)))
        for each in returns
    ]
