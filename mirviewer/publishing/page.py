"""A search as one HTML page that needs no other file and no network."""

import base64
from html import escape
from pathlib import Path
from string import Template

from mirviewer.audio.safe_export import check_file, exported_file
from mirviewer.common.errors import FileError, printable
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.common.resources import RESOURCES
from mirviewer.common.times import format_span, format_total
from mirviewer.common.words import counted, describe_shift
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import Passage, SearchResult
from mirviewer.publishing.listing import ListedHit, Listing
from mirviewer.publishing.page_curves import curve_section
from mirviewer.publishing.sound import as_mp3

MOST_SOUND_MINUTES = 20  # about 26 MB
_VERDICTS = {"clear": "clear match", "possible": "possible match", "chance": "no better than chance"}
_MARKS = {True: "marked right", False: "marked wrong", None: ""}
_SHARE_OF_CURVES = 0.1


def write_page(path: Path, result: SearchResult, listing: Listing, progress: Progress = no_progress) -> list[FileError]:
    """Gives the recordings that could not be read; their hits are listed without sound."""
    check_file(path)
    curves = curve_section(result, listing, part_of(progress, 0, _SHARE_OF_CURVES))
    passages = [listing.query, *(entry.hit for entry in listing.others)]
    players, problems = players_for(passages, part_of(progress, _SHARE_OF_CURVES, 1))
    hits = [_hit(entry, listing, player) for entry, player in zip(listing.others, players[1:], strict=True)]
    query = listing.query
    place = listing.cite(query) or format_span(query.start, query.end)
    page = Template((RESOURCES / "page.html").read_text(encoding="utf-8")).substitute(
        title=escape(printable(f"{listing.names.distinct(query.file, listing.source)}, {place}")),
        summary=escape(_summary(result, listing)),
        query=_card(0, "query", query, listing.source, listing, "", players[0]),
        hits="\n".join(hits) or "<p>The passage was found nowhere else.</p>",
        curves=curves,
    )
    with exported_file(path) as file:
        file.write(page.encode())
    return problems


def _summary(result: SearchResult, listing: Listing) -> str:
    clear = sum(entry.hit.verdict == "clear" for entry in listing.others)
    searched = f"{counted(len(result.recordings), 'recording')} ({format_total(result.corpus.seconds)})"
    keys = "in all keys" if len(result.variants) > 1 else "in the query's key only"
    return (
        f"{counted(len(listing.others), 'hit')} listed, {clear:,} of them clear. Searched {searched}, {keys}. "
        f"Feature: {result.corpus.choice.kind.title}."
    )


def players_for(passages: list[Passage], progress: Progress) -> tuple[list[str], list[FileError]]:
    """For each passage an audio element, or why it has none."""
    players, problems = [], {}
    most = 60 * MOST_SOUND_MINUTES
    used, total = 0.0, min(most, sum(each.end - each.start for each in passages))
    for passage in passages:
        length = passage.end - passage.start
        if used + length > most:
            players.append(f'<p class="silent">No sound: a page holds at most {MOST_SOUND_MINUTES} minutes.</p>')
            continue
        try:
            sound = as_mp3(passage, part_of(progress, used / total, (used + length) / total))
        except FileError as error:
            problems[error.path] = error
            players.append('<p class="silent">No sound: the recording could not be read.</p>')
        else:
            used += length
            players.append(f'<audio controls src="data:audio/mpeg;base64,{base64.b64encode(sound).decode()}"></audio>')
    return players, list(problems.values())


def _hit(entry: ListedHit, listing: Listing, player: str) -> str:
    hit = entry.hit
    facts = [
        f"{100 * hit.strength:.0f} %, {_VERDICTS[hit.verdict]}",
        describe_shift(hit.shift),
        hit.tempo_text,
        _MARKS[entry.mark],
    ]
    return _card(entry.rank, hit.verdict, hit, entry.recording, listing, " · ".join(filter(None, facts)), player)


def _card(
    rank: int, kind: str, passage: Passage, recording: Recording, listing: Listing, facts: str, player: str
) -> str:
    """No path goes into it, as the page is meant for others."""
    names, track = listing.names, listing.track_of(passage)
    place = [escape(printable(text)) for text in (track.name if track else "", listing.cite(passage))]
    place.append(format_span(passage.start, passage.end, 1))
    title, subtitle = (escape(printable(name(passage.file, recording))) for name in (names.title, names.subtitle))
    return (
        f'<article id="hit-{rank}" class="{kind}"><span class="rank">{rank or "Q"}</span>'
        f"<h3>{title} <small>{subtitle}</small></h3>"
        f"<p>{' · '.join(filter(None, [*place, facts]))}</p>{player}</article>"
    )
