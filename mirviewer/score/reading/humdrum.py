"""Humdrum, checked before Verovio gets it, which crashes on a line with too few spines."""

import re

from mirviewer.score.process import EngraverError
from mirviewer.score.reading.limits import check_counts, check_length
from mirviewer.score.reading.omissions import Omissions

_NOTE = re.compile(r"\d\.*([a-gA-G])\1*")
_LONG_VALUE = re.compile(r"(\d{1,9})%(\d{1,30})|(?<![\d%])(0{2,99})(?!\d)")
_SOUNDING = ("**kern", "**mens")
_OTHER_PITCHES = ("**pitch", "**semits", "**midi", "**MIDI", "**solfg", "**Tonh", "**fret", "**koto", "**freq")


def checked_humdrum(text: str, omissions: Omissions) -> str:
    """Its first piece, without empty lines and with its spines closed."""
    check_counts(measures=len(re.findall(r"(?:^|[\r\n])=", text)))
    kept: list[str] = []
    spines: list[str] = []
    has_begun, notes, rests = False, 0, 0
    odd_lines: list[int] = []
    for number, line in enumerate(map(str.rstrip, text.splitlines()), 1):
        if line.startswith("!!"):
            kept.append(line)
        if not line or line.startswith("!!"):
            continue
        if has_begun and not spines:
            omissions.add(f"what follows the end of its first piece, from line {number} on, is passed over")
            break
        tokens = re.split("\t+", line)
        if not has_begun:
            spines, has_begun = tokens, True
            _check_names(tokens, number)
        if len(tokens) != len(spines):
            raise EngraverError(
                f"line {number} has {len(tokens)} fields for {len(spines)} spines; fields are separated by tabs"
            )
        kept.append("\t".join(tokens))
        if line[0] == "*":
            spines = _rearranged(spines, tokens)
            check_counts(staves=sum(each in _SOUNDING for each in spines))
            for name in sorted(set(tokens).intersection(_OTHER_PITCHES)):
                omissions.add(f"its {name} spine is passed over")
        elif line[0] not in "!=":
            data = [token for token, spine in zip(tokens, spines, strict=True) if spine == "**kern" and token != "."]
            odd_lines += [number] * (not all(re.search("[a-gA-Gr]", each) for each in data))
            written = " ".join(data)
            notes, rests = notes + len(_NOTE.findall(written)), rests + written.count("r")
            check_counts(notes=notes, rests=rests)
            for below, above, zeros in _LONG_VALUE.findall(written):
                check_length(quarters=4 * (2 ** len(zeros) if zeros else int(above) / (int(below) or 1)))
    if odd_lines:
        omissions.add(f"something in line {odd_lines[0]} is neither a note nor a rest")
    if spines:
        omissions.add("it ends without *-, so it may be cut off")
        kept.append("\t".join(["*-"] * len(spines)))
    return "\n".join(kept) + "\n"


def _check_names(tokens: list[str], number: int) -> None:
    if any(re.search(r"\s\*\*", each) for each in tokens):
        raise EngraverError(f"line {number} has spaces between its spines, where a tab is needed")
    if not all(each.startswith("**") for each in tokens):
        raise EngraverError(f"line {number} should name the spines, as in **kern")


def _rearranged(spines: list[str], tokens: list[str]) -> list[str]:
    result: list[str] = []
    exchanged = [spine for spine, token in zip(spines, tokens, strict=True) if token == "*x"]
    for spine, token, before in zip(spines, tokens, ["", *tokens], strict=False):
        if token.startswith("**"):
            result.append(token)
        elif token in ("*^", "*+"):
            result += [spine, spine if token == "*^" else ""]
        elif token == "*x":
            result.append(exchanged.pop())
        elif token != "*-" and not token == before == "*v":
            result.append(spine)
    return result
