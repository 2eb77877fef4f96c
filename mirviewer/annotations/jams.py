"""JAMS (Humphrey et al. 2014): JSON with one annotation for each layer.

A namespace fixes what an observation's value may be. Whatever else an item has, such as the bar of a beat, goes into
the annotation's sandbox together with the observation it belongs to, and is ignored once another program changes that.
"""

import json
import re
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

from mirviewer.annotations.layers import Item, Layer, Role, Shape
from mirviewer.annotations.meaning import MOSTLY
from mirviewer.annotations.reading import Reading, as_number, quoted
from mirviewer.annotations.writing import Sound, number_in_bar, storable
from mirviewer.common.errors import FileError
from mirviewer.common.words import counted
from mirviewer.harmony.spelling import harte_of, key_mode_of

_VERSION = "0.3.4"
_OURS = "mirviewer"
_VOICED = "voiced"  # the label of a point that is so at 0 Hz, which its sign cannot tell
_FIELDS = ("time", "duration", "value", "confidence")
_MAIN_FIELDS = ("label", "frequency", "chord", "midi_pitch")  # of a value that is an object
_DETAILS = ("label", "value", "confidence", "frequencies", "level")
_ROLES: dict[str, Role] = {"beat": "beats", "onset": "onsets", "tempo": "tempo", "segment": "sections"}
_ROLES |= {"chord": "chords", "key": "keys"}
_WHOLE_ROLES: dict[str, Role] = {"pitch_contour": "pitch", "pitch_hz": "pitch", "multi_segment": "form"}
_NOTES: dict[str, Role] = {"note_midi": "notes", "note_hz": "notes in Hz"}
# By role: the namespace, and what turns a label into one of its values, or into None.
_VOCABULARIES = {"chords": ("chord", harte_of), "keys": ("key_mode", key_mode_of)}


def read_jams(reading: Reading, text: str) -> list[Layer]:
    try:
        document = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise reading.error(f"line {error.lineno}", f"it is not valid JSON ({error.msg.lower()})") from error
    except (RecursionError, ValueError) as error:
        raise FileError(
            reading.path, "it is not a JAMS file: it is nested too deeply or has endless numbers"
        ) from error
    annotations = _within(document, "annotations")
    if not isinstance(annotations, list):
        raise FileError(reading.path, "it is not a JAMS file: it has no list of annotations")
    if not annotations:
        raise FileError(reading.path, "it holds no annotations")
    reading.refuse_many_layers(len(annotations))
    layers = []
    for number, annotation in enumerate(annotations, 1):
        layers.append(_layer(reading, f"annotation {number}", annotation))
        if annotation["namespace"] == "chord_roman":
            layers[-1:] = _with_tonics(reading, f"annotation {number}", annotation, layers[-1])
    return layers


def jams(layers: Sequence[Layer], sound: Sound) -> bytes:
    metadata = {"title": "", "artist": "", "release": "", "duration": sound.duration, "identifiers": {}}
    document = {
        "file_metadata": metadata | {"jams_version": _VERSION},
        "annotations": [_annotation(layer, sound) for layer in layers],
        "sandbox": {},
    }
    # An observation to a line: readable, and half the size of indented JSON.
    return (json.dumps(document, allow_nan=False).replace('{"time": ', '\n{"time": ') + "\n").encode()


def unknown_labels(layer: Layer) -> str:
    """Empty unless labels of chords or keys have no place in their namespace."""
    if layer.role not in _VOCABULARIES:
        return ""
    namespace, value_of = _VOCABULARIES[layer.role]
    if not (others := [item.label for item in layer.items if item.label and not value_of(item.label)]):
        return ""
    outcome = "X stands for each" if _namespace(layer) == namespace else f"the layer is {_namespace(layer)}"
    which = f"{counted(len(others), 'label')} such as {quoted(others[0])}"
    return f"the namespace {namespace} does not allow {which}, so {outcome}"


def _within(parent: Any, *keys: str) -> Any:
    for key in keys:
        parent = parent.get(key) if isinstance(parent, dict) else None
    return parent


