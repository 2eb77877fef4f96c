"""Sonic Visualiser's layer files: XML, with times in samples."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias
from xml.parsers import expat

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.reading import Reading, quoted, without_stand_in_values
from mirviewer.annotations.writing import Sound, has_values, storable
from mirviewer.common.errors import FileError

_Attributes: TypeAlias = dict[str, str]
_DEEPEST = 20
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)
_COLOURS = (("Purple", "#c832ff"), ("Orange", "#ff9632"), ("Green", "#008000"), ("Red", "#ff0000"))


@dataclass
class _Document:
    """The elements that matter, each with its place."""

    models: list[tuple[str, _Attributes]] = field(default_factory=list)
    points: dict[str, list[tuple[str, _Attributes]]] = field(default_factory=dict)  # by data set
    names: dict[str, str] = field(default_factory=dict)  # of layers, by model


def read_svl(reading: Reading, text: str) -> list[Layer]:
    document = _parse(reading, text)
    layers = []
    for place, model in document.models:
        rate = reading.number(place, model.get("sampleRate"), "sample rate")
        if rate < 1:
            raise reading.error(place, f"the sample rate {quoted(model['sampleRate'])} is too low")
        if (points := document.points.pop(model.get("dataset", ""), None)) is None:
            raise reading.error(place, "the data set of this model is missing")
        items = [reading.checked(at, _item(reading, at, point, rate)) for at, point in points]
        name = document.names.get(model.get("id", "")) or model.get("name", "")
        if model.get("dimensions") == "3":
            layers.append(reading.layer(name, without_stand_in_values(items), "regions"))
        else:
            layers.append(reading.layer(name, items))
    if not layers:
        raise FileError(reading.path, "it holds no layer of instants, values or regions")
    return layers


def svl(layers: Sequence[Layer], sound: Sound) -> bytes:
    data = [line for place, layer in enumerate(layers) for line in _data_lines(layer, 3 * place, sound)]
    display = [_layer_line(layer, 3 * place, _COLOURS[place % len(_COLOURS)]) for place, layer in enumerate(layers)]
    opening = ['<?xml version="1.0" encoding="UTF-8"?>', "<!DOCTYPE sonic-visualiser>", "<sv>"]
    lines = [*opening, "  <data>", *data, "  </data>", "  <display>", *display, "  </display>", "</sv>", ""]
    return "\n".join(lines).encode()


def _parse(reading: Reading, text: str) -> _Document:
    document, parser = _Document(), expat.ParserCreate()
    open_elements: list[tuple[str, str]] = []
    body = text.lstrip()  # nothing may come before the XML declaration
    blank_lines = text[: len(text) - len(body)].count("\n")

    def place() -> str:
        return f"line {parser.CurrentLineNumber + blank_lines}"

    def start_doctype(name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if has_declarations:  # they can blow a few bytes up to gigabytes, or name other files
            raise reading.error(place(), "it declares XML entities or a document type of its own, which is not allowed")

    def start_element(name: str, attributes: _Attributes) -> None:
        if len(open_elements) > _DEEPEST or (not open_elements and name != "sv"):
            raise reading.error(place(), "it is not a Sonic Visualiser layer")
        if name == "point" and open_elements[-1][0] == "dataset":
            document.points[open_elements[-1][1]].append((place(), attributes))
        elif name == "dataset":
            document.points.setdefault(attributes.get("id", ""), [])
        elif name == "model" and attributes.get("type") == "sparse":
            document.models.append((place(), attributes))
            reading.refuse_many_layers(len(document.models))
        elif name == "layer":
            title = attributes.get("presentationName") or attributes.get("name", "")
            document.names[attributes.get("model", "")] = title
        open_elements.append((name, attributes.get("id", "")))

    reading.refuse_many_items(text.count("<point"))
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = start_doctype, start_element
    parser.EndElementHandler = lambda name: open_elements.pop()
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = re.sub(r"not well-formed \((.*)\)", r"\1", expat.ErrorString(error.code))
        raise reading.error(f"line {error.lineno + blank_lines}", f"it is not valid XML ({cause})") from error
    return document


def _item(reading: Reading, place: str, point: _Attributes, rate: float) -> Item:
    frame = reading.number(place, point.get("frame"), "frame")
    length = reading.number(place, point.get("duration", "0"), "duration")
    value = None if point.get("value", "nan") == "nan" else reading.number(place, point["value"], "value")
    if "extent" in point:  # a box in a spectrogram
        low, extent = (reading.number(place, point.get(name, value), name) for name in ("frequency", "extent"))
        return Item(frame / rate, (frame + length) / rate, point.get("label", ""), frequencies=(low, low + extent))
    return Item(frame / rate, (frame + length) / rate, point.get("label", ""), value)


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
        model["units"] = "bpm" if layer.role == "tempo" else ""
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
    if kind != "timeinstants":  # connected points on a scale of their own; regions as bars, evenly spaced
        attributes |= {"plotStyle": 2 if kind == "timevalues" else 0, "verticalScale": 1}
    return f"    <layer {_attributes(attributes)}/>"


def _attributes(attributes: dict[str, object]) -> str:
    return " ".join(f'{name}="{storable(str(value)).translate(_ESCAPES)}"' for name, value in attributes.items())
