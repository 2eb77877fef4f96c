"""ELAN's annotation files: a layer for each tier."""

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.reading import Reading, quoted
from mirviewer.annotations.xml_elements import Element, parse_xml
from mirviewer.common.errors import FileError
from mirviewer.common.times import Span

_ALIGNED, _REFERRING = "ALIGNABLE_ANNOTATION", "REF_ANNOTATION"
_WANTED = ("HEADER", "MEDIA_DESCRIPTOR", "TIME_SLOT", "TIER", _ALIGNED, _REFERRING)


def read_elan(reading: Reading, text: str) -> list[Layer]:
    reading.refuse_many_items(max(text.count("ANNOTATION_ID"), text.count("<TIME_SLOT") // 2))
    reading.refuse_many_layers(text.count("<TIER"))
    document = parse_xml(reading, text, "ANNOTATION_DOCUMENT", _WANTED, "an ELAN file")
    origin = _origin(reading, document)
    slots = {
        slot.get("TIME_SLOT_ID"): origin + reading.number(slot.place, slot.get("TIME_VALUE"), "time") / 1000
        for slot in document.named("TIME_SLOT")
        if "TIME_VALUE" in slot.attributes
    }
    tiers = [tier for tier in document.named("TIER") if tier.named(_ALIGNED, _REFERRING)]
    if not tiers:
        raise FileError(reading.path, "none of its tiers holds an annotation")
    spans: dict[str, Span] = {}
    layers = {}
    for tier in _parents_first(tiers):
        _place_aligned(reading, tier, slots, spans)
        _place_referring(reading, tier, spans)
        items = [
            reading.checked(each.place, Item(*spans[each.get("ANNOTATION_ID")], "".join(each.texts).strip()))
            for each in tier.named(_ALIGNED, _REFERRING)
        ]
        layers[id(tier)] = reading.layer(tier.get("TIER_ID"), items)
    return [layers[id(tier)] for tier in tiers]


def _origin(reading: Reading, document: Element) -> float:
    """Where in the sound ELAN's time begins."""
    media = [each for header in document.named("HEADER") for each in header.named("MEDIA_DESCRIPTOR")]
    for header in document.named("HEADER"):
        if (unit := header.get("TIME_UNITS", "milliseconds")) != "milliseconds":
            raise reading.error(header.place, f"its times are in {quoted(unit)}, and only milliseconds are read")
    sound = min(media, key=lambda each: not each.get("MIME_TYPE").startswith("audio"), default=None)
    origin = reading.number(sound.place, sound.get("TIME_ORIGIN", "0"), "time origin") / 1000 if sound else 0.0
    if origin:
        reading.remark(f"its time begins {origin:g} s into its recording, which was added")
    return origin


def _parents_first(tiers: list[Element]) -> list[Element]:
    parents = {tier.get("TIER_ID"): tier.get("PARENT_REF") for tier in tiers}

    def depth(tier: Element) -> int:
        name, steps = tier.get("PARENT_REF"), 0
        while name in parents and steps < len(tiers):
            name, steps = parents[name], steps + 1
        return steps

    return sorted(tiers, key=lambda tier: (depth(tier), bool(tier.named(_REFERRING))))


def _place_aligned(reading: Reading, tier: Element, slots: dict[str, float], spans: dict[str, Span]) -> None:
    """Borders without a time of their own divide the time between their neighbours evenly, as ELAN shows them."""
    annotations = tier.named(_ALIGNED)
    following = {each.get("TIME_SLOT_REF1"): each.get("TIME_SLOT_REF2") for each in annotations}
    for first in [slot for slot in following if slot in slots]:
        chain = [following.pop(first)]
        while chain[-1] not in slots and chain[-1] in following:
            chain.append(following.pop(chain[-1]))
        for step, slot in enumerate(chain[:-1] if chain[-1] in slots else (), 1):
            slots[slot] = slots[first] + (slots[chain[-1]] - slots[first]) * step / len(chain)
    for each in annotations:
        start, end = slots.get(each.get("TIME_SLOT_REF1")), slots.get(each.get("TIME_SLOT_REF2"))
        if start is None or end is None:
            raise reading.error(each.place, f"an annotation of the tier {quoted(tier.get('TIER_ID'))} has no time")
        spans[each.get("ANNOTATION_ID")] = start, end


def _place_referring(reading: Reading, tier: Element, spans: dict[str, Span]) -> None:
    """Those that refer to the same annotation share its time evenly."""
    families: dict[str, list[Element]] = {}
    for each in tier.named(_REFERRING):
        families.setdefault(each.get("ANNOTATION_REF"), []).append(each)
    for parent, family in families.items():
        if parent not in spans:
            raise reading.error(family[0].place, f"the annotation {quoted(parent)} that this one refers to is missing")
        start, end = spans[parent]
        share = (end - start) / len(family)
        for step, each in enumerate(_in_order(family)):
            spans[each.get("ANNOTATION_ID")] = start + step * share, start + (step + 1) * share


def _in_order(family: list[Element]) -> list[Element]:
    after = {each.get("PREVIOUS_ANNOTATION"): each for each in family}
    ordered: list[Element] = []
    while each := after.pop(ordered[-1].get("ANNOTATION_ID") if ordered else "", None):
        ordered.append(each)
    return ordered if len(ordered) == len(family) else family