def _layer(reading: Reading, place: str, annotation: Any) -> Layer:
    namespace, ours = _within(annotation, "namespace"), _within(annotation, "sandbox", _OURS)
    if not isinstance(namespace, str):
        raise reading.error(place, "it has no namespace")
    details: defaultdict[str, deque[Any]] = defaultdict(deque)
    if isinstance(stored := _within(ours, "details"), list):
        for detail in stored:
            details[_key(_within(detail, "time"), _within(detail, "of"))].append(detail)

    items = []
    for number, observation in enumerate(_observations(reading, place, annotation.get("data")), 1):
        at = f"{place}, observation {number}"
        start = reading.number(at, _within(observation, "time"), "time")
        end = start + reading.number(at, observation.get("duration") or 0, "duration")
        item = _item(start, end, namespace, observation)
        if details and (waiting := details.get(_key(start, observation.get("value")))):
            item = _with_detail(item, waiting.popleft())
        items.append(reading.checked(at, item))

    name, shape, role = (_within(ours, key) for key in ("name", "shape", "role"))
    if not isinstance(name, str):
        name = _name(namespace, _within(annotation, "annotation_metadata", "annotator", "name"))
    if role not in get_args(Role):
        role = (_NOTES | _WHOLE_ROLES).get(namespace) or _ROLES.get(namespace.partition("_")[0], "")
    if role == "beats" and shape != "regions":  # some collections give each beat the time until the next
        items = [replace(item, end=item.start) for item in items]
    return reading.layer(storable(name), items, shape if shape in get_args(Shape) else None, role)


def _with_tonics(reading: Reading, place: str, annotation: Any, numerals: Layer) -> list[Layer]:
    """One tonic goes into the name of the numerals. Several become keys, whose modes the chord I or i tells."""
    spans, modes = list[Item](), dict[str, str]()
    for each in _observations(reading, place, annotation.get("data")):
        if isinstance(tonic := _within(each, "value", "tonic"), str):
            start = reading.number(place, each["time"], "time")
            end = start + (as_number(each.get("duration")) or 0)
            if spans and spans[-1].label == tonic:
                start = min(start, spans.pop().start)
            spans.append(Item(start, end, tonic))
            if found := re.fullmatch(r"([Ii])(?:6|64)?", str(each["value"].get("chord"))):
                modes.setdefault(tonic, " major" if found[1] == "I" else " minor")
    keys = [replace(span, label=storable(span.label) + modes.get(span.label, "")) for span in spans]
    if len(keys) > 1:
        return [numerals, reading.layer("Keys", keys, role="keys")]
    return [replace(numerals, name=f"{numerals.name} in {keys[0].label}") if keys else numerals]


def _observations(reading: Reading, place: str, data: Any) -> list[Any]:
    if isinstance(data, dict) and isinstance(times := data.get("time"), list):
        reading.refuse_many_items(len(times))
        columns = [data.get(name, [None] * len(times)) for name in _FIELDS]
        if not all(isinstance(column, list) and len(column) == len(times) for column in columns):
            raise reading.error(place, "its lists of times, durations, values and confidences differ in length")
        return [dict(zip(_FIELDS, row, strict=True)) for row in zip(*columns, strict=True)]
    if not isinstance(data, list):
        raise reading.error(place, "it has no list of observations")
    reading.refuse_many_items(len(data))
    return data


def _name(namespace: str, annotator: Any) -> str:
    known = {"beat": "Beats", "beat_position": "Beats", "onset": "Onsets", "segment_open": "Sections"}
    name = known.get(namespace) or namespace.replace("_", " ").capitalize()
    return f"{name} ({annotator})" if annotator and isinstance(annotator, str) else name


def _item(start: float, end: float, namespace: str, observation: dict[str, Any]) -> Item:
    value, confidence = observation.get("value"), as_number(observation.get("confidence"))
    if isinstance(value, dict) and namespace == "multi_segment":  # whose levels count from 0
        level, label = as_number(value.get("level")) or 0, value.get("label")
        return Item(start, end, "" if label is None else storable(str(label)), None, confidence, level=int(level) + 1)
    if isinstance(value, dict) and namespace == "pitch_contour":
        hz, index = abs(as_number(value.get("frequency")) or 0), int(as_number(value.get("index")) or 0)
        is_voiced = value.get("voiced", hz > 0)
        label = _VOICED if is_voiced and not hz else ""
        return Item(start, end, label, hz if is_voiced else 0.0 - hz, confidence, level=index or None)
    if isinstance(value, dict):
        bar, beat = as_number(value.get("measure")), as_number(value.get("position"))
        is_beat = bar is not None and beat is not None
        value = f"{bar:g}.{beat:g}" if is_beat else next((value[key] for key in _MAIN_FIELDS if key in value), value)
    number = None if isinstance(value, str) else as_number(value)
    if number is not None:
        label, number = (f"{number:g}", None) if namespace == "beat" else ("", number)
        return Item(start, end, label, number, confidence)
    if isinstance(value, list | dict | bool):
        value = json.dumps(value, ensure_ascii=False)
    return Item(start, end, storable(value) if isinstance(value, str) else "", None, confidence)


