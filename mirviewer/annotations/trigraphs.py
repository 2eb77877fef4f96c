"""Praat's way to write special letters in ASCII: a backslash and two characters."""

import re
import unicodedata

_ACCENTS = dict(zip("`'^~\"o;<:!,", "\u0300\u0301\u0302\u0303\u0308\u030a\u0328\u030c\u030b\u0307\u0327", strict=True))
_GREEK = dict(
    zip(re.findall("..", "albegadeepzeetteiokalamunuxionpirositaupfichpsom"), "αβγδεζηθικλμνξοπρστυφχψω", strict=True)
)
_OTHERS = """
    ssß o/ø O/Ø aeæ AeÆ oeœ l/ł L/Ł d-đ D-Đ thþ ThÞ <<« >>» "l“ "r” 'a' bs\\ eu€ dg°
    swə efɛ ctɔ asɑ icɪ hsʊ ycʏ vtʌ atɐ abɒ erɜ i-ɨ u-ʉ o-ɵ e-ɘ mtɯ rhɤ srɚ Oeɶ
    shʃ zhʒ ngŋ njɲ mjɱ tfθ dhð cfχ gfɣ gsɡ bfβ ffɸ ?gʔ riʁ rcʀ rtɹ fhɾ ytʎ htɥ wtʍ h^ɦ l~ɫ ccɕ zcʑ vsʋ
    :fː .fˑ '1ˈ '2ˌ ^hʰ ^jʲ ^wʷ ~^\u0303 |v\u0329 nv\u032f 0v\u0325 li\u0361
"""
_LETTERS = _GREEK | {name.title(): letter.upper() for name, letter in _GREEK.items()}
_LETTERS |= {each[:2]: each[2] for each in _OTHERS.split()} | {f"{sign} ": sign for sign in "%#^_$"}


def without_trigraphs(text: str) -> str:
    """One that is not known stays as it is."""
    return re.sub(r"\\(..)", lambda found: _LETTERS.get(found[1]) or _accented(*found[1]) or found[0], text)


def _accented(letter: str, sign: str) -> str:
    composed = unicodedata.normalize("NFC", letter + _ACCENTS.get(sign, sign))
    return composed if len(composed) == 1 else ""
