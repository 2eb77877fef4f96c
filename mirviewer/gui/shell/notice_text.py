"""Several messages as one notice."""

from collections.abc import Sequence

_MOST_LINES = 8


def notice_of(lines: Sequence[str]) -> str:
    shown = [line if line.endswith((".", "?")) else f"{line}." for line in lines]
    if len(shown) > _MOST_LINES:
        shown[_MOST_LINES - 1 :] = [f"And {len(shown) - _MOST_LINES + 1:,} more."]
    return "\n".join(shown)