def _key(time: Any, value: Any) -> str:
    return f"{as_number(time)} {value if isinstance(value, str | dict) else as_number(value)}"


def _with_detail(item: Item, detail: dict[str, Any]) -> Item:
    label, edges = detail.get("label"), detail.get("frequencies")
    return Item(
        item.start,
        item.end,
        storable(label) if isinstance(label, str) else item.label,
        as_number(detail.get("value", item.value)),
        as_number(detail.get("confidence", item.confidence)),
        (as_number(edges[0]), as_number(edges[1])) if isinstance(edges, list) and len(edges) == 2 else None,
        None if (level := as_number(detail.get("level", item.level))) is None else int(level),
    )


def _namespace(layer: Layer) -> str:
    if layer.role == "tempo" and all(item.value is not None and item.value >= 0 for item in layer.items):
        return "tempo"
    if layer.role in _VOCABULARIES:
        namespace, value_of = _VOCABULARIES[layer.role]
        known = [bool(value_of(item.label)) for item in layer.items if item.label]
        if sum(known) >= len(known) * (MOSTLY if namespace == "chord" else 1):  # only chords have a sign for others
            return namespace
    for namespace, role in _NOTES.items():
        if layer.role == role and all(_is_note(item.value, namespace) for item in layer.items):
            return namespace
    if layer.role == "pitch" and all(as_number(item.value) is not None for item in layer.items):
        return "pitch_contour"
    if layer.role == "form":
        return "multi_segment"
    if layer.shape == "regions":
        return "segment_open"
    return "beat" if layer.role == "beats" else "onset"


def _is_note(value: float | None, namespace: str) -> bool:
    return (number := as_number(value)) is not None and (number >= 0 or namespace == "note_midi")


def _observation(item: Item, namespace: str) -> dict[str, Any]:
    value: str | float | dict[str, Any] | None = storable(item.label)
    confidence = as_number(item.confidence)
    if namespace == "beat":
        value = number_in_bar(item.label)
    elif namespace == "tempo":
        value, confidence = as_number(item.value), 1.0 if confidence is None else min(max(confidence, 0.0), 1.0)
    elif value_of := dict(_VOCABULARIES.values()).get(namespace):
        value = value_of(item.label or "N") or "X"
    elif namespace in _NOTES:
        value = as_number(item.value)
    elif namespace == "pitch_contour":
        is_voiced = item.value > 0 if item.value else item.label == _VOICED
        value = {"index": item.level or 0, "frequency": abs(item.value or 0.0), "voiced": is_voiced}
    elif namespace == "multi_segment":
        value = {"label": value, "level": max(0, (item.level or 1) - 1)}
    elif namespace == "segment_open" and not value and as_number(item.value) is not None:
        value = f"{item.value:g}"
    elif namespace == "onset":
        value = value or as_number(item.value)
    return dict(zip(_FIELDS, (item.start, round(item.end - item.start, 9), value, confidence), strict=True))


def _annotation(layer: Layer, sound: Sound) -> dict[str, Any]:
    namespace = _namespace(layer)
    data = [_observation(item, namespace) for item in layer.items]
    details = []
    for item, observation in zip(layer.items, data, strict=True):
        plain = _item(item.start, item.end, namespace, observation)
        lost = {name: getattr(item, name) for name in _DETAILS if getattr(item, name) != getattr(plain, name)}
        details.append({"time": item.start, "of": observation["value"], **lost})
    # Observations that look alike take their details in order, so even an empty one has to hold its place.
    needed = {_key(each["time"], each["of"]) for each in details if len(each) > 2}
    details = [each for each in details if _key(each["time"], each["of"]) in needed]
    return {
        "namespace": namespace,
        "time": 0,
        "duration": sound.duration,
        "annotation_metadata": {"curator": {"name": "", "email": ""}, "annotator": {}, "annotation_tools": _OURS},
        "sandbox": {_OURS: {"name": layer.name, "shape": layer.shape, "role": layer.role, "details": details}},
        "data": data,
    }
