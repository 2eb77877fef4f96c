"""The one rule by which two programs' changes are joined, and by which undo spares what another has changed since."""

from collections import Counter
from dataclasses import fields, is_dataclass, replace
from typing import Any


def merged(base: Any, ours: Any, theirs: Any, *, yields: bool = False) -> Any:
    """`theirs` with our change of `base`. A dataclass is merged by field and a plain tuple by member.

    Where both have changed the same thing, ours holds unless it `yields`.
    """
    if _same(base, theirs) or _same(ours, theirs):
        return ours
    if _same(base, ours):
        return theirs
    if type(base) is type(ours) is type(theirs) is tuple:
        return _merged_members(base, ours, theirs)
    if type(base) is type(ours) is type(theirs) and is_dataclass(type(ours)):
        parts = {each.name: [getattr(side, each.name) for side in (base, ours, theirs)] for each in fields(ours)}
        return replace(ours, **{name: merged(*sides, yields=yields) for name, sides in parts.items()})
    return theirs if yields else ours


def _same(one: Any, other: Any) -> bool:
    return one is other or bool(one == other)


def _merged_members(base: tuple[Any, ...], ours: tuple[Any, ...], theirs: tuple[Any, ...]) -> tuple[Any, ...]:
    before, mine, other = Counter(base), Counter(ours), Counter(theirs)
    removed, added = (before - mine) - (before - other), (mine - before) - (other - before)
    return tuple((other - removed + added).elements())
