"""Sonic Visualiser's layer files and sessions: XML, with times in samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.pitch_tracks import is_pitch_track
from mirviewer.annotations.reading import Reading, quoted, without_stand_in_values
from mirviewer.annotations.writing import Sound, has_values, storable
from mirviewer.annotations.xml_elements import Element, parse_xml
from mirviewer.common.errors import FileError

_MOST_NAMED = 10
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)
_COLOURS = (("Purple", "#c832ff"), ("Orange", "#ff9632"), ("Green", "#008000"), ("Red", "#ff0000"))


def read_svl(reading: Reading, text: str) -> list[Layer]:
    """A session is the same XML with more in it."""
    reading.refuse_many_items(text.count("<point"))
    wanted = ("model", "dataset", "point", "layer", "derivation")
    document = parse_xml(reading, text, "sv", wanted, "a Sonic Visualiser layer or session")
    points = {each.get("id"): each.named("point") for each in document.named("dataset")}
    names = {each.get("model"): each.get("name") for each in document.named("layer")}
    names |= {each.get("model"): name for each in document.named("layer") if (name := each.get("presentationName"))}
    computed = {each.get("model") for each in document.named("derivation")}
    layers, left_out = [], []
    for model in document.named("model"):
        name = names.get(model.get("id")) or model.get("name")
        is_unsaved = model.get("id") in computed and model.get("dataset") not in points
        if model.get("type") == "sparse" and model.get("subtype") not in ("path", "image") and not is_unsaved:
            layers.append(_layer(reading, name, model, points.pop(model.get("dataset"), None)))
            reading.refuse_many_layers(len(layers))
        elif model.get("type") in ("sparse", "dense") and model.get("id") in names:
            left_out.append(quoted(name))
    if not layers:
        raise FileError(reading.path, "it holds no layer of instants, values or regions")
    if left_out:
        reading.remark(f"left out what holds no instants, values or regions: {', '.join(left_out[:_MOST_NAMED])}")
    return layers


def _layer(reading: Reading, name: str, model: Element, points: list[Element] | None) -> Layer:
    rate = reading.number(model.place, model.get("sampleRate"), "sample rate")
    if rate < 1:
        raise reading.error(model.place, f"the sample rate {quoted(model.get('sampleRate'))} is too low")
    if points is None:
        raise reading.error(model.place, "the data set of this model is missing")
    items = [reading.checked(each.place, _item(reading, each.place, each.attributes, rate)) for each in points]
    if model.get("dimensions") == "3":
        return reading.layer(name, without_stand_in_values(items), "regions")
    is_pitch = model.get("units") == "Hz" and is_pitch_track(items, is_named=True)
    return reading.layer(name, items, role="pitch" if is_pitch else None)


def svl(layers: Sequence[Layer], sound: Sound) -> bytes:
    layers = [_sounding(each) if each.role == "pitch" else each for each in layers]
    data = [line for place, layer in enumerate(layers) for line in _data_lines(layer, 3 * place, sound)]
    display = [_layer_line(layer, 3 * place, _COLOURS[place % len(_COLOURS)]) for place, layer in enumerate(layers)]
    opening = ['<?xml version="1.0" encoding="UTF-8"?>', "<!DOCTYPE sonic-visualiser>", "<sv>"]
    lines = [*opening, "  <data>", *data, "  </data>", "  <display>", *display, "  </display>", "</sv>", ""]
    return "\n".join(lines).encode()


def _item(reading: Reading, place: str, point: dict[str, str], rate: float) -> Item:
    frame = reading.number(place, point.get("frame"), "frame")
    length = reading.number(place, point.get("duration", "0"), "duration")
    value = None if point.get("value", "nan") == "nan" else reading.number(place, point["value"], "value")
    if "extent" in point:  # a box in a spectrogram
        low, extent = (reading.number(place, point.get(name, value), name) for name in ("frequency", "extent"))
        return Item(frame / rate, (frame + length) / rate, point.get("label", ""), frequencies=(low, low + extent))
    return Item(frame / rate, (frame + length) / rate, point.get("label", ""), value)


def _sounding(track: Layer) -> Layer:
    """There, a pitch track has no points where no line sounds."""
    return replace(track, items=tuple(item for item in track.items if (item.value or 0) > 0))


def _dimensions(layer: Layer) -> int:
    return 3 if layer.shape == "regions" else 2 if has_values(layer) else 1


def _data_lines(layer: Layer, dataset: int, sound: Sound) -> Iterator[str]:
    dimensions, rate = _dimensions(layer), sound.sample_rate
    values = [float(item.value or 0) for item in layer.items]
    model: dict[str, object] = {"id": dataset + 1, "name": layer.name, "sampleRate": rate, "start": 0}
    model |= {"end": round(sound.duration * rate), "type": "sparse", "dimensions": dimensions, "resolution": 1}
    model |= {"notifyOnAdd": "true", "dataset": dataset}
    if dimensions == 3:
        model |= {"subtype": "region", "valueQuantization": 0}
    if dimensions > 1:
        model |= {"minimum": min(values, default=0), "maximum": max(values, default=0)}
        model["units"] = {"tempo": "bpm", "pitch": "Hz"}.get(layer.role, "")
    if layer.role == "pitch" and len(layer.items) > 1:  # by which it tells a gap
        model["resolution"] = max(1, round(median(b.start - a.start for a, b in pairwise(layer.items)) * rate))
    yield f"    <model {_attributes(model)}/>"
    yield f'    <dataset id="{dataset}" dimensions="{dimensions}">'
    for item, value in zip(layer.items, values, strict=True):
        frame = round(item.start * rate)
        numbers = [("frame", frame), ("value", value), ("duration", round(item.end * rate) - frame)]
        yield f"      <point {_attributes({**dict(numbers[:dimensions]), 'label': item.label})}/>"
    yield "    </dataset>"


def _layer_line(layer: Layer, dataset: int, colour: tuple[str, str]) -> str:
    kind = ("timeinstants", "timevalues", "regions")[_dimensions(layer) - 1]
    attributes: dict[str, object] = {"id": dataset + 2, "type": kind, "name": layer.name, "model": dataset + 1}
    attributes |= {"presentationName": layer.name, "colourName": colour[0], "colour": colour[1]}
    if layer.role == "pitch":  # curves with gaps, on the spectrogram's scale
        attributes |= {"plotStyle": 6, "verticalScale": 0}
    elif kind != "timeinstants":  # connected points on a scale of their own; regions as bars, evenly spaced
        attributes |= {"plotStyle": 2 if kind == "timevalues" else 0, "verticalScale": 1}
    return f"    <layer {_attributes(attributes)}/>"


def _attributes(attributes: dict[str, object]) -> str:
    return " ".join(f'{name}="{storable(str(value)).translate(_ESCAPES)}"' for name, value in attributes.items())
