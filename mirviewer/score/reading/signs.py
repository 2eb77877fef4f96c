"""The words and symbols that send a player elsewhere."""

import re

from mirviewer.score.model import Sign

_DA_CAPO = r"\bd\. ?c\b|\bdc al\b|^\W*(?-i:DC)\W*$|\bda ?capo|vo[mn] (anfang|vorne?) bis|\ue046|𝄊"
_TO_THE_SIGN = r"\bal ?(segno|[\ue047𝄋])|\bau signe|bis zum zeichen"
_UNFOLLOWED = r"^\W*(bis|vi\W*-|vi\W*=)\W*$|^\W*(repeat|wiederhol|si replica|on reprend)|\b(con|coll?\W?) ?(8|ottav)"
# An instruction such as "D.C. al Fine" is the first of these that it names.
_WORDS: tuple[tuple[str, Sign], ...] = (
    (r"\bd\. ?s\b|\bds al\b|^\W*(?-i:DS)\W*$|dal ?segno|\bdal ?[\ue047𝄋]|vom zeichen|\ue045|𝄉", "dal segno"),
    (_DA_CAPO, "da capo"),
    (r"\b(to|al|alla|zur|à la|au signe|al segno) ?(coda|[\ue048𝄌])", "to coda"),
    (_TO_THE_SIGN, "dal segno"),
    (r"^\W*((il )?fine|fin|ende)\W*$", "fine"),
    (r"^\W*segno(serpent\d)?\W*$|[\ue047𝄋]", "segno"),
    (r"^\W*coda(square)?\W*$|[\ue048𝄌]", "coda"),
)
OPENING_SIGNS: frozenset[Sign] = frozenset({"repeat start", "segno", "coda"})


def sign_in(text: str) -> Sign | None:
    text = _plain(text)
    return next((sign for words, sign in _WORDS if re.search(words, text, re.IGNORECASE)), None)


def is_da_capo_al_segno(text: str) -> bool:
    return sign_in(text) == "da capo" and re.search(_TO_THE_SIGN, _plain(text), re.IGNORECASE) is not None


def unfollowed(text: str) -> str:
    """A warning, for words that ask for a repeat, a cut or more notes in a way that is not read."""
    text = _plain(text)
    is_lost = re.search(_UNFOLLOWED, text, re.IGNORECASE) and not sign_in(text)
    return f"the direction '{text[:30]}' is not followed" if is_lost else ""


def _plain(text: str) -> str:
    """MuseScore leaves its own markup in some words."""
    return " ".join(re.sub(r"</?\w[^<>]*>", " ", text).split())


def passes_in(text: str) -> tuple[int, ...]:
    """For the label of a volta bracket, such as "1., 2." or "1-3"."""
    spans = re.findall(r"(\d{1,2})\.?(?:\s*[-–]\s*(\d{1,2}))?", text)
    return tuple(sorted({each for low, high in spans for each in range(int(low), int(high or low) + 1)}))
