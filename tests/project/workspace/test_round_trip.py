"""Whatever can be held can be saved and read again."""

import json
import math
import os
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mirviewer.annotations.layers import Item, Role, Shape
from mirviewer.features.notes import HIGHEST_TUNING_HZ, LOWEST_TUNING_HZ
from mirviewer.library.search.hits import Passage
from mirviewer.melody.curve import EditKind, PitchEdit
from mirviewer.project import values
from mirviewer.project.records import KINDS, Address, Change
from mirviewer.project.workspace.model import ListedFile, Workspace
from mirviewer.project.workspace.reading import parse_workspace
from mirviewer.project.workspace.writing import encoded
from mirviewer.rhythm.groove.kit import LABELS
from mirviewer.rhythm.methods import Corrections, SpanCorrection
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM
from mirviewer.score.following.model import Assignment, Correction
from mirviewer.score.motifs.motif import Tone
from mirviewer.score.notes.played import Onset
from mirviewer.works.finding.decisions import DecisionKind
from tests.support.work import study

FILE = Path("/work of mine/study/w.mirviewer").resolve()
SEEDED = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))


def some(members):
    return st.lists(members, max_size=3).map(tuple)


def named(names, values):
    return st.dictionaries(names, values, max_size=2)


def spans(ends):
    return st.tuples(ends, ends).map(sorted).map(tuple)


# With the surrogates that stand for a file name's stray bytes.
# The replacement character is rightly reported as a damaged letter.
texts = st.text(
    st.characters(exclude_categories=["Cs"], exclude_characters="\ufffd") | st.sampled_from('\udce9\udcff"\\\n\0'),
    max_size=6,
)
NO_NAME = "/\0" + '\\:"' * (os.name == "nt")  # where a name cannot end in a space or a dot either
names = texts.filter(lambda name: name.strip(".") and not set(NO_NAME) & set(name))
names = names.filter(lambda name: name[-1] not in ". ") if os.name == "nt" else names
paths = st.builds(Path.joinpath, st.sampled_from(FILE.parents), names)
finite, times = st.floats(allow_nan=False, allow_infinity=False), st.floats(0, allow_infinity=False)
measured = st.none() | st.floats(allow_nan=False) | st.floats(allow_nan=False, width=32).map(np.float32)
fingerprints = st.text("0123456789abcdef", min_size=1, max_size=4)
items = st.builds(
    lambda span, *rest: Item(*span, *rest),
    spans(finite) | finite.map(lambda time: (time, time)),
    *(texts, measured, measured, st.none() | st.tuples(measured, measured)),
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
passages = st.builds(lambda path, span: Passage(path, *span), paths, spans(times))
tones = st.builds(lambda span, *rest: Tone(*span, *rest), spans(times), st.integers(0, 127), st.integers(0, 255))
plain, flags = st.booleans() | st.integers() | finite | texts, st.booleans()
VALUES = {
    **dict.fromkeys(("name", "label", "suggestion", "wording"), texts),
    **dict.fromkeys(("alias", "kept apart", "dismissed", "reference", "upgraded"), st.just(True)),
    "location": paths,
    "tuning": st.floats(LOWEST_TUNING_HZ, HIGHEST_TUNING_HZ),
    "rhythm": st.builds(Corrections, bpms, counts, st.none() | times, parts, st.none() | times, some(span_corrections)),
    "onset marks": some(finite).map(sorted).map(tuple),
    "onset threshold": finite,
    "drum label": st.sampled_from(list(LABELS)),
    "layer": st.builds(
        values.LayerHead, texts, st.sampled_from(get_args(Shape)), finite, st.sampled_from(get_args(Role)), *3 * [flags]
    ),
    "items": some(items).map(values.in_order),
    "score": st.builds(values.ScoreLink, flags, finite),
    "bar line": st.builds(Correction, texts, st.integers(1, 9), times, st.none() | times),
    "note onset": st.builds(Onset, texts, finite, st.integers(0, 127), st.integers(0, 9), times),
    "pitch edit": st.builds(
        lambda kind, span, *rest: PitchEdit(kind, *span, *rest),
        *(st.sampled_from(get_args(EditKind)), spans(times), finite, counts, st.sampled_from([None, (80.0, 900.5)])),
    ),
    "assignment": st.builds(
        lambda a, b, span, nth: Assignment(a, b, *span, nth), texts, texts, spans(times), st.integers(1, 9)
    ),
    "return": st.builds(values.JudgedReturn, texts, finite, some(tones), flags),
    "work": st.builds(values.WorkDecision, st.sampled_from(get_args(DecisionKind)), texts, some(texts)),
    "member": spans(times),
    "query": st.builds(lambda span, *rest: values.Query(*span, *rest), spans(times), finite, flags),
    "mark": st.builds(values.Judgement, spans(times), spans(times), flags | flags.map(np.bool_)),
    "tick": st.builds(values.Tick, spans(times), spans(times), st.integers(0, 6)),
    "view": st.builds(values.View, paths, spans(times), st.none() | spans(times), times, st.none() | passages),
}


@st.composite
def records(draw):
    """One of each kind."""
    drawn = {
        Address(name, tuple(draw(fingerprints) for _ in range(kind.subject_count)), draw(texts)): draw(VALUES[name])
        for name, kind in KINDS.items()
    }
    return {address: value for address, value in drawn.items() if value != KINDS[address.kind].empty}


workspaces = st.builds(
    Workspace,
    some(st.builds(ListedFile, paths, *2 * [st.just("") | fingerprints], st.integers(0, 2**50), times)),
    records(),
    some(paths),
    named(texts, plain | st.lists(plain, max_size=2) | named(texts, plain)),
)


def saved_and_read(workspace):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    data = encoded(workspace, FILE.parent)
    json.loads(data, parse_constant=refuse)
    return parse_workspace(data, FILE)


@SEEDED
@given(workspaces)
def test_any_workspace(workspace):
    assert saved_and_read(workspace) == workspace


@settings(SEEDED, max_examples=25)
@given(records())
def test_any_records_in_the_library(records):
    records = {address: value for address, value in records.items() if address.kind != "alias"}
    with study() as opened:
        collection = opened.project.collection
        collection.apply(
            Change(address, value, KINDS[address.kind].empty) for address, value in collection.snapshot().items()
        )
        collection.apply(Change(address, KINDS[address.kind].empty, value) for address, value in records.items())
    with study() as opened:
        assert opened.project.collection.snapshot() == records


def test_a_value_that_is_no_number():
    read = saved_and_read(Workspace((), {Address("items", ("a",)): (Item(1, 1, "x", math.nan),)}))
    ((item,),) = read.records.values()
    assert (math.isnan(item.value), replace(item, value=None), read.losses) == (True, Item(1, 1, "x"), ())
