"""Plaine & Easie in the forms in which it is copied from RISM."""

import re

_FIELD = re.compile(r"@([a-z]{3,}):")
_OPENING = re.compile(r"\s*(?:%(?P<clef>[GgCF][-+][1-5])|\$(?P<keysig>[xbn][A-G\[\]]*|)|@(?P<timesig>[co\d][\d./]*))")
_PLAIN = str.maketrans({"‘": "'", "’": "'", "′": "'", "\xa0": " ", "³": " "})


def pae_fields(text: str) -> dict[str, str]:
    """Its "clef", "keysig", "timesig" and "data"."""
    fields = {"clef": "", "keysig": "", "timesig": "", "data": ""}
    bare, *named = _FIELD.split(text.translate(_PLAIN))
    for name, value in zip(named[::2], named[1::2], strict=True):
        first, _, further = value.partition("\n")
        bare += f"{first}{further}" if name == "data" else further
        if name in fields and name != "data":
            fields[name] = first.strip()
    while found := _OPENING.match(bare):
        fields |= {name: value for name, value in found.groupdict().items() if value is not None}
        bare = bare[found.end() :]
    return fields | {"clef": fields["clef"] or "G-2", "data": "".join(bare.strip().splitlines())}


def sharps_in(keysig: str) -> int:
    """Flats count as negative. As in RISM's catalogue, it is the number of letters that counts."""
    return {"x": 1, "b": -1}.get(keysig[:1], 0) * min(len(re.findall("[A-G]", keysig)), 7)
