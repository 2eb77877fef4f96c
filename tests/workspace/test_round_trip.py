"""Whatever can be held can be saved and read again."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mirviewer.annotations.layers import Item, Layer, Role, Shape
from mirviewer.features.notes import HIGHEST_TUNING_HZ, LOWEST_TUNING_HZ
from mirviewer.library.search.hits import Passage
from mirviewer.library.user_data.marks import Mark, Place
from mirviewer.library.works.decisions import KnownWork, Standing
from mirviewer.rhythm.groove.kit import LABELS
from mirviewer.rhythm.methods import ONSET_METHODS, Corrections, SpanCorrection
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM
from mirviewer.score.following import Correction
from mirviewer.workspace.model import SavedRecording, ScoreLink, View, Workspace
from mirviewer.workspace.reading import parse_workspace
from mirviewer.workspace.writing import encoded

FILE = Path("/work of mine/study/w.mirviewer").resolve()
SEEDED = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))


def some(members):
    return st.lists(members, max_size=3).map(tuple)


def named(names, values):
    return st.dictionaries(names, values, max_size=2)


def spans(ends):
    return st.tuples(ends, ends).map(sorted).map(tuple)


# With the surrogates that stand for a file name's stray bytes.
texts = st.text(st.characters(exclude_categories=["Cs"]) | st.sampled_from('\udce9\udcff"\\\n\0'), max_size=6)
names = texts.filter(lambda name: name.strip(".") and not {"/", "\0"} & set(name))
paths = st.builds(Path.joinpath, st.sampled_from(FILE.parents), names)
finite, times = st.floats(allow_nan=False, allow_infinity=False), st.floats(0, allow_infinity=False)
measured = st.none() | st.floats(allow_nan=False) | st.floats(allow_nan=False, width=32).map(np.float32)
fingerprints = st.text("0123456789abcdef", min_size=1, max_size=4)
items = st.builds(
    lambda span, *rest: Item(*span, *rest),
    spans(finite) | finite.map(lambda time: (time, time)),
    *(texts, measured, measured, st.none() | st.tuples(measured, measured)),
)
layers = st.builds(
    Layer,
    texts,
    st.sampled_from(get_args(Shape)),
    some(items).map(lambda each: tuple(sorted(each, key=lambda item: item.start))),
    st.sampled_from(get_args(Role)),
)
bpms, counts, parts = (
    st.none() | each for each in (st.floats(SLOWEST_BPM, FASTEST_BPM), st.integers(1, 32), st.just(3))
)
span_corrections = st.builds(
    lambda span, *rest: SpanCorrection(*span, *rest),
    spans(times),
    st.sampled_from([None, 0.5]),
    bpms,
    counts,
    parts,
    times,
)
recordings = st.builds(
    SavedRecording,
    *(paths, st.just("") | fingerprints, st.integers(0, 2**50), times, st.booleans()),
    st.none() | st.floats(LOWEST_TUNING_HZ, HIGHEST_TUNING_HZ),
    st.builds(Corrections, bpms, counts, st.none() | times, parts, st.none() | times, some(span_corrections)),
    *(some(finite), some(layers), some(texts).map(frozenset)),
    *(named(st.sampled_from(list(ONSET_METHODS)), finite), named(texts, st.sampled_from(list(LABELS)))),
    some(texts).map(frozenset),
)
passages = st.builds(lambda path, span: Passage(path, *span), paths, spans(times))
places = st.builds(lambda fingerprint, span: Place(fingerprint, *span), fingerprints, spans(times))
scores = st.builds(
    ScoreLink, paths, named(fingerprints, some(st.builds(Correction, texts, st.integers(1, 9), times))), st.booleans()
)
works = st.builds(KnownWork, texts, some(places), st.sampled_from(get_args(Standing)), texts, some(texts))
plain = st.booleans() | st.integers() | finite | texts


@st.composite
def workspaces(draw):
    ticks = draw(named(passages, st.none() | named(passages, st.integers(0, 6))))
    return Workspace(
        draw(some(recordings)),
        tuple(ticks),
        draw(some(st.builds(Mark, places, places, st.booleans() | st.booleans().map(np.bool_)))),
        draw(some(paths)),
        draw(st.none() | st.builds(View, paths, spans(times), st.none() | spans(times), times, st.none() | passages)),
        draw(named(texts, plain | st.lists(plain, max_size=2) | named(texts, plain))),
        {query: hits for query, hits in ticks.items() if hits is not None},
        draw(named(texts, texts)),
        draw(some(scores)),
        works=draw(some(works)),
    )


def saved_and_read(workspace):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    data = encoded(workspace, FILE.parent)
    json.loads(data, parse_constant=refuse)
    return parse_workspace(data, FILE)


def holding(*layers):
    return Workspace((SavedRecording(FILE, "a", layers=layers),))


@SEEDED
@given(workspaces())
def test_any_workspace(workspace):
    assert saved_and_read(workspace) == workspace


@SEEDED
@given(layers)
def test_any_layer(layer):
    assert saved_and_read(holding(layer)) == holding(layer)


def test_a_value_that_is_no_number():
    read = saved_and_read(holding(Layer("", "points", (Item(1, 1, "x", math.nan),))))
    (item,) = read.recordings[0].layers[0].items
    assert (math.isnan(item.value), replace(item, value=None), read.losses) == (True, Item(1, 1, "x"), ())
