"""The signs of an incipit, with its repeated figures and bars written out."""

import re
from typing import NamedTuple

from mirviewer.score.process import EngraverError
from mirviewer.score.reading.limits import check_counts

_KINDS = {
    "clef": r"%[GgCF]?[-+]?[1-5]?",
    "key": r"\$[xbn]*[A-G\[\]]*",
    "meter": r"@(?:[co][./]*)?\d*(?:/\d+)?",
    "octave": r"'+|,+",
    "values": r"(?:\d\.*)+",
    "note": r"(?:xx|bb|[xbn])?[A-G]",
    "accidental": r"[xbn]",
    "grace": r"qq|[gqr]",
    "silence": r"=\d*",
    "line": r":*/[/:]*",
    "count": r";\d*",
    "sign": r"[-+^t(){}!fi.:]",
    "layout": r"[\s\[\]?]",  # brackets and question marks are a cataloguer's doubts
    "unknown": r".",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()), re.ASCII)


class Token(NamedTuple):
    kind: str
    text: str


def tokens_of(data: str, faults: list[str]) -> list[Token]:
    """What is repeated is the signs, so an octave or a value that changes within them carries into the repeat."""
    tokens: list[Token] = []
    bar, bar_before, figure = 0, list[Token](), list[Token]()
    figure_start: int | None = None
    for found in _TOKEN.finditer(data):
        kind, text = found.lastgroup or "", found[0]
        if kind == "unknown":
            raise EngraverError(f"{text!r} means nothing in Plaine & Easie")
        if text == "!" and figure_start is None:
            figure_start = len(tokens)
        elif text == "!":
            figure, figure_start = tokens[figure_start:], None
            if not data[found.end() :].lstrip().startswith("f"):
                faults.append("a figure between two '!' needs an 'f' for each repeat")
        elif text == "f" and figure:
            tokens += figure
        elif text == "i" and bar_before and all(each.kind in ("clef", "key", "meter") for each in tokens[bar:]):
            tokens += bar_before
        elif text in ("f", "i"):
            faults.append(f"'{text}' has no {'figure' if text == 'f' else 'whole bar'} to repeat")
        elif kind == "line":
            if figure_start is not None:
                faults.append("a '!' is not closed before the bar line")
            bar_before = [each for each in tokens[bar:] if each.kind not in ("clef", "key", "meter")]
            tokens.append(Token(kind, text))
            bar, figure, figure_start = len(tokens), [], None
        elif kind != "layout":
            tokens.append(Token(kind, text))
        check_counts(notes=len(tokens))
    if figure_start is not None:
        faults.append("a '!' is not closed")
    return tokens
