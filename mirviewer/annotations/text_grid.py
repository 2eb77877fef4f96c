"""Praat's TextGrid, long and short: a layer for each tier. Both are the same texts and numbers in the same order."""

import re
from collections.abc import Iterator

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.reading import Reading, quoted
from mirviewer.annotations.trigraphs import without_trigraphs
from mirviewer.common.errors import FileError

# A text; a number that stands free; or what is passed over as a whole: a comment, an index, a word.
_TOKEN = re.compile(r'("[^"]*(?:""[^"]*)*")|([-+.\d][^\s"]*)|![^\n]*|\[\d*\]|[^\s"=\[]+')


class _Tokens:
    def __init__(self, reading: Reading, text: str) -> None:
        self._reading, self._text = reading, text
        self._matches: Iterator[re.Match[str]] = (match for match in _TOKEN.finditer(text) if match.lastindex)
        self._line, self._counted = 1, 0

    @property
    def place(self) -> str:
        return f"line {self._line}"

    def text(self, what: str) -> str:
        token = self._next(what)
        if not token.startswith('"'):
            raise self._reading.error(self.place, f"{quoted(token)} stands where the {what} should, in quotes")
        return without_trigraphs(token[1:-1].replace('""', '"'))

    def number(self, what: str) -> float:
        token = self._next(what)
        return self._reading.number(self.place, token, what)

    def _next(self, what: str) -> str:
        if (match := next(self._matches, None)) is None:
            raise self._reading.error(self.place, f"it is cut off, or has no {what}")
        self._line += self._text.count("\n", self._counted, match.start())
        self._counted = match.start()
        return match[0]


def read_text_grid(reading: Reading, text: str) -> list[Layer]:
    tokens = _Tokens(reading, re.sub("\r\n?", "\n", text))
    if not tokens.text("file type").startswith("ooTextFile") or tokens.text("object class") != "TextGrid":
        raise FileError(reading.path, "it is not a TextGrid that Praat saved as a text file or a short text file")
    tokens.number("start"), tokens.number("end")
    count = int(tokens.number("tiers"))
    reading.refuse_many_layers(count)
    if count < 1:
        raise FileError(reading.path, "it has no tiers")
    return [_tier(reading, tokens) for _ in range(count)]


def _tier(reading: Reading, tokens: _Tokens) -> Layer:
    kind = tokens.text("class of the tier")
    if kind not in ("IntervalTier", "TextTier"):
        raise reading.error(tokens.place, f"{quoted(kind)} is neither a tier of intervals nor one of points")
    name, has_ends = tokens.text("name of the tier"), kind == "IntervalTier"
    tokens.number("start"), tokens.number("end")
    count, items = int(tokens.number("size of the tier")), []
    reading.refuse_many_items(count)
    for _ in range(count):
        start = tokens.number("time")
        end = tokens.number("end") if has_ends else start
        items.append(reading.checked(tokens.place, Item(start, end, tokens.text("label").strip())))
    # Praat fills the gaps with empty intervals. In a tier without any label, the borders are what was marked.
    if has_ends and (len(items) == 1 or any(item.label for item in items)):
        items = [item for item in items if item.label]
    return reading.layer(name, items, "regions" if has_ends else "points")
