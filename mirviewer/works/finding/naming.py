"""What a work is called: by its recordings' tags, else by what their names and folders share."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from mirviewer.audio.info import Tags
from mirviewer.common.errors import printable
from mirviewer.common.times import format_time
from mirviewer.works.model import Member

_WORD = re.compile(r"[^\W_]+")
_TRACK = re.compile(r"^(?:(?:audio)? ?track)?[\W_]*\d{1,3}(?:[\W_]+|$)", re.IGNORECASE)


def work_name(members: Sequence[Member], folder_sizes: Mapping[Path, int]) -> str:
    """The tags of a CD image name the whole of it, and so do not count. Nor does a folder full of other music."""
    whole = [each.recording for each in members if 2 * (each.end - each.start) > each.recording.duration]
    if not whole:
        first = members[0]
        return f"{first.recording.tags.title or printable(first.recording.path.stem)}, from {format_time(first.start)}"
    if titles := [title for each in whole if (title := _title(each.tags))]:
        title, count = Counter(titles).most_common(1)[0]
        title = title if 2 * count > len(titles) else _shared(titles) or title
        composers = Counter(_surname(each.tags.composer) for each in whole if each.tags.composer)
        composer = composers.most_common(1)[0][0] if composers else ""
        return title if composer.casefold() in title.casefold() else f"{composer}: {title}"
    stems, counts = [_TRACK.sub("", each.path.stem) for each in whole], Counter(each.path.parent for each in whole)
    folders = [folder.name if 2 * counts[folder] > folder_sizes[folder] else "" for folder in counts.elements()]
    name = _shared(stems, 1) or _shared(folders) or _shared(stems) or whole[0].path.stem
    return printable(name).replace("_", " ")


def _title(tags: Tags) -> str:
    part = tags.movement or tags.title
    if not (tags.work and part) or tags.work.casefold() in part.casefold():
        return part or tags.work
    return tags.work if part.casefold() in tags.work.casefold() else f"{tags.work}: {part}"


def _surname(composer: str) -> str:
    name = re.split(r"[,;(]", composer)[0].split()
    return name[-1] if name else ""


def _shared(names: Sequence[str], share: float = 0.6) -> str:
    """The longest run of words that this share of the names have, as one spells it. Numbers alone name nothing."""
    counts = Counter(word for name in names for word in set(_WORD.findall(name.casefold())))
    runs = []
    for name in dict.fromkeys(names):
        start = None
        for word in _WORD.finditer(name):
            if counts[word[0].casefold()] < max(2, share * len(names)):
                start = None
                continue
            start = word.start() if start is None else start
            run = name[start : word.end()]
            runs.append(run + ")" * (run.count("(") > run.count(")")))
    return max((run for run in runs if re.search(r"[^\W\d_]{3}", run)), key=len, default="")
