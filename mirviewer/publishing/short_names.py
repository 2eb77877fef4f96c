"""What tells recordings apart, in as few words as will do."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from mirviewer.audio.info import Tags
from mirviewer.common.errors import printable

_ENSEMBLE = re.compile(
    r"or[ckq]u?h?est|[fp]h?ilh?armon|s[iy]m?n?[fp]h?on|ensemble|quart[eu]|quintet|\btrio\b|\bduo\b|cho[ie]?r\b|chorus"
    r"|kapelle|cap+ella|camerata|consort|collegium|concert|academ|akadem|singers|players|soloists|\bband\b|^the\b"
    r"|musici|scholars|opera|оркестр|\bхор\b",
    re.IGNORECASE,
)
_BETWEEN_PEOPLE = re.compile(r"\s*(?:[;/,&·]|\(.*?\))\s*")
_NOBODY = re.compile(r"various( artists)?|unknown( artist)?|va|[js]r\.?", re.IGNORECASE)
_WORD = re.compile(r"[^\s,:;–—-]+")
# "CD 1", "Track 07" and "03" say nothing of a recording; a year does.
_MERE_NUMBER = re.compile(r"(?:cd|dis[ck]|(?:audio ?)?track|titel|piste|side)?[\W_]*(?:\d{1,3}(?:[\W_]+|$))*", re.I)


@dataclass(frozen=True, eq=False)
class Namesake:
    path: Path
    title: str
    tags: Tags


_Facet: TypeAlias = Callable[[Sequence[Namesake]], list[str]]


def tell_apart(subjects: Sequence[Namesake], *, by_title: bool = False) -> list[str]:
    """Performers come first, unless `by_title`; then titles, other tags and paths. Empty where nothing differs."""
    facets = (_performers, _titles, _years, _composers, _albums, _folders, _file_names, _paths)
    parts: dict[Namesake, list[str]] = {each: [] for each in subjects}
    groups: list[tuple[Sequence[Namesake], Sequence[_Facet]]] = [(subjects, (_titles, *facets) if by_title else facets)]
    while groups:
        group, facets_left = groups.pop()
        if len(group) < 2:
            continue
        for place, facet in enumerate(facets_left):
            texts = facet(group)
            if len({text.casefold() for text in texts}) > 1:
                alike = defaultdict(list)
                for subject, text in zip(group, texts, strict=True):
                    parts[subject].append(text)
                    alike[text.casefold()].append(subject)
                groups += [(each, facets_left[place:]) for each in alike.values()]
                break
    return [joined(parts[each]) for each in subjects]


def joined(parts: Sequence[str]) -> str:
    """Without a part that another repeats."""
    kept = list(dict.fromkeys(filter(None, parts)))
    padded = [" {} ".format(" ".join(re.findall(r"\w+", part.replace("_", " ").casefold()))) for part in kept]
    return " · ".join(
        part
        for place, (part, words) in enumerate(zip(kept, padded, strict=True))
        if words not in padded[:place] and not any(words in other and words != other for other in padded)
    )


def performer_of(tags: Tags) -> str:
    """The first of those who play, with the year."""
    return _dated(next(iter(_people(tags).values()), ""), tags)


def _dated(name: str, tags: Tags) -> str:
    return f"{name} {tags.year}".strip() if name else ""


def _people(tags: Tags) -> dict[str, str]:
    """Short names by whole ones; persons before ensembles. An artist may be a band, so that name is kept whole."""
    composer, people = set(_BETWEEN_PEOPLE.split(tags.composer)), dict[str, str]()
    for place, text in enumerate((tags.conductor, tags.performer, tags.artist, tags.album_artist)):
        for name in _BETWEEN_PEOPLE.split(text) if text else ():
            if name and (place < 2 or name not in composer) and not _NOBODY.fullmatch(name):
                is_person = place < 2 and not _ENSEMBLE.search(name)
                words = [word for word in name.split() if not _NOBODY.fullmatch(word)]
                people.setdefault(name, words[-1] if is_person and words else name)
    return dict(sorted(people.items(), key=lambda pair: bool(_ENSEMBLE.search(pair[0]))))


def _performers(group: Sequence[Namesake]) -> list[str]:
    """Of each, the first who does not play in all."""
    people = [_people(each.tags) for each in group]
    shared = set(people[0]).intersection(*people)
    firsts = [next((name for name in each if name not in shared), "") for each in people]
    if not any(firsts):
        firsts = [next(iter(each), "") for each in people]  # the years may differ
    bearers = defaultdict(set)
    for name, each in zip(firsts, people, strict=True):
        bearers[each.get(name)].add(name)
    names = [
        each[name] if name and len(bearers[each[name]]) == 1 else name or next(iter(each.values()), "")
        for name, each in zip(firsts, people, strict=True)
    ]
    return [_dated(name, each.tags) for name, each in zip(names, group, strict=True)]


def _titles(group: Sequence[Namesake]) -> list[str]:
    return differing([each.title for each in group])


def _years(group: Sequence[Namesake]) -> list[str]:
    return [each.tags.year for each in group]


def _composers(group: Sequence[Namesake]) -> list[str]:
    return [each.tags.composer for each in group]


def _albums(group: Sequence[Namesake]) -> list[str]:
    return differing([each.tags.album for each in group])


def _folders(group: Sequence[Namesake]) -> list[str]:
    """The level that tells most apart. In trees of one depth that is the highest such, as in Karajan/Symphony 5."""
    trees = [[part for part in each.path.parts[-2:0:-1] if not _MERE_NUMBER.fullmatch(part)] for each in group]
    depths = {len(tree) for tree in trees}
    levels = [["".join(tree[level : level + 1]) for tree in trees] for level in range(max(depths))]
    best = max(levels[::-1] if len(depths) == 1 else levels, key=lambda names: len(set(names)), default=[""])
    names = [printable(name).replace("_", " ") for name in best]
    # Beside "Brahms Op. 73", "Beethoven Op. 67" needs its first word.
    return differing(names) if len({tuple(_WORD.findall(name)[:1]) for name in names}) == 1 else names


def _file_names(group: Sequence[Namesake]) -> list[str]:
    return differing([printable(each.path.stem) for each in group])


def _paths(group: Sequence[Namesake]) -> list[str]:
    """The last resort: the first part that differs, whatever it says."""
    has_namesakes = len({each.path.with_suffix("") for each in group}) < len(group)
    levels = zip(*((each.path if has_namesakes else each.path.with_suffix("")).parts for each in group), strict=False)
    return [printable(name) for name in next((level for level in levels if len(set(level)) > 1), ())]


def differing(texts: Sequence[str]) -> list[str]:
    """Texts that begin with the same word lose the words that they share at either end."""
    spaced = {text: text.replace("_", " ") for text in texts if not _MERE_NUMBER.fullmatch(text)}
    kin = defaultdict(list)
    for text in dict.fromkeys(spaced.values()):
        kin["".join(_WORD.findall(text)[:1]).casefold()].append(text)
    short = {text: core for each in kin.values() for text, core in zip(each, _cores(each), strict=True)}
    return [short.get(spaced.get(text, ""), "") for text in texts]


def _cores(texts: Sequence[str]) -> list[str]:
    words = [list(_WORD.finditer(text)) for text in texts]
    most = min(map(len, words)) - 1
    if len(texts) < 2 or most < 0:
        return list(texts)

    def shared(places: range) -> int:
        return next((n for n, place in enumerate(places) if len({each[place][0] for each in words}) > 1), len(places))

    head = shared(range(most))
    tail = shared(range(-1, head - most - 1, -1))
    for first in range(head, -1, -1):  # "No. 5" says more than "5"
        cores = [text[each[first].start() : each[-1 - tail].end()] for text, each in zip(texts, words, strict=True)]
        if not any(map(_MERE_NUMBER.fullmatch, cores)):
            return [re.sub(r"[()\[\]]", "", core) for core in cores]
    return list(texts)
